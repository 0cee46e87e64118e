"""--encode and --decode: cut a text into its symbols, read bits, and join symbols into a text."""

import os
import unicodedata
from collections.abc import Mapping, Sequence

from huffpress.analysis.exercise import Exercise, Symbol, as_utf8
from huffpress.errors import CodingError
from huffpress.huffman.labels import label

BLANK_NAMES = "space", "Space", "SPACE", "\N{OPEN BOX}"  # what tables call the blank


def blank_of(code: Mapping[Symbol, str]) -> str | None:
    """The symbol that stands for a blank, in a code whose other symbols are characters."""
    blank = next((name for name in (" ", *BLANK_NAMES) if name in code), None)
    are_characters = all(len(str(symbol)) == 1 for symbol in code if symbol != blank)
    return blank if are_characters or blank == " " else None


def _table_symbols(text: str, code: Mapping[Symbol, str]) -> list[Symbol]:
    """Take the longest symbol each time that leaves a rest which can be read too.

    Blanks and commas that are no symbols only part those that are.
    """
    meanings: dict[str, list[Symbol]] = {gap: [] for gap in " \t\r\n,"}
    if blank := blank_of(code):
        meanings[" "] = [blank]
    meanings |= {str(symbol): [symbol] for symbol in code if symbol != blank}
    lengths = sorted(set(map(len, meanings)), reverse=True)

    def ends(start: int) -> list[int]:
        parts = (text[start : start + length] for length in lengths)
        return [start + len(part) for part in parts if part in meanings]

    readable = {len(text)}  # the positions from which the rest can be read
    for start in reversed(range(len(text))):
        if not readable.isdisjoint(ends(start)):
            readable.add(start)
    symbols: list[Symbol] = []
    start = 0
    while start < len(text):
        end = max(ends(start), key=readable.__contains__, default=0)
        if not end:
            unknown = text[start] if lengths == [1] else text[start:].split(" ")[0][:40]
            raise CodingError(f"{label(unknown)} has no code word")
        symbols += meanings[text[start:end]]
        start = end
    return symbols


def symbols_of(text: str, exercise: Exercise) -> Sequence[Symbol]:
    """The symbols that a text is made of, each of which must have a code word."""
    characters = as_utf8(text).decode(errors="replace")
    if exercise.unit == "symbol":
        return _table_symbols(unicodedata.normalize("NFC", characters), exercise.code)
    symbols: Sequence[Symbol] = os.fsencode(text) if exercise.unit == "byte" else characters
    for symbol in symbols:
        if symbol not in exercise.code:
            raise CodingError(f"{label(symbol)} has no code word")
    return symbols


class Readings:
    """The ways to cut bits into code words. A prefix-free code allows one at most.

    `found` has one reading, or two if there are more. Where the bits have none, these are
    readings of the longest start that has any, and `nbits` is the length of that.
    """

    def __init__(self, bits: str, code: Mapping[Symbol, str]) -> None:
        by_word: dict[str, list[Symbol]] = {}
        for symbol, word in code.items():
            by_word.setdefault(word, []).append(symbol)
        lengths = sorted({len(word) for word in by_word} - {0})
        # For each position, how up to two readings reach it: the position and the number of the
        # reading that each goes on from, and its last symbol.
        self._ways: dict[int, list[tuple[int, int, Symbol]]] = {0: [(0, 0, "")]}
        for end in range(1, len(bits) + 1):
            starts = (end - length for length in lengths if end - length in self._ways)
            ways = [
                (start, number, symbol)
                for start in starts
                for symbol in by_word.get(bits[start:end], [])[:2]
                for number in range(len(self._ways[start]))
            ]
            if ways:
                self._ways[end] = ways[:2]
        self.nbits = max(self._ways)
        self.found = [self._reading(number) for number in range(len(self._ways[self.nbits]))]

    def _reading(self, number: int) -> list[Symbol]:
        symbols = []
        position = self.nbits
        while position:
            position, number, symbol = self._ways[position][number]
            symbols.append(symbol)
        return symbols[::-1]


def joined(symbols: Sequence[Symbol], exercise: Exercise) -> str:
    """The text that symbols make. Words get a blank between them."""
    if exercise.unit == "byte":
        return bytes(map(int, symbols)).decode(errors="backslashreplace")
    blank = blank_of(exercise.code)
    are_words = not blank and any(len(str(symbol)) > 1 for symbol in exercise.code)
    return (" " if are_words else "").join(" " if s == blank else str(s) for s in symbols)
