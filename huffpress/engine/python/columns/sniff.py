"""Guess from a few lines whether a block is a table or a log, and how it is split.

A table has the same number of some delimiter in most rows, or at least three in nearly all. For
blanks, the rows must then be of one length. A log has a time stamp among its first fields. It is
split as far as its fields keep holding digits.
"""

from collections import Counter
from typing import NamedTuple

from huffpress.engine.limits import (
    CELL_MARGIN,
    LOG_LINES,
    MAX_NCOLUMNS,
    RAGGED_ROWS,
    REGULAR_ROWS,
)
from huffpress.engine.python.columns.rows import BLANK, Scanner
from huffpress.runtime.buffers import Bytes

DELIMITERS = b"\x01\t|;, "  # the first is Hive's
# Without line feeds, a row may end as on an old Mac, in a JSON array, or in SQL's VALUES.
LINE_FEED, *OTHER_LINE_ENDS = b"\n\r})"
DOUBLE_QUOTE, SINGLE_QUOTE = b"\"'"
NWINDOWS, WINDOW_NROWS = 8, 4
WINDOW_MAX_SIZE, OTHER_WINDOW_MAX_SIZE = 65536, 8192
GLANCE_SIZE = 192
LEAST_NROWS = 6
BLANK_ROW_SIZE = 2  # a row of at most so many bytes is left out of the sample
MOST = 3 / 4
BLANK_TABLE_SHARE = 15 / 16  # of the rows must agree, since all kinds of text have blanks
RAGGED_LEAST_NCUTS = 3
LOG_MAX_NFIELDS = 10
STAMP_NFIELDS = 5  # a time stamp is among so many first fields
STAMP_LEAST_NDIGITS = 4
LONE_NUMBER_MAX_SIZE = 64

# The delimiter, the quote, the number of columns, the line end and the evidence.
Guess = tuple[int, int, int, int, int]


class Sample(NamedTuple):
    data: bytes
    line_end: int
    windows: list[tuple[int, int]]  # each from a line start to a limit

    def has_often(self, byte: int) -> bool:
        """Do more than half of the windows have this byte near their start?"""
        glances = (self.data[start : min(start + GLANCE_SIZE, end)] for start, end in self.windows)
        return 2 * sum(byte in glance for glance in glances) > len(self.windows)

    def rows(self, delimiter: int, quote: int) -> list[list[int]]:
        """The first rows of each window, each as its start, its cuts and its end."""
        found = []
        for start, limit in self.windows:
            for _ in range(WINDOW_NROWS):
                row = Scanner(self.data, limit, delimiter, quote, self.line_end).row(start)
                if not row.end:
                    break
                if row.end - start > BLANK_ROW_SIZE:
                    found.append([start, *row.cuts, row.end])
                start = row.end
        return found

    def guess(self, delimiter: int, quote: int, ncuts: int, evidence: int) -> Guess:
        return delimiter, quote, min(ncuts + 1, MAX_NCOLUMNS), self.line_end, evidence


def _is_text(chunk: bytes) -> bool:
    """Text has none of the lowest bytes, but for Hive's delimiter and the zeros of UTF-16."""
    low = [place for place, byte in enumerate(chunk) if byte < 8 and byte != 1]
    return low in ([], list(range(0, 64, 2)), list(range(1, 64, 2)))


def _sample(data: bytes, line_end: int) -> Sample | None:
    """A window begins at a line start, and only in text. More than half must be found."""
    windows, end = [], len(data) - CELL_MARGIN
    most = WINDOW_MAX_SIZE if line_end == LINE_FEED else OTHER_WINDOW_MAX_SIZE
    for k in range(NWINDOWS if end > 0 else 0):
        at = end * k // NWINDOWS + end // (4 * NWINDOWS)
        start = data.find(line_end, at, min(at + most, end)) + 1
        if start and _is_text(data[at : at + 64]):
            windows.append((start, min(start + most, end)))
    return Sample(data, line_end, windows) if 2 * len(windows) > NWINDOWS else None


def _is_most(count: int, total: int) -> bool:
    return count >= MOST * total


def _guess_table(sample: Sample, delimiter: int) -> Guess | None:
    found, most_agreeing = None, 0
    for quote in DOUBLE_QUOTE, SINGLE_QUOTE:
        if quote == SINGLE_QUOTE and not sample.has_often(quote):
            break
        rows = sample.rows(delimiter, quote)
        counts = sorted(len(row) - 2 for row in rows)
        if len(counts) < LEAST_NROWS:
            break
        ((ncuts, nagreeing),) = Counter(counts).most_common(1)
        least_share = BLANK_TABLE_SHARE if delimiter == BLANK else MOST
        if ncuts and nagreeing >= least_share * len(counts) and nagreeing > most_agreeing:
            found, most_agreeing = sample.guess(delimiter, quote, ncuts, REGULAR_ROWS), nagreeing
        if most_agreeing == len(counts):
            break
        reached = counts[len(counts) // 8]  # by seven rows in eight
        nalike = max(Counter(row[-1] - row[0] for row in rows).values())
        may_be_ragged = delimiter != BLANK or nalike >= least_share * len(rows)
        if (
            may_be_ragged
            and not most_agreeing
            and quote == DOUBLE_QUOTE
            and reached >= RAGGED_LEAST_NCUTS
        ):
            found = sample.guess(delimiter, quote, reached, RAGGED_ROWS)
    return found


def _count_digits(text: bytes) -> int:
    """Among the first 64 bytes."""
    return sum(byte in b"0123456789" for byte in text[:64])


def _count_log_fields(data: bytes, rows: list[list[int]]) -> int:
    """0 if there is no time stamp. Indented lines, such as those of a stack trace, are left out."""
    entries = [row for row in rows if data[row[0]] not in b" \t"]
    nfields, has_stamp = 0, False
    for k in range(LOG_MAX_NFIELDS if len(entries) >= LEAST_NROWS else 0):
        if k >= STAMP_NFIELDS and not has_stamp:
            break
        fields = [data[row[k] : row[k + 1]] for row in entries if k + 2 < len(row)]
        if _is_most(sum(_count_digits(field) > 0 for field in fields), len(entries)):
            nfields = k + 1
            sizes = Counter(len(f) for f in fields if _count_digits(f) >= STAMP_LEAST_NDIGITS)
            has_stamp = has_stamp or _is_most(max(sizes.values(), default=0), len(entries))
    return nfields if has_stamp else 0


def _guess_log(sample: Sample) -> Guess | None:
    data, rows = sample.data, sample.rows(BLANK, 0)
    if len(rows) < LEAST_NROWS:
        return None
    if nfields := _count_log_fields(data, rows):
        return sample.guess(BLANK, 0, nfields, LOG_LINES)
    # A number on each line is a table of one column.
    lone = [data[row[0] : row[1]] for row in rows if len(row) == 2]
    nlone = sum(len(line) <= LONE_NUMBER_MAX_SIZE and _count_digits(line) > 0 for line in lone)
    return sample.guess(BLANK, 0, 0, LOG_LINES) if _is_most(nlone, len(rows)) else None


def _guesses(sample: Sample) -> list[Guess]:
    tables = [_guess_table(sample, byte) for byte in DELIMITERS if sample.has_often(byte)]
    return [guess for guess in [*tables, _guess_log(sample)] if guess]


def guess_dialects(block: Bytes) -> list[Guess]:
    data = bytes(block)
    if sample := _sample(data, LINE_FEED):
        return _guesses(sample)
    for line_end in OTHER_LINE_ENDS:
        sample = _sample(data, line_end)
        if sample and (guesses := _guesses(sample)):
            return guesses
    return []
