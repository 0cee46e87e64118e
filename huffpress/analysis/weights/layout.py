"""Find the symbols and weights in rows of cells: down two columns, or across two rows.

No row is passed over in silence unless its words show it to be a title or a header.
"""

import re
from string import ascii_lowercase
from typing import NamedTuple

from huffpress.analysis.weights.cells import Row, TableError, is_number, quoted

MOST_TITLE_ROWS = 8

_WEIGHT_WORD = re.compile(
    r"\b(weights?|counts?|fr[eé][cq]|proba|occurr?ence|percent|poids|effectif|nombre|anzahl"
    r"|gewicht|häufigkeit|wahrscheinlichkeit|peso)",
    re.IGNORECASE,
)
_WEIGHT_LETTER = re.compile(r"(?:[pfwn%]|pr)(?:_?i|\(.*\))?:?", re.IGNORECASE)  # such as p(x)
_SYMBOL_WORD = re.compile(r"\b(s[yií]mbol|char|caract|lett(er|re)|word|zeichen)", re.IGNORECASE)
_TITLE = re.compile(
    r"(exerci[sc]e|example|problem|question|sheet|table(au)?|figure|aufgabe|huffman)\b",
    re.IGNORECASE,
)
_HAS_WEIGHT = re.compile(r"[\s=:,;|][-+.]?\d\S{0,40}$|^[-+.]?\d")
_HAS_PAIR = re.compile(r"=\s*[-+.]?\d|(?<!\w)\w:\s*[-+.]?\d")
_LABELLED = re.compile(r"[^\W\d][\w ()]{0,40}[:=]\s*(?=\S)")  # such as "weights: 5"


class Entry(NamedTuple):
    line: int
    symbol: str
    weight_line: int
    weight: str


def _names_weights(cell: str) -> bool:
    return bool(_WEIGHT_WORD.search(cell) or _WEIGHT_LETTER.fullmatch(cell))


def _has_heading_word(text: str) -> bool:
    return bool(_WEIGHT_WORD.search(text) or _SYMBOL_WORD.search(text))


def _is_header(row: Row) -> bool:
    if len(row.cells) < 2 or any(row.numbers):
        return False
    return _has_heading_word(" ".join(row.cells)) or _names_weights(row.cells[-1])


def _is_title(row: Row, below: list[Row]) -> bool:
    """Can this row be something other than an entry, even one with a mistake in it?"""
    text = " ".join(row.cells)
    has_weight = _HAS_WEIGHT.search(text) or (len(row.cells[0]) == 1 and any(row.numbers))
    if _HAS_PAIR.search(text) or (len(row.cells[0]) == 1 and (has_weight or len(row.cells) <= 2)):
        return False
    if not has_weight or any(map(_is_header, below[:MOST_TITLE_ROWS])):
        return True
    # "Exercise 3" is a title above letters, but "table 3" may be an entry among words.
    among_words = len(row.cells) == 2 and any(len(other.cells[0]) > 1 for other in below)
    return bool(_TITLE.match(text) or _WEIGHT_WORD.search(text)) and not among_words


def _note_title(row: Row, notes: list[str]) -> None:
    text = " ".join(row.cells)
    is_known = _TITLE.match(text) or _has_heading_word(text)
    if not is_known or (len(row.cells) == 2 and any(row.numbers)):
        notes.append(f"line {row.line}: {quoted(text)} is taken as a heading")


def _body(rows: list[Row], notes: list[str]) -> tuple[Row | None, list[Row]]:
    """Return the header, if there is one, and the rows below it and any titles."""
    header = None
    for place, row in enumerate(rows[: min(len(rows) - 1, MOST_TITLE_ROWS)]):
        if _is_header(row):
            header = row
        elif not header and _is_title(row, rows[place + 1 :]):
            _note_title(row, notes)
        else:
            return header, rows[place:]
    return header, rows[min(len(rows) - 1, MOST_TITLE_ROWS) :]


def _two_columns(rows: list[Row]) -> list[Row]:
    """Of more columns, keep the two that a header names, or else drop a column of row numbers."""
    for place, header in enumerate(rows[:-2][:MOST_TITLE_ROWS]):
        weights = [i for i, cell in enumerate(header.cells) if _WEIGHT_WORD.search(cell)]
        symbols = [i for i, cell in enumerate(header.cells) if _SYMBOL_WORD.search(cell)]
        are_named = len(weights) == len(symbols) == 1 and weights != symbols
        is_wide = len(header.cells) > 2 and not any(header.numbers)
        if are_named and is_wide and max(len(r.cells) for r in rows[place:]) == len(header.cells):
            kept = symbols + weights
            return rows[:place] + [
                Row(line, [cells[i] for i in kept if i < len(cells)])
                for line, cells in rows[place:]
            ]
    numbered = [row.cells[0] for row in rows if row.numbers == [True, False, True]]
    for first in (0, 1):
        if len(numbered) > 1 and numbered == [str(first + i) for i in range(len(numbered))]:
            return [Row(line, cells[-2:]) for line, cells in rows]
    return rows


def _tidy(rows: list[Row]) -> list[Row]:
    """Drop empty cells, and make a row of each pair in `a 5 b 9`."""
    tidy: list[Row] = []
    for line, cells in rows:
        row = Row(line, [cell for cell in cells if cell])
        if row.numbers == [False, True] * (len(row.cells) // 2):
            tidy += (Row(line, row.cells[i : i + 2]) for i in range(0, len(row.cells), 2))
        else:
            tidy.append(row)
    return tidy


def _unnamed(weights: list[tuple[int, str]], notes: list[str]) -> list[Entry]:
    """Weights alone are for a, b, c and so on, or if there are many, s01, s02."""
    count = len(weights)
    numbered = [f"s{n:0{len(str(count))}}" for n in range(1, count + 1)]
    names = ascii_lowercase[:count] if count <= len(ascii_lowercase) else numbered
    notes.append(
        f"line {weights[0][0]}: weights alone, so the symbols are {names[0]}, {names[1]}, ..."
    )
    return [Entry(n, name, n, weight) for name, (n, weight) in zip(names, weights, strict=True)]


def _down(rows: list[Row], notes: list[str]) -> list[Entry]:
    header, body = _body(rows, notes)
    if not header and len(body) > 1 and all(row.numbers == [True] for row in body):
        return _unnamed([(row.line, row.cells[0]) for row in body], notes)
    if len(body) == 1 and len(body[0].cells) > 1 and all(body[0].numbers) and not header:
        return _unnamed([(body[0].line, cell) for cell in body[0].cells], notes)
    for line, cells in body:
        text = quoted(" ".join(cells))
        if len(cells) == 1:
            lacks = "symbol" if is_number(cells[0]) else "weight"
            cause = "is not symbols with weights" if " " in cells[0].strip() else f"has no {lacks}"
            raise TableError(line, f"{text} {cause}; write a=5 b=9, two columns or two rows")
        if len(cells) > 2:
            raise TableError(
                line,
                f"{text} is ambiguous, with {len(cells)} cells for a symbol and a weight; "
                "put quotes round a cell that holds the separator",
            )
    left, right = (sum(row.numbers[side] for row in body) for side in (0, 1))
    if left == right and header:
        weights_first = _names_weights(header.cells[0]) and not _names_weights(header.cells[-1])
    else:
        weights_first = left > 2 * right  # as from uniq -c; fewer would be a mistyped weight
    pairs = ((line, cells[::-1] if weights_first else cells) for line, cells in body)
    return [Entry(line, symbol, line, weight) for line, (symbol, weight) in pairs]


def _across(upper: Row, lower: Row) -> list[Entry]:
    if sum(upper.numbers) > 2 * sum(lower.numbers) or (
        _WEIGHT_WORD.search(upper.cells[0]) and _SYMBOL_WORD.search(lower.cells[0])
    ):
        upper, lower = lower, upper
    symbols, weights = list(upper.cells), list(lower.cells)
    if not is_number(weights[0]) and (match := _LABELLED.match(weights[0])):
        symbols[0], weights[0] = _LABELLED.sub("", symbols[0], 1), weights[0][match.end() :]
    first = lower.numbers.index(True) if not is_number(weights[0]) and any(lower.numbers) else 0
    if first > 1 and len(symbols) == len(weights) and len(symbols[1]) == 1:
        first = 1  # what follows the label is a mistyped weight
    row_label = " ".join(weights[:first])
    if row_label and (_names_weights(row_label) or _SYMBOL_WORD.search(symbols[0])):
        del weights[:first]
        surplus = symbols[: -len(weights)]  # the label of the symbols, which may be several words
        if len(surplus) == 1 or all(len(word) > 1 for word in surplus):
            del symbols[: len(surplus)]
    elif row_label and len(symbols[0]) > 1 and all(len(symbol) == 1 for symbol in symbols[1:]):
        del symbols[0], weights[0]
    elif row_label and any(upper.numbers):
        raise TableError(
            lower.line, "ambiguous: three columns, or two rows? Keep only symbols and weights"
        )
    if len(symbols) != len(weights):
        raise TableError(
            lower.line,
            f"the weights do not match the symbols of line {upper.line}: "
            f"{len(weights)} for {len(symbols)}",
        )
    return [Entry(upper.line, s, lower.line, w) for s, w in zip(symbols, weights, strict=True)]


def _lies_across(rows: list[Row]) -> bool:
    """Are the last two rows the table, with nothing but titles above them?"""
    if len(rows) < 2 or not all(_is_title(row, []) for row in rows[:-2]):
        return False
    upper, lower = rows[-2:]
    headers = [row for row in rows[:-2] if _is_header(row) and len(row.cells) == len(upper.cells)]
    if headers and any(upper.numbers):
        return False
    if len(upper.cells) != 2 or len(lower.cells) != 2:
        is_wide = min(len(upper.cells), len(lower.cells)) > 1
        return is_wide and max(sum(upper.numbers), sum(lower.numbers)) > 1
    if all(lower.numbers) and upper.numbers[1]:
        raise TableError(
            lower.line, "ambiguous: two rows, or two columns? Write pairs such as 1=5 2=9"
        )
    is_header = _SYMBOL_WORD.search(upper.cells[0]) and _WEIGHT_WORD.search(upper.cells[1])
    return all(lower.numbers) and not any(upper.numbers) and not is_header


def entries_of(rows: list[Row], separator: str, notes: list[str]) -> list[Entry]:
    if separator == "=" and all(row.numbers[1:] == [True] for row in rows):
        return [Entry(line, symbol, line, weight) for line, (symbol, weight) in rows]
    rows = _tidy(_two_columns(rows))
    if separator != "=" and _lies_across(rows):
        for row in rows[:-2]:
            _note_title(row, notes)
        return _across(*rows[-2:])
    return _down(rows, notes)
