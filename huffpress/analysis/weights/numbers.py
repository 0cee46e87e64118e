"""Read a table's weights exactly: counts, decimals, fractions and percentages."""

import re
import unicodedata
from fractions import Fraction
from math import lcm

from huffpress.analysis.weights.cells import TableError, is_number, quoted
from huffpress.analysis.weights.layout import Entry
from huffpress.huffman.labels import Notation

LONGEST_WEIGHT = 50  # characters
MOST_DIGITS = 200  # of the common denominator, which keeps every sum within a float's range

_EITHER = re.compile(r"\+?[1-9]\d{0,2}([.,])\d{3}%?")  # 1,234: a thousand and more, or not?


def _plain(cell: str) -> str:
    """In ASCII, as far as full-width digits, ½ and typographers' signs go."""
    text = unicodedata.normalize("NFKC", cell) if is_number(cell) else cell
    text = text.translate({0x2044: "/", 0x2212: "-", 0x2019: "'"})
    return re.sub(r" (?=[%/])|(?<=/) ", "", text).strip()


def _value(text: str, mark: str) -> Fraction | None:
    """The number, if text is one where `mark` is the decimal mark."""
    other = "," if mark == "." else "."
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{other} '_]\d{{3}})+"
    number = rf"(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d\d?)?"
    match = re.fullmatch(rf"([-+]?{number})(?:/({number}))?(%?)", text)
    if not match or len(text) > LONGEST_WEIGHT:
        return None
    above, below = (
        Fraction(re.sub(f"[{other} '_]", "", part).replace(mark, "."))
        for part in (match[1], match[2] or "1")
    )
    return above / below / (100 if match[3] else 1) if below else None


def _decimal_mark(texts: list[str], separator: str) -> str | None:
    """The mark that some weight proves, or else the usual one. None if that is open to doubt."""
    for text in texts:
        fitting = [mark for mark in ".," if _value(text, mark) is not None]
        if len(fitting) == 1:
            return fitting[0]
    usual = "," if separator == ";" else "."
    in_doubt = (match[1] for text in texts if (match := _EITHER.fullmatch(text)))
    return usual if all(mark == usual for mark in in_doubt) else None


def _notation(texts: list[str], weights: list[Fraction]) -> Notation:
    if denominators := {text.partition("/")[2] for text in texts if "/" in text}:
        only = denominators.pop()
        return Notation("fraction", int(only) if only.isdecimal() and not denominators else 1)
    are_percent = all(text.endswith("%") for text, w in zip(texts, weights, strict=True) if w)
    return Notation("percent" if are_percent else "decimal")


def read_weights(entries: list[Entry], separator: str) -> tuple[list[Fraction], Notation]:
    """The weights are read together, since one may show how another is meant."""
    texts = [_plain(entry.weight) for entry in entries]
    mark = _decimal_mark(texts, separator)
    has_percent = any(text.endswith("%") for text in texts)
    weights, denominator = [], 1
    for (_, _, line, cell), text in zip(entries, texts, strict=True):
        if mark is None and _EITHER.fullmatch(text):
            whole = re.sub("[.,]", "", text)
            decimal = re.sub(r"(?<=\d)(%?)$", r"0\1", text)
            raise TableError(line, f"{quoted(cell)} is ambiguous; write {whole} or {decimal}")
        weight = _value(text, mark or ".")
        if weight is None:  # a slip of the other mark, where it cannot part thousands
            weight = _value(text, "," if mark == "." else ".")
        if weight is None:
            raise TableError(line, f"{quoted(cell)} is not a weight such as 5, 0.4, 1/3 or 25%")
        if weight < 0:
            raise TableError(line, f"the weight {quoted(cell)} is negative")
        if has_percent and weight > 1 and not text.endswith("%"):
            raise TableError(line, f"{quoted(cell)} is ambiguous among percentages; add its %")
        denominator = lcm(denominator, weight.denominator)
        if max(denominator, weight) >= 10**MOST_DIGITS:
            raise TableError(line, f"exact sums would need more than {MOST_DIGITS} digits")
        weights.append(weight)
    return weights, _notation(texts, weights)
