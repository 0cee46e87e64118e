"""--pass-through: telling plain input from an archive, and copying it."""

from huffpress.archive.format import MAGIC, OPENING, unpack_header
from huffpress.archive.parser import damaged
from huffpress.archive.reader import check_size
from huffpress.engine.limits import OPENING_SIZE
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.sources import Source, Write

COPY_SIZE = 1 << 18
Span = tuple[int, int | None]  # a start, and an end if there is one


def is_plain(source: Source) -> bool:
    """An archive that is cut or damaged in its very first bytes must not pass for plain data."""
    raw = source.peek(0, OPENING_SIZE)
    if raw and MAGIC.startswith(raw[: len(MAGIC)]):
        return False
    if unpack_header(OPENING + raw[len(OPENING) :]):  # the header's own check fits
        raise damaged(1, 0, "bad header or end record")
    return True


def copy(source: Source, write: Write, buffers: Buffers, span: Span, max_size: int | None) -> None:
    start, end = span
    position = start
    while end is None or position < end:
        size = COPY_SIZE if end is None else min(COPY_SIZE, end - position)
        if not (piece := source.read(position, size, buffers)):
            return
        position += len(piece)
        check_size(position - start, max_size)
        write(piece)
