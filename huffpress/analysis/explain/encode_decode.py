"""--encode and --decode: cut a text into its symbols, and join symbols into a text."""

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
        return [start + len(p) for n in lengths if (p := text[start : start + n]) in meanings]

    readable = {len(text)}  # the positions from which the rest can be read
    for start in reversed(range(len(text))):
        readable |= {start for end in ends(start) if end in readable}
    symbols, start = list[Symbol](), 0
    while start < len(text):
        if not (end := max(ends(start), key=readable.__contains__, default=0)):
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


def joined(symbols: Sequence[Symbol], exercise: Exercise) -> str:
    """The text that symbols make. Words get a blank between them."""
    if exercise.unit == "byte":
        return bytes(map(int, symbols)).decode(errors="backslashreplace")
    blank = blank_of(exercise.code)
    are_words = not blank and any(len(str(symbol)) > 1 for symbol in exercise.code)
    return (" " if are_words else "").join(" " if s == blank else str(s) for s in symbols)
