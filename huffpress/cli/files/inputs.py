"""Opening inputs, and finding out whether they changed."""

import io
import os
import stat
import sys
from typing import TYPE_CHECKING, Self

from huffpress.cli.messages import Refusal, at_terminal
from huffpress.cli.system import signals
from huffpress.cli.system.descriptors import descriptor_named, is_terminal, widen_pipe
from huffpress.errors import CodingError
from huffpress.methods import MaybeTree
from huffpress.runtime.sources import Progress, StreamSource

if TYPE_CHECKING:
    from huffpress.cli.progress import Bar


def is_stream_name(name: str) -> bool:
    """Standard input and its like have no place in a folder, so no output can go beside them."""
    return name == "-" or descriptor_named(name) is not None


class Input:
    """A named file, or standard input for "-". Unless `quiet`, a bar follows the reading."""

    def __init__(self, name: str, *, quiet: bool = False) -> None:
        signals.start_watcher()  # opening and reading may wait for ever
        self.name = name
        try:
            self._file = io.FileIO(0, closefd=False) if name == "-" else io.FileIO(name)
        except OSError as error:  # on Windows, opening a folder gives "permission denied"
            if not isinstance(error, IsADirectoryError) and not os.path.isdir(name):
                raise
            raise Refusal("is a folder; name the files in it") from None
        self.status = os.fstat(self._file.fileno())
        regular = stat.S_ISREG(self.status.st_mode)
        self.is_file = regular and not is_stream_name(name)
        widen_pipe(self._file.fileno(), self.status)
        self._size = self.status.st_size if regular else None
        self._bar: Bar | None = None
        # A device may let us seek, and still never give the same bytes twice.
        may_seek = regular or stat.S_ISBLK(self.status.st_mode)
        self.source = StreamSource(self._file, None if quiet else self.bar(), may_seek)

    def bar(self) -> Progress | None:
        """A bar for the caller to move as work is done, if there is a terminal to show it on."""
        is_held_back = sys.stderr is not sys.__stderr__  # while other files are at work
        if is_held_back or not at_terminal() or is_terminal(self._file.fileno()):
            return None
        from huffpress.cli.progress import Bar

        self._bar = Bar(self.name, self._size, self._has_begun)
        return self._bar.move_to

    def _has_begun(self) -> bool:
        return self._size is not None or self.source.position > 0

    def hide_bar(self) -> None:
        if self._bar:
            self._bar.close()

    def refuse_terminal(self, advice: str = "name an archive") -> None:
        if is_terminal(self._file.fileno()):
            raise Refusal(f"will not wait for compressed data from a terminal; {advice}")

    def has_grown(self) -> bool:
        """Any other change is refused: a rewritten file would give a mixture of old and new."""
        now = os.fstat(self._file.fileno())
        growth = now.st_size - self.status.st_size
        if growth < 0 or (not growth and now.st_mtime_ns != self.status.st_mtime_ns):
            raise Refusal("changed while it was read; try again when nothing writes to it")
        return growth > 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.hide_bar()
        self._file.close()


def load_tree(path: str | None) -> MaybeTree:
    if path is None:
        return None
    from huffpress.huffman.shared import TREE_FILE_MAX_SIZE, parse_tree_file

    with open("./-" if path == "-" else path, "rb") as file:
        try:
            return parse_tree_file(file.read(TREE_FILE_MAX_SIZE + 1))
        except CodingError as error:
            raise Refusal(str(error), path) from None
