"""Write whatever a damaged file still holds, each block at its right place."""

from typing import NamedTuple

from huffpress import engine
from huffpress.archive.damage_scan import Archive, DamageScan
from huffpress.archive.parser import RECOVER_HINT, Entry, check_method, entries
from huffpress.archive.reader import check_size, decode_block, read_payload
from huffpress.engine.limits import MAX_BLOCK_SIZE
from huffpress.errors import DamageError
from huffpress.methods import MaybeTree
from huffpress.runtime.sources import Source, Write

ZEROS_SIZE = 1 << 20
# Any number of headers may claim the same bytes. Blocks that fail may together cost this many
# times the input and output, which leaves room for several bad copies of every block.
MOST_WASTE = 4


class Loss(NamedTuple):
    """Output bytes start to end are zeros. With no end, an unknown amount is missing at start."""

    start: int
    end: int | None


class _Recovery:
    """Writes the archives of one file in order, and notes what is lost."""

    def __init__(self, source: Source, write: Write, tree: MaybeTree, max_size: int | None) -> None:
        self._source, self._write, self._tree, self._max_size = source, write, tree, max_size
        self._buffers = engine.buffers()
        self._wasted = 0  # bytes of input and output spent on blocks that failed
        self.scan = DamageScan(source)
        self.losses: list[Loss] = []
        self.written = 0
        self.found_a_block = False

    def add(self, archive: Archive) -> None:
        base = self.written
        end = None if archive.size is None else base + archive.size
        known_end = base  # of the furthest block whose header was found
        for block in archive.blocks:
            self.found_a_block = True
            start = base + block.header.place.offset
            known_end = max(known_end, start + block.header.size)
            expected_size = max(self.written, known_end if end is None else min(known_end, end))
            check_size(expected_size, self._max_size)
            if start >= self.written:
                self._add_block(block, start, expected_size)
        self._fill_to(known_end if end is None else end)
        unknown_loss = Loss(self.written, None)
        if end is None and self.losses[-1:] != [unknown_loss]:
            self.losses.append(unknown_loss)

    def _add_block(self, block: Entry, start: int, expected_size: int) -> None:
        """Write it at `start`, if it is intact and the work on bad blocks is within bounds."""
        cost = block.header.size + block.header.payload_size
        if self._wasted + cost > MOST_WASTE * (self.scan.size + expected_size + MAX_BLOCK_SIZE):
            return
        check_method(block.header)
        try:
            payload = read_payload(self._source, block, self._buffers)
            out = self._buffers.get("output", block.header.size)
            data = decode_block(block, payload, out, self._tree)
        except DamageError:
            self._wasted += cost
            return
        check_size(start + len(data), self._max_size)
        self._fill_to(start)
        self._write(data)
        self.written += len(data)

    def _fill_to(self, end: int) -> None:
        """Write zeros for what is lost before `end`."""
        check_size(end, self._max_size)
        if end > self.scan.most_data:
            raise DamageError("its headers claim more data than a file of its size can hold")
        if self.written < end:
            self.losses.append(Loss(self.written, end))
        while self.written < end:
            zeros = bytes(min(end - self.written, ZEROS_SIZE))
            self._write(zeros)
            self.written += len(zeros)


def recover(
    source: Source, write: Write, tree: MaybeTree = None, max_size: int | None = None
) -> list[Loss]:
    """Write the intact blocks of a seekable source, and zeros for the others. List the losses."""
    recovery = _Recovery(source, write, tree, max_size)
    for archive in recovery.scan.archives():
        recovery.add(archive)
    if not recovery.found_a_block and not recovery.written:
        try:
            next(entries(source))  # raises, and says what the file is instead
        except DamageError as error:
            raise DamageError(str(error).removesuffix(RECOVER_HINT)) from None
    return recovery.losses
