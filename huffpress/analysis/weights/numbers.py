"""Read a table's weights exactly: counts, decimals, fractions and percentages."""

import re
import unicodedata
from fractions import Fraction
from math import lcm

from huffpress.analysis.weights.cells import Cell, quoted, shape
from huffpress.huffman.labels import Notation

LONGEST_WEIGHT = 50  # characters
MOST_DIGITS = 200  # of the common denominator, which keeps every sum within a float's range
_ASCII_SIGNS = str.maketrans(
    {"\N{FRACTION SLASH}": "/", "\N{MINUS SIGN}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
)


def _plain(cell: str) -> str:
    """In ASCII, as far as full-width digits, ½ and typographers' signs go."""
    text = unicodedata.normalize("NFKC", cell) if shape([cell]) == "n" else cell
    text = text.translate(_ASCII_SIGNS)
    return re.sub(r" (?=[%/])|(?<=/) ", "", text).strip()


def value(text: str, mark: str) -> Fraction | None:
    """The number, if text is one where `mark` is the decimal mark."""
    grouping = "[, '_]" if mark == "." else "[. '_]"
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{grouping}\d{{3}})+"
    number = rf"(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d\d?)?"
    match = re.fullmatch(rf"([-+]?{number})(?:/({number}))?(%?)", text)
    if not match or len(text) > LONGEST_WEIGHT:
        return None
    parts = (re.sub(grouping, "", part).replace(mark, ".") for part in (match[1], match[2] or "1"))
    above, below = map(Fraction, parts)
    return above / below / (100 if match[3] else 1) if below else None


def read_weights(cells: list[Cell], separator: str) -> tuple[list[Fraction], Notation]:
    """The weights are read together, since one may prove which mark is the decimal one."""
    texts = list(map(_plain, cells))
    fitting = ([mark for mark in ".," if value(text, mark) is not None] for text in texts)
    proven = next((marks[0] for marks in fitting if len(marks) == 1), None)
    mark = proven or ("," if separator == ";" else ".")
    other = "," if mark == "." else "."
    has_percent = any(text.endswith("%") for text in texts)
    weights = []
    denominator = 1
    for cell, text in zip(cells, texts, strict=True):
        doubt = re.fullmatch(rf"\+?([1-9]\d?\d?)[{other}](\d\d\d)(%?)", text)  # such as 1,500
        if doubt and not proven:
            whole, part, percent = doubt.groups()
            decimal = f"{whole}{mark}{part}".rstrip("0").rstrip(mark) + percent
            advice = f"write {whole}{part}{percent} or {decimal}"
            raise cell.error(f"{quoted(cell)} is ambiguous; {advice}")
        weight = value(text, mark)
        if weight is None:  # Where the other mark cannot separate thousands, it is a decimal mark.
            weight = value(text, other)
        if weight is None:
            raise cell.error(f"{quoted(cell)} is not a weight such as 5, 0.4, 1/3 or 25%")
        if weight < 0:
            raise cell.error(f"the weight {quoted(cell)} is negative")
        if has_percent and weight > 1 and not text.endswith("%"):
            raise cell.error(f"{quoted(cell)} is ambiguous among percentages; add its %")
        denominator = lcm(denominator, weight.denominator)
        if max(denominator, weight) >= 10**MOST_DIGITS:
            raise cell.error(f"exact sums would need more than {MOST_DIGITS} digits")
        weights.append(weight)
    return weights, _notation(texts, weights)


def _notation(texts: list[str], weights: list[Fraction]) -> Notation:
    """How the table writes its weights, so that sums can be written alike."""
    if denominators := {text.partition("/")[2] for text in texts if "/" in text}:
        only = denominators.pop()
        shared = int(only) if only.isdecimal() and not denominators else 1
        return Notation("fraction", shared)
    are_percent = all(text.endswith("%") for text, w in zip(texts, weights, strict=True) if w)
    return Notation("percent" if are_percent else "decimal")
