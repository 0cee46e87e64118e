"""An archive as a file that can be written."""

import io
import sys
import weakref
from collections.abc import Iterable
from operator import index
from typing import Any, NoReturn

from huffpress.api.file_compressor import Draft
from huffpress.api.file_process_hooks import watch_process
from huffpress.methods import BLOCK_SIZE
from huffpress.methods.choice import Encoder
from huffpress.runtime.buffers import byte_view

watch_process()


def _note_how_block_ends(draft: Draft, error: BaseException | None) -> None:
    """`sys.exit(0)` and the closing of a generator leave a `with` block, but are no failures."""
    if error is None:
        return
    draft.leave_to_parent()
    succeeded = isinstance(error, SystemExit) and error.code in (None, 0)
    if not succeeded and not isinstance(error, GeneratorExit):
        draft.abandon()


class Writer(io.BufferedIOBase):
    """The file object. Its draft outlives it by a moment, to complete the archive."""

    def __init__(self, stream: Any, owns_stream: bool, mode: str, encoder: Encoder) -> None:
        self._draft = Draft(stream, owns_stream, encoder)
        self.name, self.mode = self._draft.name, mode

    def write(self, data: Any) -> int:
        if type(data) is bytes:
            self._draft.write(data)
            return len(data)
        with byte_view(data) as view:  # or a traceback would keep the caller's buffer locked
            self._draft.write(view)
            return len(view)

    def writelines(self, lines: Iterable[Any]) -> None:
        """With a frame of ours in its traceback, an error of `lines` keeps the writer alive
        until it is known whether the program dies of it."""
        super().writelines(lines)

    def flush(self) -> None:
        """End the block early, so that a reader gets everything written so far."""
        self._check_open()
        self._draft.flush()

    def close(self) -> None:
        try:
            self._draft.close()
        finally:
            super().close()

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        _note_how_block_ends(self._draft, error)
        self.close()

    def __del__(self) -> None:
        self._draft.release()

    def readable(self) -> bool:
        self._check_open()
        return False

    def writable(self) -> bool:
        self._check_open()
        return True

    def seekable(self) -> bool:
        self._check_open()
        return True  # as in gzip; TextIOWrapper would otherwise write UTF-16 without its mark

    def tell(self) -> int:
        self._draft.check_usable()
        return self._draft.size

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Go forwards by writing zeros. The end is where the writer stands."""
        if index(whence) not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"whence must be 0, 1 or 2, not {whence}")
        target = index(offset) + (0 if whence == io.SEEK_SET else self.tell())
        self._draft.before_seek(target)
        if target < self.tell():
            raise io.UnsupportedOperation("cannot seek backwards while writing")
        while missing := target - self.tell():
            self.write(bytes(min(missing, BLOCK_SIZE)))
        return target

    def fileno(self) -> int:
        """For fsync, fstat and locks. Whatever is written to it ruins the archive."""
        self._check_open()
        caller = sys._getframe().f_back
        to_child = caller is not None and caller.f_globals.get("__name__") == "subprocess"
        return self._draft.descriptor(to_child=to_child)

    def peek(self, n: int = 0) -> NoReturn:
        raise io.UnsupportedOperation("cannot peek while writing")

    def rewind(self) -> NoReturn:
        raise io.UnsupportedOperation("cannot rewind while writing")

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")


class TextWriter(io.TextIOWrapper):
    """Passes on to the draft how the text comes to its end."""

    buffer: Writer

    def __init__(self, writer: Writer, *options: Any) -> None:
        super().__init__(writer, *options)
        writer._draft.text = weakref.ref(self)

    def writelines(self, lines: Iterable[str]) -> None:  # type: ignore[override]
        super().writelines(lines)  # for the same reason as in Writer

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        if self.buffer is not None:  # unless detached
            _note_how_block_ends(self.buffer._draft, error)
        self.close()

    def __del__(self) -> None:
        if self.buffer is not None:
            self.buffer._draft.take_text(self)
