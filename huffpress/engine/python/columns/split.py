"""Cut a block into rows of cells, and strays.

A cell ends with its delimiter, and the last one takes the rest of its row. Strays are the lines
with too few cells or only empty ones, the first full line, which may be a header, and the block's
last bytes, so that the kernel can read beyond any cell.
"""

from huffpress.engine.limits import CELL_MARGIN
from huffpress.engine.python.columns import packed
from huffpress.engine.python.columns.rows import Scanner
from huffpress.runtime.buffers import Bytes


def split_rows(
    block: Bytes, delimiter: int, quote: int, ncolumns: int, line_end: int
) -> tuple[bytes, int, int, bytes, bytes, bytes]:
    """Return the bounds, their pitch, the number of rows, the strays, their gaps and their sizes.

    Cell c of row r starts at bound c * pitch + r, and the ends of the rows come last.
    """
    data, ncuts = bytes(block), ncolumns - 1
    scanner = Scanner(data, max(len(data) - CELL_MARGIN, 0), delimiter, quote, line_end)
    empty_row_size = ncolumns + 1 if ncuts else 1  # with a carriage return
    rows: list[list[int]] = []
    strays: list[bytes] = []
    gaps: list[int] = []
    start = covered = nrows_at_stray = 0
    has_header = False
    while (row := scanner.row(start, ncuts)).end:
        is_full = len(row.cuts) >= ncuts and row.end - start > empty_row_size
        if is_full and has_header:
            if covered < start:
                strays.append(data[covered:start])
                gaps.append(len(rows) - nrows_at_stray)
                nrows_at_stray = len(rows)
            rows.append([start, *row.cuts[:ncuts], row.end])
            covered = row.end
        has_header = has_header or is_full
        start = row.end
    if covered < len(data):
        strays.append(data[covered:])
        gaps.append(len(rows) - nrows_at_stray)
    bounds = packed(bound for edge in zip(*rows, strict=True) for bound in edge)
    return bounds, len(rows), len(rows), b"".join(strays), packed(gaps), packed(map(len, strays))
