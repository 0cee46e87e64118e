"""hufcat and --pass-through: telling plain input from an archive, and copying it."""

from huffpress.archive.format import MAGIC
from huffpress.archive.parser import has_damaged_magic, other_format
from huffpress.archive.reader import check_size
from huffpress.cli.messages import hufcat_advice, say, shown
from huffpress.engine.limits import OPENING_SIZE
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.sources import Source, Write

COPY_SIZE = 1 << 18
Span = tuple[int, int | None]  # a start, and an end if there is one


def is_plain(source: Source) -> bool:
    """An archive that is cut or damaged in its very first bytes must not pass for plain data."""
    raw = source.peek(0, OPENING_SIZE)
    begins_as_archive = raw and MAGIC.startswith(raw[: len(MAGIC)])
    return not begins_as_archive and not has_damaged_magic(raw)


def warn_of_other_format(source: Source, name: str) -> None:
    """A search of what is copied would miss everything in another compressor's archive."""
    if other := other_format(source.peek(0, OPENING_SIZE)):
        say(f"{shown(name)}: copied as it is, but it looks like {other}{hufcat_advice(other)}")


def copy(
    source: Source,
    write: Write,
    buffers: Buffers,
    span: Span = (0, None),
    max_size: int | None = None,
) -> None:
    start, end = span
    position = start
    while end is None or position < end:
        size = COPY_SIZE if end is None else min(COPY_SIZE, end - position)
        data = source.read(position, size, buffers)
        if not data:
            return
        position += len(data)
        check_size(position - start, max_size)
        write(data)
