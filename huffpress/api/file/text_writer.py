"""An archive as a text file that can be written."""

import io
import weakref
from collections.abc import Iterable
from operator import attrgetter
from typing import Any, Self

from huffpress.api.file.guards.guarded_writer import GuardedWriter
from huffpress.api.file.interruptions import pipeline, repeated_if_interrupted
from huffpress.api.file.writer import Writer


class _Outlet:
    """The writer as its TextIOWrapper sees it, with a `write` that cannot lose what it is given.

    A TextIOWrapper collects the text of many writes, and forgets it before it calls this `write`.
    So the text goes into the inbox before any line of Python runs.
    """

    def __init__(self, writer: Writer) -> None:
        plain = writer._plain

        def pass_on(_: None) -> None:
            if not plain.empty_inbox_if_room():
                writer._guarded.handle("write")

        self.writer, self.write = writer, pipeline(plain.inbox.append, pass_on)
        self.flush, self.fileno, self.name = writer.flush, writer.fileno, writer.name
        self.readable, self.writable = writer.readable, writer.writable
        self.seekable, self.seek, self.tell = writer.seekable, writer.seek, writer.tell
        self.isatty, self.truncate = writer.isatty, writer.truncate


class TextWriter(io.TextIOWrapper):
    """Lets the writer decide how the archive ends.

    It does not flush before closing, which would send the last block apart from the end record.
    """

    closed: Any = property(attrgetter("_guarded.closed"))  # as in Writer

    def __init__(
        self, writer: Writer, encoding: str | None, errors: str | None, newline: str | None
    ) -> None:
        self._guarded = writer._guarded
        outlet: Any = _Outlet(writer)
        super().__init__(outlet, encoding, errors, newline)
        GuardedWriter.held[self._guarded].append(weakref.ref(self))

    @property
    def buffer(self) -> Any:
        """The writer, or None once it is detached."""
        return getattr(super().buffer, "writer", None)

    def detach(self) -> Any:
        writer = self.buffer
        super().detach()
        return writer

    def writelines(self, lines: Iterable[str]) -> None:  # type: ignore[override]
        super().writelines(lines)  # for the same reason as in Writer

    @repeated_if_interrupted
    def close(self) -> None:
        self._attached_writer()._close_by("close", self)

    def __enter__(self) -> Self:
        self._attached_writer().__enter__()
        return self

    @repeated_if_interrupted
    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        self._attached_writer()._leave_block(error, self)

    def __del__(self) -> None:
        if self.buffer is not None:
            self._guarded.take_text(self)

    def _attached_writer(self) -> Writer:
        writer: Writer | None = self.buffer
        if writer is None:
            raise ValueError("underlying buffer has been detached")
        return writer
