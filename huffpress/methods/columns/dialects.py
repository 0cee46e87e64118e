"""Judge from a few lines how a block is split into cells."""

from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import LOG_LINES, RAGGED_ROWS
from huffpress.runtime.buffers import Bytes

BLANK, COMMA, LINE_FEED = b" ,\n"

# A dialect's merit is about the number of commas that it would take to outrank it.
LOG_MERIT = 2.5  # a time stamp may hold a comma, and its message another
BLANKS_PER_COMMA = 3  # cells hold blanks too, and one may follow each comma
RARE_DELIMITER_BONUS = 2  # a tab, bar or semicolon is seldom chance, unlike a decimal comma
RAGGED_SHARE = 0.9


class Dialect(NamedTuple):
    delimiter: int
    quote: int  # or 0, if delimiters count everywhere
    ncolumns: int  # the last takes the rest of its line
    line_end: int
    evidence: int  # REGULAR_ROWS, RAGGED_ROWS or LOG_LINES


WHOLE_LINES = Dialect(BLANK, 0, 1, LINE_FEED, LOG_LINES)


def _merit(dialect: Dialect) -> float:
    ncuts = dialect.ncolumns - 1
    if dialect.evidence == LOG_LINES:
        return LOG_MERIT if ncuts > 1 else 0
    if dialect.evidence == RAGGED_ROWS:
        return RAGGED_SHARE * ncuts / (BLANKS_PER_COMMA if dialect.delimiter == BLANK else 1)
    if dialect.delimiter == BLANK:
        merit = (ncuts - 0.5) / BLANKS_PER_COMMA
        return max(merit, LOG_MERIT) if ncuts > BLANKS_PER_COMMA else merit
    if dialect.delimiter == COMMA or ncuts == 1:  # a lone semicolon ends a statement
        return ncuts
    return ncuts + RARE_DELIMITER_BONUS


def likely_dialects(data: Bytes) -> list[Dialect]:
    """The likeliest first. There are none for data that is neither a table nor a log."""
    guesses = engine.active.guess_dialects(data)
    return sorted(map(Dialect._make, guesses), key=_merit, reverse=True) if guesses else []
