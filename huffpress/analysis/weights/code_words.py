"""Read a table's code words, and tell them from the weights that it may have too.

A plain list of pairs is left to `layout`. Here are the tables with three columns or more, and
those whose header names the code words. A table that lies across is first turned to run down.
"""

import re
from itertools import takewhile
from statistics import mode
from typing import NamedTuple

from huffpress.analysis.weights.cells import TITLE_WORD, Row, cell_at, quoted, shape
from huffpress.analysis.weights.layout import SYMBOL_LABEL, TOTAL, WEIGHT_LABEL, are_row_numbers
from huffpress.huffman.labels import counted

LONGEST_WORD = 100  # bits

_WORD = re.compile("[01]+")
_WORD_LABEL = re.compile(r"(?i)\b(c[oó]d[ei]|encod|kode|binary|bits\b)|^c\(.*\):?$")
_LENGTH_LABEL = re.compile(r"(?i)\b(len|long|l[aä]nge|n(umber|o\.?) of bits)|^l(_?i|\(.*\))?:?$")
_SIGNS = "=", ":", "->", "=>", "\N{RIGHTWARDS ARROW}"  # which may stand between two columns


class Columns(NamedTuple):
    symbols: Row
    words: Row
    weights: Row | None


def look_like_words(cells: Row) -> bool:
    """Are these weights more likely code words? Weights may be 10 or 101, but are seldom 0 or 01.

    Weights that are all 0 or 1 repeat, which code words do not.
    """
    are_words = all(map(_WORD.fullmatch, cells)) and len(set(cells)) == len(cells) > 1
    return are_words and any(cell.startswith("0") for cell in cells)


def read_words(cells: Row) -> list[str]:
    for cell in cells:
        if not _WORD.fullmatch(cell):
            raise cell.error(f"{quoted(cell)} is not a code word such as 0, 10 or 110")
        if len(cell) > LONGEST_WORD:
            raise cell.error(f"a code word may have up to {LONGEST_WORD} bits")
    return list(map(str, cells))


def _names_words(label: str) -> bool:
    return bool(_WORD_LABEL.search(label)) and not _LENGTH_LABEL.search(label)


def _tidied(row: Row) -> Row:
    """Without empty cells and signs, and with "code word" as one cell if blanks have parted it."""
    cells = Row()
    for cell in row:
        if cells and cells[-1].lower() == "code" and cell.lower().startswith("word"):
            cells[-1] = cell_at(cell.line, f"{cells[-1]} {cell}")
        elif cell and not (cells and cell in _SIGNS and "n" in shape(row)):
            cells.append(cell)
    if shape(cells) == "wnn" and re.fullmatch(".+:", cells[0]):
        cells[0] = cell_at(cells[0].line, cells[0][:-1])
    return cells


def _is_header(row: Row) -> bool:
    return len(row) > 1 and "n" not in shape(row) and any(map(_names_words, row))


def _rows_across(rows: list[Row]) -> list[Row] | None:
    """The last rows, if they are a table that lies across: the symbols, and rows of numbers."""
    numeric = list(takewhile(lambda row: re.fullmatch("w?nn+", shape(row)), reversed(rows)))[::-1]
    above = rows[: len(rows) - len(numeric)][-1:]
    labels = [row[0] for row in numeric if len(row[0]) > 1]
    if any(map(_names_words, labels)):
        has_symbols = any(SYMBOL_LABEL.search(text) and not _names_words(text) for text in labels)
        if has_symbols or not above:
            return numeric if len(numeric) > 1 else None
        if len(above[0]) == len(rows[-1]) - 1:  # only the symbols have no label
            return [[cell_at(above[0][0].line, "symbol"), *above[0]], *numeric]
        return above + numeric
    # With no labels, it takes a row of symbols that are no numbers, and two rows of numbers alone.
    if above and not _is_header(above[0]):
        width = len(above[0])
        if list(map(shape, above + numeric)) == ["w" * width, "n" * width, "n" * width]:
            return above + numeric
    return None


def _is_title(row: Row) -> bool:
    return bool(re.match(TITLE_WORD, row[0]))


def _pass_over(rows: list[Row], notes: list[str]) -> None:
    """No row above a table is dropped in silence, unless its words show it to be a title."""
    for row in rows:
        if not _is_title(row):
            notes.append(f"line {row[0].line}: {quoted(' '.join(row))} is taken as a heading")


def _running_down(rows: list[Row], notes: list[str]) -> list[Row]:
    """The same table with a row for each symbol, if it lies across or is all on one line."""
    last = rows[-1]
    if len(rows) == 1 and len(last) > 3 and shape(last) == "wnn" * (len(last) // 3):
        return [last[start : start + 3] for start in range(0, len(last), 3)]
    across = _rows_across(rows)
    if not across:
        return rows
    _check_width(across, len(across[0]))
    _pass_over(rows[: -len(across)], notes)
    return _transposed(across)


def _check_width(rows: list[Row], width: int) -> None:
    for row in rows:
        if len(row) != width:
            cells = counted(len(row), "cell")
            raise row[0].error(f"{quoted(' '.join(row))} has {cells}, where others have {width}")


def _transposed(rows: list[Row]) -> list[Row]:
    return [list(column) for column in zip(*rows, strict=True)]


def _entries(rows: list[Row], notes: list[str]) -> tuple[Row, list[Row]] | None:
    """The header if there is one, and the rows of the symbols. None for a list of pairs."""
    if len(rows) > 2 and TOTAL.fullmatch(rows[-1][0]) and len(rows[-1]) < len(rows[-2]):
        rows = rows[:-1]
    width = mode(map(len, reversed(rows)))
    for place, row in enumerate(rows[:-1]):
        if _is_header(row) and len(row) == width == len(rows[place + 1]):
            _pass_over(rows[:place], notes)
            return row, rows[place + 1 :]
    is_entry = [sorted(shape(row)) == ["n", "n", "w"] for row in rows]
    if width != 3 or len(rows) == 1 or not any(is_entry):
        return None
    # A row with a number is an entry, if perhaps one with a mistake in it.
    first = next(
        place
        for place, row in enumerate(rows)
        if is_entry[place] or ("n" in shape(row[1:]) and not _is_title(row))
    )
    _pass_over(rows[:first], notes)
    return [], rows[first:]


def _word_column(columns: list[Row], labels: list[str]) -> int:
    """The column with the most code words. A header decides between equals."""
    scores = [
        (sum(1 for cell in column if _WORD.fullmatch(cell)), _names_words(label))
        for column, label in zip(columns, labels, strict=True)
    ]
    named = [place for place, (nwords, is_named) in enumerate(scores) if nwords and is_named]
    best = [place for place, score in enumerate(scores) if score == max(scores)]
    if len(named) == 1:
        return named[0]
    if len(best) > 1:
        advice = "Add a header such as 'symbol weight code'"
        raise columns[0][0].error(f"ambiguous: which column has the code words? {advice}")
    return best[0]


def code_columns(rows: list[Row], notes: list[str]) -> Columns | None:
    """The cells of a table with several columns, or None if it can only be a list of pairs."""
    found = _entries(_running_down([_tidied(row) for row in rows], notes), notes)
    if found is None:
        return None
    header, entries = found
    width = len(header) or 3
    _check_width(entries, width)
    columns = _transposed(entries)
    labels: list[str] = [*header] or [""] * width
    if not header and are_row_numbers(columns[0]):
        return Columns(columns[1], columns[2], None)

    def take(place: int) -> Row:
        del labels[place]
        return columns.pop(place)

    words = take(_word_column(columns, labels))
    named = [place for place, label in enumerate(labels) if SYMBOL_LABEL.search(label)]
    with_text = [place for place, column in enumerate(columns) if "w" in shape(column)]
    candidates = named or with_text or [0]
    symbols = take(candidates[0])
    return Columns(symbols, words, _weights(columns, labels, notes))


def _weights(columns: list[Row], labels: list[str], notes: list[str]) -> Row | None:
    """Of the remaining columns, the first that is named as weights, or else the only one."""
    others = [
        (column, label)
        for column, label in zip(columns, labels, strict=True)
        if not _LENGTH_LABEL.search(label) and not _WORD_LABEL.search(label)
    ]
    for column, label in others:
        if WEIGHT_LABEL.search(label):
            return column
    numbers = [
        column
        for column, label in others
        if "n" in shape(column) and not (label and are_row_numbers(column))
    ]
    if len(numbers) != 1:
        return None
    first = numbers[0][0]
    notes.append(f"line {first.line}: {quoted(first)} and those after it are taken as weights")
    return numbers[0]
