"""Find the header of a table, if it has one."""

import codecs
import csv
import io
import json
import re
from contextlib import suppress
from itertools import islice

from huffpress.methods.columns.dialects import Dialect

SAMPLE_SIZE, SAMPLE_NROWS = 1 << 19, 200
SINGLE_QUOTED = re.compile(r"^'(.*)'$")  # a dialect has that quote only where it hides delimiters
DIGITS_TO_ZEROS = str.maketrans("123456789", "0" * 9)


def _text_of(data: memoryview) -> str:
    """Its start, which may end within a character. What is not Unicode is likely from Windows."""
    start = bytes(data[:SAMPLE_SIZE])
    try:
        return codecs.getincrementaldecoder(json.detect_encoding(start))().decode(start)
    except UnicodeError:
        return start.decode("cp1252", "replace")


def _first_rows(data: memoryview, dialect: Dialect) -> list[list[str]]:
    """Those that have every column and fill most, unlike a title or a blank row."""
    reader = csv.reader(
        io.StringIO(_text_of(data), newline=""),
        delimiter=chr(dialect.delimiter),
        quotechar=chr(dialect.quote) if dialect.quote else None,
        quoting=csv.QUOTE_MINIMAL if dialect.quote else csv.QUOTE_NONE,
        skipinitialspace=True,
    )
    rows: list[list[str]] = []
    with suppress(csv.Error):  # a stray quote can make a field of the whole sample
        for row in islice(reader, SAMPLE_NROWS):
            cells = [cell.strip() for cell in row[: dialect.ncolumns]]
            is_mostly_filled = 2 * cells.count("") < len(cells)
            if len(cells) == dialect.ncolumns and (rows or is_mostly_filled):
                rows.append(cells)
    return rows


def _is_header(first: list[str], rest: list[list[str]]) -> bool:
    """A column whose cells have few patterns votes on whether the first row has another."""
    votes = []
    for name, cells in zip(first, zip(*rest, strict=True), strict=True):
        patterns = {cell.translate(DIGITS_TO_ZEROS) for cell in cells}
        if name and 2 * len(patterns) <= len(cells):
            votes.append(name.translate(DIGITS_TO_ZEROS) not in patterns)
    return 2 * sum(votes) > len(votes) or not votes


def column_names(data: memoryview, dialect: Dialect) -> list[str | None]:
    """A name for each column, or None where the header is empty or there is no header."""
    rows = _first_rows(data, dialect) if dialect.line_end in b"\r\n" else []
    if len(rows) > 1 and _is_header(rows[0], rows[1:]):
        return [SINGLE_QUOTED.sub(r"\1", name) or None for name in rows[0]]
    return [None] * dialect.ncolumns
