"""How much of an archive each column of a table takes."""

from collections.abc import Iterator
from typing import NamedTuple

from huffpress.analysis.stats.column_names import column_names
from huffpress.archive.writer import Block
from huffpress.engine.limits import REGULAR_ROWS
from huffpress.levels.table import DEFAULT
from huffpress.methods import NAMES
from huffpress.methods.columns import writer
from huffpress.methods.columns.codings import Coding, Dictionary, Numbers, Templates, Text
from huffpress.methods.columns.dialects import BLANK, COMMA, Dialect, likely_dialects
from huffpress.methods.columns.table import split

KINDS = {Text: "text", Numbers: "numbers", Templates: "templates", Dictionary: "dictionary"}


class Column(NamedTuple):
    """An item of `columns` in `stats --json`."""

    name: str | None
    kind: str
    bytes: int  # of the default archive
    share: float


class TableBlock(NamedTuple):
    """A block that is a table, with the kind of each column and its part of the payload."""

    data: memoryview
    dialect: Dialect
    kinds: list[str]
    sizes: list[float]


def _kind(coding: Coding) -> str:
    """Numbers are called so even where a dictionary holds them."""
    if isinstance(coding, Dictionary) and isinstance(coding.entries, Numbers):
        return KINDS[Numbers]
    return KINDS[type(coding)]


def _is_plainly_a_table(dialect: Dialect) -> bool:
    """Prose and programs, too, can have blanks, one tab or one semicolon in most lines."""
    if dialect.evidence != REGULAR_ROWS or dialect.delimiter == BLANK:
        return False
    return dialect.ncolumns > 2 or dialect.delimiter == COMMA


def _as_table(data: memoryview, block: Block) -> TableBlock | None:
    """A block of another method counts if it is plainly a table, as a small one may be."""
    dialects, effort = likely_dialects(data), DEFAULT.effort
    if not dialects:
        return None
    dialect = writer.choose_dialect(data, dialects, effort)
    if NAMES[block.method] != "columns" and not _is_plainly_a_table(dialect):
        return None
    table = split(data, dialect)
    kinds, sizes = [], []
    for coding in writer.choose_codings(table, effort):
        if coding is None:
            return None
        kinds.append(_kind(coding))
        sizes.append(writer.coded_size(coding, effort))
    # Columns share some streams, so alone they would take a little more than the payload.
    strays_size = writer.coded_size(Text(0, 0, 0, bytes(table.strays)), effort)
    scale = len(block.payload) / (sum(sizes) + strays_size)
    return TableBlock(data, dialect, kinds, [scale * size for size in sizes]) if sizes else None


def table_blocks(span: memoryview, blocks: list[Block]) -> Iterator[TableBlock]:
    """The tables among the blocks that the default makes of a span."""
    start = 0
    for block in blocks:
        if found := _as_table(span[start : start + block.size], block):
            yield found
        start += block.size


class FirstTable:
    """Adds up the blocks that have the delimiter and the number of columns of the first."""

    def __init__(self) -> None:
        self._delimiter: int | None = None
        self._names: list[str | None] = []
        self._kinds: list[str] = []
        self._sizes: list[float] = []

    def add(self, block: TableBlock) -> None:
        if self._delimiter is None:
            self._delimiter, self._kinds = block.dialect.delimiter, block.kinds
            self._names, self._sizes = column_names(block.data, block.dialect), block.sizes
        elif (block.dialect.delimiter, len(block.sizes)) == (self._delimiter, len(self._sizes)):
            self._sizes = list(map(sum, zip(self._sizes, block.sizes, strict=True)))

    def columns(self, archive_size: int) -> list[Column] | None:
        found = zip(self._names, self._kinds, map(round, self._sizes), strict=True)
        return [Column(name, kind, size, size / archive_size) for name, kind, size in found] or None
