"""A block as rows of cells."""

from array import array
from typing import NamedTuple

from huffpress import engine
from huffpress.methods.columns.dialects import Dialect
from huffpress.runtime.buffers import Bytes


class Cells(NamedTuple):
    """Stretches of some bytes. A table's cell ends with its delimiter or its line end."""

    data: Bytes
    starts: Bytes  # four bytes for each cell
    ends: Bytes

    @property
    def ncells(self) -> int:
        return len(self.starts) // 4


class Table(NamedTuple):
    """The rows, and the strays between them: the header, and lines with too few cells."""

    nrows: int
    columns: list[Cells]
    strays: Bytes
    gaps: bytes  # for each stray, in four bytes, the number of rows since the one before
    stray_sizes: bytes


def split(data: memoryview, dialect: Dialect) -> Table:
    delimiter, quote, ncolumns, line_end, _ = dialect
    found = engine.active.split_rows(data, delimiter, quote, ncolumns, line_end)
    bounds, pitch, nrows, *strays = found
    view = memoryview(bounds)
    edges = [view[4 * pitch * k : 4 * (pitch * k + nrows)] for k in range(ncolumns + 1)]
    columns = [Cells(data, edges[k], edges[k + 1]) for k in range(ncolumns)] if nrows else []
    return Table(nrows, columns, *strays)


def one_stray(data: memoryview) -> Table:
    """A table without rows, which any block can be."""
    return Table(0, [], data, bytes(4), array("I", [len(data)]).tobytes())
