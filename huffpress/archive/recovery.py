"""Write whatever a damaged file still holds, each block at its right place."""

from huffpress import engine
from huffpress.archive.damage_scan import DamageScan
from huffpress.archive.parser import RECOVER_HINT, check_method, entries
from huffpress.archive.reader import check_size, decode_block, read_payload
from huffpress.engine.limits import MAX_BLOCK_SIZE
from huffpress.errors import DamageError
from huffpress.methods import MaybeTree
from huffpress.runtime.sources import Source, Write

ZEROS_SIZE = 1 << 20
# Any number of headers may claim the same bytes. Blocks that fail may together cost this many
# times the input and output, which leaves room for several bad copies of every block.
MOST_WASTE = 4
# Output bytes start to end are zeros. With no end, an unknown amount is missing at start.
Loss = tuple[int, int | None]


def recover(
    source: Source, write: Write, tree: MaybeTree = None, max_size: int | None = None
) -> list[Loss]:
    """Write the intact blocks of a seekable source, and zeros for the others. List the losses."""
    scan = DamageScan(source)
    losses: list[Loss] = []
    written, wasted, any_found, buffers = 0, 0, False, engine.buffers()

    def fill_to(end: int) -> None:
        nonlocal written
        check_size(end, max_size)
        if end > scan.most_data:
            raise DamageError("its headers claim more data than a file of its size can hold")
        if written < end:
            losses.append((written, end))
        while written < end:
            write(zeros := bytes(min(end - written, ZEROS_SIZE)))
            written += len(zeros)

    for blocks, size in scan.archives():
        base = known_end = written
        for block in blocks:
            any_found, start = True, base + block.header.place.offset
            known_end = max(known_end, start + block.header.size)
            due = max(written, known_end if size is None else min(known_end, base + size))
            check_size(due, max_size)
            cost = block.header.size + block.header.payload_size
            if start < written or wasted + cost > MOST_WASTE * (scan.size + due + MAX_BLOCK_SIZE):
                continue
            check_method(block.header)
            try:
                payload = read_payload(source, block, buffers)
                data = decode_block(block, payload, buffers.get("output", block.header.size), tree)
            except DamageError:
                wasted += cost
                continue
            check_size(start + len(data), max_size)
            fill_to(start)
            write(data)
            written += len(data)
        fill_to(known_end if size is None else base + size)
        if size is None and losses[-1:] != [(written, None)]:
            losses.append((written, None))
    if not any_found and not written:
        try:
            next(entries(source))  # raises, and says what the file is instead
        except DamageError as error:
            raise DamageError(str(error).removesuffix(RECOVER_HINT)) from None
    return losses
