"""Tables of symbols with weights or code words, as people type them and spreadsheets save them.

`cells` cuts the text into rows, and `layout` finds the pairs in them. `numbers` reads the weights.
`code_words` reads the code words, and finds them in a table that has weights too.
"""

import json
import re
import unicodedata
from dataclasses import replace
from string import ascii_lowercase

from huffpress.analysis.exercise import Exercise
from huffpress.analysis.weights.cells import LINE_END, Row, cell_at, rows_of
from huffpress.analysis.weights.code_words import code_columns, look_like_words, read_words
from huffpress.analysis.weights.layout import CODE_WORDS, TOTAL, WEIGHTS, Kind, symbols_and_values
from huffpress.analysis.weights.numbers import read_weights
from huffpress.errors import HuffpressError
from huffpress.huffman.labels import Notation, label

MAX_SIZE = 256 << 10
MOST_SYMBOLS = 4096
LONGEST_SYMBOL = 100
CODE_PAGE = "Windows-1252"
SAVE_AS_UTF8 = "this is not text in an encoding that is known; save it as UTF-8"
CODE_HINT = "this looks like a table of code words; 'explain --code' reads it as one"

# What another script, or UTF-8, turns into when it is read in that code page.
_GARBLED = re.compile(r"^[^\0-~]{2}$|[^\0-~]{3}|[^\0-~][^\0-~\w]|[^\0-~\w][^\0-~]")


def _decode(contents: bytes, notes: list[str]) -> str:
    """Nothing in a file names its code page, so the one that is assumed gets a note."""
    encoding = json.detect_encoding(contents)  # which needs only that the text begins in ASCII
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


class _Table:
    """A table's rows of cells, and the notes on what had to be assumed about it."""

    def __init__(self, contents: bytes, kind: Kind) -> None:
        if len(contents) > MAX_SIZE:
            limit = f"the limit is {MAX_SIZE} bytes"
            raise HuffpressError(f"is too large for a table of {kind.noun}s; {limit}")
        self._kind = kind
        self.notes: list[str] = []
        text = re.sub("\ufeff|\x1a$", "", _decode(contents, self.notes))
        self._is_code_page = bool(self.notes)
        if "\0" in text:
            raise HuffpressError(f"is not text, so it is no table of {kind.noun}s")
        self.rows, self.separator = rows_of(unicodedata.normalize("NFC", text))
        if not self.rows:
            raise HuffpressError(f"is empty; a table of {kind.noun}s is like {kind.example}")

    def pairs(self) -> tuple[Row, Row]:
        """The symbols, and a cell for each. Cells that stand alone get a, b, c or s01, s02."""
        are_pairs = self.separator == "="
        symbols, cells = symbols_and_values(self.rows, are_pairs, self._kind, self.notes)
        if symbols:
            return symbols, cells
        numbered = [f"s{n:0{len(str(len(cells)))}}" for n in range(1, len(cells) + 1)]
        names = ascii_lowercase if len(cells) <= len(ascii_lowercase) else numbered
        symbols = [cell_at(cell.line, name) for cell, name in zip(cells, names, strict=False)]
        assumed = f"{self._kind.noun}s alone, so the symbols are {symbols[0]}, {symbols[1]}, ..."
        self.notes.append(f"line {cells[0].line}: {assumed}")
        return symbols, cells

    def checked(self, symbols: Row) -> list[str]:
        """The symbols as plain text, if they are distinct and within the limits."""
        lines: dict[str, int] = {}
        for symbol in symbols:
            if len(lines) == MOST_SYMBOLS:
                raise symbol.error(f"too many symbols; the limit is {MOST_SYMBOLS}")
            if not 0 < len(symbol) <= LONGEST_SYMBOL:
                raise symbol.error(f"a symbol must have 1 to {LONGEST_SYMBOL} characters")
            if self._is_code_page and _GARBLED.search(symbol):
                raise symbol.error(SAVE_AS_UTF8)
            if symbol in lines:
                raise symbol.error(f"{label(symbol)} is repeated from line {lines[symbol]}")
            lines[str(symbol)] = symbol.line
        return list(lines)

    def ends_in_total(self, symbols: Row, cells: Row) -> bool:
        """Is the last entry no symbol, but the sum of the weights above it?"""
        last = symbols[-1]
        if not TOTAL.fullmatch(last):
            return False
        *others, total = read_weights(cells, self.separator)[0]
        if len(others) < 2 or total <= max(others):
            return False
        if total != sum(others):
            cause = f"{label(last)} is ambiguous, as it is not the sum of the others"
            raise last.error(f"{cause}; remove it or, if it is a symbol, put it first")
        self.notes.append(
            f"line {last.line}: {label(last)} is the sum of the others, so is left out"
        )
        return True

    def weighed(self, symbols: Row, cells: Row) -> Exercise:
        weights, notation = read_weights(cells, self.separator)
        names = self.checked(symbols)
        if not any(weights):
            raise cells[0].error("every weight is 0")
        return Exercise(dict(zip(names, weights, strict=True)), "symbol", notation=notation)


def read_table(contents: bytes) -> tuple[Exercise, list[str]]:
    """Return a table of weights, and a note on everything about it that had to be assumed."""
    table = _Table(contents, WEIGHTS)
    symbols, cells = table.pairs()
    if table.ends_in_total(symbols, cells):
        symbols, cells = symbols[:-1], cells[:-1]
    if look_like_words(cells):
        table.notes.append(CODE_HINT)
    return table.weighed(symbols, cells), table.notes


def read_code(contents: bytes) -> tuple[Exercise, list[str]]:
    """The same for a table of code words, which may have weights too."""
    table = _Table(contents, CODE_WORDS)
    weights = None
    if columns := code_columns(table.rows, table.notes):
        symbols, words, weights = columns
    else:
        symbols, words = table.pairs()
    checked_words = read_words(words)
    code = dict(zip(table.checked(symbols), checked_words, strict=True))
    if weights:
        return replace(table.weighed(symbols, weights), given_code=code), table.notes
    return Exercise({}, "symbol", notation=Notation("none"), given_code=code), table.notes
