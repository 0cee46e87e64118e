"""Tables of symbols and weights, as people type them and as spreadsheets save them.

`cells` cuts the text into rows, `layout` finds the pairs in them, and `numbers` reads the weights.
"""

import json
import re
import unicodedata

from huffpress.analysis.exercise import Exercise
from huffpress.analysis.weights.cells import LINE_END, TableError, rows_of
from huffpress.analysis.weights.layout import Entry, entries_of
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
        raise TableError(line, SAVE_AS_UTF8)
    notes.append(
        f"line {line}: not UTF-8, so read as {CODE_PAGE}; save it as UTF-8 if symbols look wrong"
    )
    return text


def _without_total(entries: list[Entry], separator: str, notes: list[str]) -> list[Entry]:
    """A last entry named "total" that outweighs each of the others is not a symbol."""
    *others, last = entries
    if len(others) < 2 or not _TOTAL.fullmatch(last.symbol):
        return entries
    *weights, total = read_weights(entries, separator)[0]
    if total <= max(weights):
        return entries
    if total != sum(weights):
        raise TableError(
            last.line,
            f"{label(last.symbol)} is ambiguous, as it is not the sum of the others; "
            "remove it or, if it is a symbol, put it first",
        )
    notes.append(f"line {last.line}: {label(last.symbol)} is the sum of the others, so is left out")
    return others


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
    entries = _without_total(entries_of(rows, separator, notes), separator, notes)

    lines: dict[str, int] = {}
    for line, symbol, _, _ in entries:
        if len(lines) == MOST_SYMBOLS:
            raise TableError(line, f"too many symbols; the limit is {MOST_SYMBOLS}")
        if not 0 < len(symbol) <= LONGEST_SYMBOL:
            raise TableError(line, f"a symbol must have 1 to {LONGEST_SYMBOL} characters")
        if is_code_page and _GARBLED.search(symbol):
            raise TableError(line, SAVE_AS_UTF8)
        if symbol in lines:
            raise TableError(line, f"{label(symbol)} is repeated from line {lines[symbol]}")
        lines[symbol] = line
    weights, notation = read_weights(entries, separator)
    if not any(weights):
        raise TableError(entries[0].weight_line, "every weight is 0")
    return Exercise(dict(zip(lines, weights, strict=True)), "symbol", notation=notation), notes
