"""How symbols and weights are shown to people."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

_NAMES = {" ": "space", "\t": "\\t", "\n": "\\n", "\r": "\\r"}
_JOINERS = "\N{ZERO WIDTH JOINER}\N{ZERO WIDTH NON-JOINER}"  # parts of some emoji and words
# Hangul's joining letters and fillers, and skin tones. Older releases of rich give them a width.
_NO_WIDTH = "[\u1160-\u11ff\u3164\ud7b0-\ud7ff\uffa0\U0001f3fb-\U0001f3ff]"


def columns(text: str) -> int:
    """The width of a text in a terminal, where a Chinese character or an emoji takes two."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(re.sub(_NO_WIDTH, "", text))


def _character(character: str, *, first: bool) -> str:
    """The character, or its name. A combining mark that comes first would join the text before."""
    if first:
        is_mark = unicodedata.category(character).startswith("M") or not columns(character)
        is_visible = character.isprintable() and not is_mark
    else:
        is_visible = character.isprintable() or character in _JOINERS
    if is_visible:
        return character
    number = ord(character)
    return _NAMES.get(character) or (f"\\x{number:02x}" if number < 128 else f"U+{number:04X}")


def visible(text: str) -> str:
    """Spell out whatever a terminal would act on or hide."""
    return "".join(_character(c, first=not place) for place, c in enumerate(text))


def label(symbol: int | str) -> str:
    """A byte, a character or a word, as something that can be seen and reads as one item."""
    if isinstance(symbol, int):
        return label(chr(symbol)) if symbol < 128 else f"\\x{symbol:02x}"
    if symbol in _NAMES:
        return _NAMES[symbol]
    return f'"{visible(symbol)}"' if " " in symbol or not symbol else visible(symbol)


def kept_in_order(text: str) -> str:
    """For a browser: stop a Hebrew or Arabic symbol from drawing what follows to its left."""

    def ended(run: re.Match[str]) -> str:
        reads_leftwards = any(unicodedata.bidirectional(c) in ("R", "AL") for c in run[0])
        return run[0] + "\N{LEFT-TO-RIGHT MARK}" if reads_leftwards else run[0]

    return re.sub(r"[^\0-~]+", ended, text)


def counted(number: int, noun: str) -> str:
    """Such as "1 bit" and "1,024 bits"."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def _decimal(value: Fraction, grouping: str) -> str | None:
    """All the digits of a value, or None if they never end."""
    places = value.denominator.bit_length()  # no fewer than its factors 2, or its factors 5
    scaled = value * 10**places
    if scaled.denominator != 1:
        return None
    whole, part = divmod(int(scaled), 10**places)
    return f"{whole:{grouping}}.{part:0{places}}".rstrip("0").rstrip(".")


@dataclass(frozen=True)
class Notation:
    """How to write the weights of one tree: as its exercise does, and exactly.

    Fractions go over `denominator` where they can, so that 5/100 + 15/100 makes 20/100.
    """

    style: Literal["decimal", "percent", "fraction", "none"] = "decimal"
    denominator: int = 1
    of_bytes: bool = True  # else a symbol may be any object, and 97 is a number

    def symbol(self, symbol: object) -> str:
        if isinstance(symbol, str) or (self.of_bytes and isinstance(symbol, int)):
            return label(symbol)
        return visible(str(symbol))

    def weight(self, weight: float | Fraction, grouping: str = ",") -> str:
        if self.style == "none":
            return ""
        if not isinstance(weight, int | Fraction):
            return f"{weight:g}"
        value = Fraction(weight)
        if self.style == "percent" and (digits := _decimal(100 * value, grouping)):
            return digits + "%"
        if self.style == "decimal" and (digits := _decimal(value, grouping)):
            return digits
        if value.denominator > 1 and self.denominator % value.denominator == 0:
            return f"{value * self.denominator}/{self.denominator}"
        return str(value)
