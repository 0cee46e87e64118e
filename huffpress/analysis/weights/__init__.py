"""Tables of symbols and weights, as people type them and as spreadsheets save them.

`cells` cuts the text into rows, `layout` finds the pairs in them, and `numbers` reads the weights.
"""

import json
import re
import unicodedata
from string import ascii_lowercase

from huffpress.analysis.exercise import Exercise
from huffpress.analysis.weights.cells import LINE_END, cell_at, rows_of
from huffpress.analysis.weights.layout import symbols_and_weights
from huffpress.analysis.weights.numbers import read_weights
from huffpress.errors import HuffpressError
from huffpress.huffman.labels import label

MAX_SIZE = 256 << 10
MOST_SYMBOLS = 4096
LONGEST_SYMBOL = 100
CODE_PAGE = "Windows-1252"
SAVE_AS_UTF8 = "this is not text in an encoding that is known; save it as UTF-8"

# What another script, or UTF-8, turns into when it is read in that code page.
_GARBLED = re.compile(r"^[^\0-~]{2}$|[^\0-~]{3}|[^\0-~][^\0-~\w]|[^\0-~\w][^\0-~]")
_TOTAL = re.compile(r"(grand )?(total|sum|somme|summe|gesamt):?", re.IGNORECASE)


def _decode(contents: bytes, notes: list[str]) -> str:
    """Nothing in a file names its code page, so the one that is assumed gets a note."""
    encoding = json.detect_encoding(contents)  # a table too is mostly ASCII
    try:
        return contents.decode(encoding)
    except UnicodeDecodeError as error:
        line = len(LINE_END.split(contents[: error.start].decode(encoding, "replace")))
    text = contents.decode(CODE_PAGE, "replace")
    if encoding != "utf-8" or "\N{REPLACEMENT CHARACTER}" in text:
        raise HuffpressError(f"line {line}: {SAVE_AS_UTF8}")
    advice = "save it as UTF-8 if symbols look wrong"
    notes.append(f"line {line}: not UTF-8, so read as {CODE_PAGE}; {advice}")
    return text


def read_table(contents: bytes) -> tuple[Exercise, list[str]]:
    """Return the table, and a note on everything about it that had to be assumed."""
    if len(contents) > MAX_SIZE:
        raise HuffpressError(f"is too large for a table of weights; the limit is {MAX_SIZE} bytes")
    notes: list[str] = []
    text = re.sub("\ufeff|\x1a$", "", _decode(contents, notes))
    is_code_page = bool(notes)
    if "\0" in text:
        raise HuffpressError("is not text, so it is no table of weights")
    rows, separator = rows_of(unicodedata.normalize("NFC", text))
    if not rows:
        raise HuffpressError("is empty; a table of weights is like a=5 b=9")
    symbols, cells = symbols_and_weights(rows, separator == "=", notes)
    if not symbols:  # a, b, c and so on, or if there are many, s01, s02
        numbered = [f"s{n:0{len(str(len(cells)))}}" for n in range(1, len(cells) + 1)]
        names = ascii_lowercase if len(cells) <= len(ascii_lowercase) else numbered
        first, second, *_ = symbols = list(map(cell_at, (cell.line for cell in cells), names))
        notes.append(f"line {first.line}: weights alone, so the symbols are {first}, {second}, ...")
    weights, notation = read_weights(cells, separator)
    last, others = symbols[-1], weights[:-1]
    if _TOTAL.fullmatch(last) and len(others) > 1 and weights[-1] > max(others):
        if weights[-1] != sum(others):
            cause = f"{label(last)} is ambiguous, as it is not the sum of the others"
            raise last.error(f"{cause}; remove it or, if it is a symbol, put it first")
        notes.append(f"line {last.line}: {label(last)} is the sum of the others, so is left out")
        symbols, (weights, notation) = symbols[:-1], read_weights(cells[:-1], separator)

    lines: dict[str, int] = {}
    for symbol in symbols:
        if len(lines) == MOST_SYMBOLS:
            raise symbol.error(f"too many symbols; the limit is {MOST_SYMBOLS}")
        if not 0 < len(symbol) <= LONGEST_SYMBOL:
            raise symbol.error(f"a symbol must have 1 to {LONGEST_SYMBOL} characters")
        if is_code_page and _GARBLED.search(symbol):
            raise symbol.error(SAVE_AS_UTF8)
        if symbol in lines:
            raise symbol.error(f"{label(symbol)} is repeated from line {lines[symbol]}")
        lines[str(symbol)] = symbol.line
    if not any(weights):
        raise cells[0].error("every weight is 0")
    return Exercise(dict(zip(lines, weights, strict=True)), "symbol", notation=notation), notes
