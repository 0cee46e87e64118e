"""What lies between the input of an incremental writer and its output."""

from typing import NamedTuple

from huffpress import engine
from huffpress.archive.format import Header
from huffpress.archive.writer import ArchiveWriter, blocks_of
from huffpress.levels.encoder import Encoder
from huffpress.runtime.buffers import Bytes


class Snapshot(NamedTuple):
    """All that an ArchiveBuffer knows. Only `pending` changes in place, and it only grows."""

    pending: bytearray  # input that is not coded yet
    coded: int = 0  # input bytes before those
    output: bytes = b""  # archive bytes that the owner has not released
    released: int = 0  # archive bytes before those
    last: Header | None = None  # of the archive under way
    ended: bool = False  # the last thing written was an end record


class ArchiveBuffer:
    """Holds input until it is coded, and output until its owner releases it. It does no I/O.

    A signal handler can raise an exception between any two instructions. So each step computes a
    new snapshot on the side and takes effect in one assignment. A step that is interrupted has
    not happened, and can be repeated.
    """

    def __init__(self, encoder: Encoder) -> None:
        self.encoder = encoder
        self.snapshot = Snapshot(bytearray())
        self._buffers = engine.buffers()

    @property
    def piece_size(self) -> int:
        return self.encoder.setting.piece_size

    @property
    def pending(self) -> bytearray:
        """Extend this to add input. It is replaced whenever something is coded."""
        return self.snapshot.pending

    @property
    def input_size(self) -> int:
        """All input so far, coded or not."""
        return self.snapshot.coded + len(self.pending)

    def code(self, least: int = 1) -> None:
        """Code one piece after another, for as long as `least` bytes are pending."""
        try:
            while len(self.pending) >= least:
                self._code_piece()
        except BaseException:
            # The traceback keeps views of the input, and a bytearray with a view cannot grow.
            self.snapshot = self.snapshot._replace(pending=self.pending.copy())
            raise

    def finish(self) -> None:
        """Code everything and end the archive. Any later input begins another."""
        self.code()
        before = self.snapshot
        if not before.ended:
            parts: list[Bytes] = [before.output]
            self._writer(parts).finish()
            self.snapshot = before._replace(output=b"".join(parts), last=None, ended=True)

    def output_from(self, position: int) -> memoryview:
        """The output after so many bytes, counted from the very first."""
        return memoryview(self.snapshot.output)[position - self.snapshot.released :]

    def release(self) -> bytes:
        """Return the output that is held, and hold it no longer."""
        before = self.snapshot
        self.snapshot = before._replace(output=b"", released=before.released + len(before.output))
        return before.output

    def restore(self, earlier: Snapshot, input_size: int) -> None:
        """Return to an earlier snapshot, as it was when this much input had been added."""
        self.snapshot = earlier._replace(pending=earlier.pending[: input_size - earlier.coded])

    def clear(self) -> None:
        """Give up all contents and working memory."""
        self.snapshot = Snapshot(bytearray())
        self._buffers = engine.buffers()

    def _code_piece(self) -> None:
        before = self.snapshot
        piece = memoryview(before.pending)[: self.piece_size]
        parts: list[Bytes] = [before.output]
        writer = self._writer(parts)
        writer.add(blocks_of(piece, self.encoder, self._buffers))
        self.snapshot = Snapshot(
            pending=before.pending[len(piece) :],
            coded=before.coded + len(piece),
            output=b"".join(parts),
            released=before.released,
            last=writer.last,
        )

    def _writer(self, parts: list[Bytes]) -> ArchiveWriter:
        """A writer that continues the archive under way, into `parts`."""
        writer = ArchiveWriter(parts.append)
        writer.last = self.snapshot.last
        return writer
