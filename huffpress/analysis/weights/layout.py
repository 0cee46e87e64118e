"""Find the symbols and weights in rows of cells: down two columns, or across two rows.

No row is passed over in silence unless its words show it to be a title or a header.
"""

import re

from huffpress.analysis.weights.cells import TITLE_WORD, Cell, cell_at, quoted, shape
from huffpress.analysis.weights.numbers import value

Row = list[Cell]
MOST_TITLE_ROWS = 8

_WEIGHT_WORD = (
    r"(?i:\b(weight|count|fr[eé][cq]|proba|occurr?ence|percent|poids|effectif|nombre|anzahl"
    r"|gewicht|häufigkeit|wahrscheinlichkeit|peso))"
)
_WEIGHTS = re.compile(rf"(?i){_WEIGHT_WORD}|^([pfwn%]|pr)(_?i|\(.*\))?:?$")  # or such as p(x)
_SYMBOLS = re.compile(r"(?i)\b(s[yií]mbol|char|caract|lett(er|re)|word|zeichen)")
_TITLE = re.compile(f"(?i)^{TITLE_WORD}|{_WEIGHT_WORD}")
_HAS_WEIGHT = re.compile(r"[\s=:,;|][-+.]?\d\S{0,40}( %)?$|^[-+.]?\d")
_HAS_PAIR = re.compile(r"=\s*[-+.]?\d|(?<!\w)\w:\s*[-+.]?\d")
_LABEL = re.compile(rf"^(?:[^\W\d][\w ()]{{0,40}}[:=]|{_WEIGHT_WORD}\w* (?=[\d.]))\s*")  # "p: 5"


def _is_header(row: Row) -> bool:
    is_named = any(_SYMBOLS.search(cell) or re.search(_WEIGHT_WORD, cell) for cell in row)
    return len(row) > 1 and "n" not in shape(row) and bool(is_named or _WEIGHTS.search(row[-1]))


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


def _two_columns(rows: list[Row]) -> list[Row]:
    """Of more columns, keep the two that a header names, or else drop a column of row numbers."""
    for place, header in enumerate(rows[:-2][:MOST_TITLE_ROWS]):
        weights = [i for i, cell in enumerate(header) if re.search(_WEIGHT_WORD, cell)]
        symbols = [i for i, cell in enumerate(header) if _SYMBOLS.search(cell)]
        is_wide = _is_header(header) and len(header) == max(map(len, rows[place:])) > 2
        is_filled = len(rows[place + 1]) > min(symbols + weights, default=0)
        if is_wide and is_filled and len(weights) == len(symbols) == 1 and weights != symbols:
            kept = ([row[i] for i in symbols + weights if i < len(row)] for row in rows[place:])
            return [*rows[:place], *kept]
    numbers = [row[0].rstrip(".") for row in rows if shape(row) == "nwn"]
    counts = ([str(first + i) for i in range(len(numbers))] for first in (0, 1))
    return [row[-2:] for row in rows] if len(numbers) > 1 and numbers in counts else rows


def _lies_across(titles: list[Row], upper: Row, lower: Row) -> bool:
    """Are these two rows the table, with nothing but titles above them?"""
    above, below = shape(upper), shape(lower)
    is_entry = "n" in above and any(_is_header(row) and len(row) == len(upper) for row in titles)
    is_title = "w" not in below and re.match(rf"{TITLE_WORD} \d", " ".join(upper))
    if is_entry or is_title or not all(_is_title(row, []) for row in titles):
        return False
    n = min(above.count("n"), below.count("n"))
    if n > 1 and any(len(row) >= n and max(map(len, row[-n:])) <= 2 for row in titles):
        raise lower[0].error("a third row; keep only the symbols and their weights")
    if len(upper) != 2 or len(lower) != 2:
        return min(len(upper), len(lower)) > 1 and max(above.count("n"), below.count("n")) > 1
    if above[1] + below == "nnn":
        raise lower[0].error("ambiguous: two rows, or two columns? Write pairs such as 1=5 2=9")
    is_header = _SYMBOLS.search(upper[0]) and re.search(_WEIGHT_WORD, upper[1])
    return above + below == "wwnn" and not is_header


def _in_order(first: Row, second: Row, header: Row) -> tuple[Row, Row]:
    """Symbols, then weights. Those come first from uniq -c; a few words are mistyped weights."""
    nfirst, nsecond = shape(first).count("n"), shape(second).count("n")
    is_named = header and _WEIGHTS.search(header[0]) and not _WEIGHTS.search(header[-1])
    is_swapped = nfirst > 2 * nsecond or (is_named and nfirst >= nsecond)
    return (second, first) if is_swapped else (first, second)


def _unlabelled(row: Row) -> Row:
    return list(filter(None, [cell_at(row[0].line, _LABEL.sub("", row[0])), *row[1:]]))


def _across(upper: Row, lower: Row) -> tuple[Row, Row]:
    symbols, weights = _in_order(upper, lower, [upper[0], lower[0]])
    if _LABEL.match(weights[0]):
        symbols, weights = _unlabelled(symbols), _unlabelled(weights)
    nwords = max(shape(weights).find("n"), 0)  # of the weights' label
    if len(symbols) == len(weights) > 1 and len(symbols[1]) == 1:
        nwords = min(nwords, 1)  # what follows the label is a mistyped weight
    is_named = _WEIGHTS.search(" ".join(weights[:nwords])) or _SYMBOLS.search(symbols[0])
    if nwords and (is_named or len(symbols[0]) > 1 == max(map(len, symbols[1:]), default=0)):
        weights, label = weights[nwords:], symbols[: nwords - len(weights)]
        if len(label) == 1 or all(len(word) > 1 for word in label):
            symbols = symbols[len(label) :]
    elif nwords and "n" in shape(symbols):
        raise lower[0].error("ambiguous: three columns, or two rows? Keep only symbols and weights")
    if len(symbols) != len(weights):
        cause = f"the weights do not match the symbols of line {upper[0].line}"
        raise lower[0].error(f"{cause}: {len(weights)} for {len(symbols)}")
    return symbols, weights


def _down(rows: list[Row], header: Row) -> tuple[Row, Row]:
    alone = _unlabelled(rows[0]) if len(rows) == 1 else [row[0] for row in rows if len(row) == 1]
    if not header and len(alone) >= max(len(rows), 2) and "w" not in shape(alone):
        return [], alone
    for row in rows:
        if len(row) != 2:
            text, advice = " ".join(row), "write a=5 b=9, two columns or two rows"
            cause = "has no weight" if text.isidentifier() else "is not one symbol and one weight"
            advice += ", with quotes round a cell that holds the separator" * (len(row) > 2)
            raise row[0].error(f"{quoted(text)} {cause}; {advice}")
    return _in_order([row[0] for row in rows], [row[1] for row in rows], header)


def _doubt_numbers(symbols: Row, weights: Row, notes: list[str]) -> None:
    """These symbols could be more weights. Out of order, and with a sum of 1 or 100, they are."""
    values = [value(cell, ".") or value(cell, ",") or 0 for cell in symbols + weights]
    pair, listed = quoted(f"{symbols[0]}={weights[0]}"), values[: len(symbols)]
    if sum(values) in (1, 100) and min(listed) > 0 and listed != sorted(listed):
        advice = f"Write pairs such as {pair}, or else all weights on one line"
        raise symbols[0].error(f"ambiguous: are these numbers symbols, or weights? {advice}")
    advice = "if all are weights, write them on one line"
    notes.append(f"line {symbols[0].line}: numbers are taken as symbols, as in {pair}; {advice}")


def symbols_and_weights(rows: list[Row], are_pairs: bool, notes: list[str]) -> tuple[Row, Row]:
    """There are no symbols if the weights stand alone."""
    if are_pairs and all(shape(row[1:]) == "n" for row in rows):
        return [row[0] for row in rows], [row[1] for row in rows]
    body: list[Row] = []  # without empty cells, and with a row for each pair in `a 5 b 9`
    for row in (list(filter(None, row)) for row in _two_columns(rows) if any(row)):
        is_list = len(row) > 2 and shape(row) == "wn" * (len(row) // 2)
        body += [row[start : start + 2] for start in range(0, len(row), 2)] if is_list else [row]

    is_across = not are_pairs and len(body) > 1 and _lies_across(body[:-2], *body[-2:])
    header = Row()
    for _ in range(len(body) - 2 if is_across else min(len(body) - 1, MOST_TITLE_ROWS)):
        row, text = body[0], " ".join(body[0])
        if _is_header(row):
            header = row
        elif not is_across and (header or not _is_title(row, body[1:])):
            break
        elif shape(row) in ("wn", "nw") or not (_TITLE.search(text) or _SYMBOLS.search(text)):
            notes.append(f"line {row[0].line}: {quoted(text)} is taken as a heading")
        del body[0]
    symbols, weights = _across(*body) if is_across else _down(body, header)
    is_named = header and not is_across and len(body) > 1
    if symbols and not is_named and not any("w" in shape(row) for row in body):
        _doubt_numbers(symbols, weights, notes)
    return symbols, weights
