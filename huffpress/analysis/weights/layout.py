"""Find the symbols and weights in rows of cells: down two columns, or across two rows.

Code words are found in the same way, and what is said of weights here holds for them too.
No row is passed over in silence unless its words show it to be a title or a header.
"""

import re
from typing import NamedTuple

from huffpress.analysis.weights.cells import TITLE_WORD, Row, cell_at, quoted, shape
from huffpress.analysis.weights.numbers import value


class Kind(NamedTuple):
    """What a table gives for each symbol, in the words that messages use."""

    noun: str
    example: str
    numbered_example: str  # whose symbols are numbers


WEIGHTS = Kind("weight", "a=5 b=9", "1=5 2=9")
CODE_WORDS = Kind("code word", "a=0 b=10", "1=0 2=10")
MOST_TITLE_ROWS = 8
TOTAL = re.compile(r"(grand )?(total|sum|somme|summe|gesamt):?", re.IGNORECASE)

_WEIGHT_WORD = (
    r"(?i:\b(weight|count|fr[eé][cq]|proba|occurr?ence|percent|poids|effectif|nombre|anzahl"
    r"|gewicht|häufigkeit|wahrscheinlichkeit|peso))"
)
WEIGHT_LABEL = re.compile(rf"(?i){_WEIGHT_WORD}|^([pfwn%]|pr)(_?i|\(.*\))?:?$")  # or such as p(x)
SYMBOL_LABEL = re.compile(r"(?i)\b(s[yií]mbol|char|caract|lett(er|re)|word|zeichen)")
_TITLE = re.compile(f"(?i)^{TITLE_WORD}|{_WEIGHT_WORD}")
_HAS_WEIGHT = re.compile(r"[\s=:,;|][-+.]?\d\S{0,40}( %)?$|^[-+.]?\d")
_HAS_PAIR = re.compile(r"=\s*[-+.]?\d|(?<!\w)\w:\s*[-+.]?\d")
_LABEL = re.compile(rf"^(?:[^\W\d][\w ()]{{0,40}}[:=]|{_WEIGHT_WORD}\w* (?=[\d.]))\s*")  # "p: 5"


def _is_header(row: Row) -> bool:
    is_named = any(SYMBOL_LABEL.search(cell) or re.search(_WEIGHT_WORD, cell) for cell in row)
    return len(row) > 1 and "n" not in shape(row) and bool(is_named or WEIGHT_LABEL.search(row[-1]))


def _is_title(row: Row, below: list[Row]) -> bool:
    """Can this row be something other than an entry, even one with a mistake in it?"""
    text = " ".join(row)
    if _HAS_PAIR.search(text) or (len(row[0]) == 1 and ("n" in shape(row) or len(row) <= 2)):
        return False
    if not _HAS_WEIGHT.search(text) or any(map(_is_header, below[:MOST_TITLE_ROWS])):
        return True
    # "Exercise 3" is a title above letters, but "table 3" may be an entry among words.
    words = (c for r in below for c in r if c[1:].isalpha() and c.istitle() >= row[0].istitle())
    return bool(_TITLE.search(text)) and not (len(row) == 2 and any(words))


def are_row_numbers(column: Row) -> bool:
    """Does a column count up from 0 or from 1?"""
    numbers = [cell.rstrip(".") for cell in column]
    counts = ([str(first + i) for i in range(len(numbers))] for first in (0, 1))
    return len(numbers) > 1 and numbers in counts


def _two_columns(rows: list[Row]) -> list[Row]:
    """Of more columns, keep the two that a header names, or else drop a column of row numbers."""
    for place, header in enumerate(rows[:-2][:MOST_TITLE_ROWS]):
        weights = [i for i, cell in enumerate(header) if re.search(_WEIGHT_WORD, cell)]
        symbols = [i for i, cell in enumerate(header) if SYMBOL_LABEL.search(cell)]
        is_wide = _is_header(header) and len(header) == max(map(len, rows[place:])) > 2
        is_filled = len(rows[place + 1]) > min(symbols + weights, default=0)
        if is_wide and is_filled and len(weights) == len(symbols) == 1 and weights != symbols:
            kept = ([row[i] for i in symbols + weights if i < len(row)] for row in rows[place:])
            return [*rows[:place], *kept]
    if are_row_numbers([row[0] for row in rows if shape(row) == "nwn"]):
        return [row[-2:] for row in rows]
    return rows


def _lies_across(titles: list[Row], upper: Row, lower: Row, kind: Kind) -> bool:
    """Are these two rows the table, with nothing but titles above them?"""
    above, below = shape(upper), shape(lower)
    is_entry = "n" in above and any(_is_header(row) and len(row) == len(upper) for row in titles)
    is_title = "w" not in below and re.match(rf"{TITLE_WORD} \d", " ".join(upper))
    if is_entry or is_title or not all(_is_title(row, []) for row in titles):
        return False
    # If both rows are numbers, a row of as many short cells above them may be the symbols.
    n = min(above.count("n"), below.count("n"))
    if n > 1 and any(len(row) >= n and max(map(len, row[-n:])) <= 2 for row in titles):
        raise lower[0].error(f"a third row; keep only the symbols and their {kind.noun}s")
    if len(upper) != 2 or len(lower) != 2:
        return min(len(upper), len(lower)) > 1 and max(above.count("n"), below.count("n")) > 1
    if above[1] + below == "nnn":
        advice = f"Write pairs such as {kind.numbered_example}"
        raise lower[0].error(f"ambiguous: two rows, or two columns? {advice}")
    is_header = SYMBOL_LABEL.search(upper[0]) and re.search(_WEIGHT_WORD, upper[1])
    return above + below == "wwnn" and not is_header


def _in_order(first: Row, second: Row, header: Row) -> tuple[Row, Row]:
    """Return the symbols, then the weights. A table may have the weights first, as from uniq -c.

    They are taken to come first only if they hold far more numbers, since some may be mistyped.
    """
    nfirst, nsecond = shape(first).count("n"), shape(second).count("n")
    is_named = header and WEIGHT_LABEL.search(header[0]) and not WEIGHT_LABEL.search(header[-1])
    is_swapped = nfirst > 2 * nsecond or (is_named and nfirst >= nsecond)
    return (second, first) if is_swapped else (first, second)


def _unlabelled(row: Row) -> Row:
    return list(filter(None, [cell_at(row[0].line, _LABEL.sub("", row[0])), *row[1:]]))


def _across(upper: Row, lower: Row, kind: Kind) -> tuple[Row, Row]:
    """The symbols and weights of two rows, each of which may begin with a label."""
    symbols, weights = _in_order(upper, lower, [upper[0], lower[0]])
    if _LABEL.match(weights[0]):
        symbols, weights = _unlabelled(symbols), _unlabelled(weights)
    nwords = max(shape(weights).find("n"), 0)  # of the weights' label
    if len(symbols) == len(weights) > 1 and len(symbols[1]) == 1:
        nwords = min(nwords, 1)  # what follows the label is a mistyped weight
    is_named = WEIGHT_LABEL.search(" ".join(weights[:nwords])) or SYMBOL_LABEL.search(symbols[0])
    are_letters = max(map(len, symbols[1:]), default=0) == 1
    if nwords and (is_named or (len(symbols[0]) > 1 and are_letters)):
        label = symbols[: nwords - len(weights)]
        weights = weights[nwords:]
        if len(label) == 1 or all(len(word) > 1 for word in label):
            symbols = symbols[len(label) :]
    elif nwords and "n" in shape(symbols):
        advice = f"Keep only symbols and {kind.noun}s"
        raise lower[0].error(f"ambiguous: three columns, or two rows? {advice}")
    if len(symbols) != len(weights):
        cause = f"the {kind.noun}s do not match the symbols of line {upper[0].line}"
        raise lower[0].error(f"{cause}: {len(weights)} for {len(symbols)}")
    return symbols, weights


def _down(rows: list[Row], header: Row, kind: Kind) -> tuple[Row, Row]:
    """The symbols and weights of two columns, or no symbols and the weights that stand alone."""
    alone = _unlabelled(rows[0]) if len(rows) == 1 else [row[0] for row in rows if len(row) == 1]
    if not header and len(alone) >= max(len(rows), 2) and "w" not in shape(alone):
        return [], alone
    for row in rows:
        if len(row) != 2:
            text = " ".join(row)
            if text.isidentifier():
                cause = f"has no {kind.noun}"
            else:
                cause = f"is not one symbol and one {kind.noun}"
            advice = f"write {kind.example}, two columns or two rows"
            if len(row) > 2:
                advice += ", with quotes round a cell that holds the separator"
            raise row[0].error(f"{quoted(text)} {cause}; {advice}")
    return _in_order([row[0] for row in rows], [row[1] for row in rows], header)


def _doubt_numbers(symbols: Row, weights: Row, kind: Kind, notes: list[str]) -> None:
    """These symbols could be more weights. Out of order, and with a sum of 1 or 100, they are."""
    values = [value(cell, ".") or value(cell, ",") or 0 for cell in symbols + weights]
    pair = quoted(f"{symbols[0]}={weights[0]}")
    listed = values[: len(symbols)]
    if sum(values) in (1, 100) and min(listed) > 0 and listed != sorted(listed):
        advice = f"Write pairs such as {pair}, or else all {kind.noun}s on one line"
        raise symbols[0].error(f"ambiguous: are these numbers symbols, or {kind.noun}s? {advice}")
    advice = f"if all are {kind.noun}s, write them on one line"
    notes.append(f"line {symbols[0].line}: numbers are taken as symbols, as in {pair}; {advice}")


def symbols_and_values(
    rows: list[Row], are_pairs: bool, kind: Kind, notes: list[str]
) -> tuple[Row, Row]:
    """There are no symbols if the weights stand alone."""
    if are_pairs and all(shape(row[1:]) == "n" for row in rows):
        return [row[0] for row in rows], [row[1] for row in rows]
    body: list[Row] = []  # without empty cells, and with a row for each pair in `a 5 b 9`
    for row in (list(filter(None, row)) for row in _two_columns(rows) if any(row)):
        if len(row) > 2 and shape(row) == "wn" * (len(row) // 2):
            body += [row[start : start + 2] for start in range(0, len(row), 2)]
        else:
            body.append(row)

    is_across = (
        not are_pairs and len(body) > 1 and _lies_across(body[:-2], body[-2], body[-1], kind)
    )
    header = Row()
    for _ in range(len(body) - 2 if is_across else min(len(body) - 1, MOST_TITLE_ROWS)):
        row = body[0]
        text = " ".join(body[0])
        if _is_header(row):
            header = row
        elif not is_across and (header or not _is_title(row, body[1:])):
            break
        elif shape(row) in ("wn", "nw") or not (_TITLE.search(text) or SYMBOL_LABEL.search(text)):
            notes.append(f"line {row[0].line}: {quoted(text)} is taken as a heading")
        del body[0]
    symbols, weights = _across(body[0], body[1], kind) if is_across else _down(body, header, kind)
    is_named = header and not is_across and len(body) > 1
    if symbols and not is_named and not any("w" in shape(row) for row in body):
        _doubt_numbers(symbols, weights, kind, notes)
    return symbols, weights
