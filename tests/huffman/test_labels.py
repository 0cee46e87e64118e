"""How symbols and weights are written."""

from fractions import Fraction

import pytest

from huffpress.huffman.labels import Notation, columns, label


@pytest.mark.parametrize(
    ("symbol", "shown"),
    [
        (32, "space"),
        (126, "~"),
        (127, r"\x7f"),
        (128, r"\x80"),
        ("\t", r"\t"),
        ("\x1b[2J", r"\x1b[2J"),
        ("a\nb", r"a\nb"),
        ("\x80", "U+0080"),
        ("\u00a0", "U+00A0"),
        ("a\u202e", "aU+202E"),
        ("\ud800", "U+D800"),
        ("\u0301", "U+0301"),
        ("\u093f", "U+093F"),
        ("\u200d", "U+200D"),
        ("\u1160", "U+1160"),  # a letter that takes no room
        ("x\u0301", "x\u0301"),
        ("👩\u200d🔬", "👩\u200d🔬"),
        (" a", '" a"'),
        ("", '""'),
    ],
)
def test_a_label_is_visible_and_inert(symbol, shown):
    assert label(symbol) == shown


@pytest.mark.parametrize("text", ["\ud55c", "\u1112\u1161\u11ab", "👍", "👍\U0001f3fd"])
def test_what_joins_a_wide_character_adds_no_width(text):
    assert columns(text) == 2


@pytest.mark.parametrize(
    ("notation", "weight", "shown"),
    [
        (Notation(), 1200, "1,200"),
        (Notation(), 0, "0"),
        (Notation(), Fraction(1, 1024), "0.0009765625"),
        (Notation(), Fraction(10**20 + 1, 10**20), "1.00000000000000000001"),
        (Notation(), Fraction(1, 3), "1/3"),
        (Notation(), 0.1 + 0.2, "0.3"),
        (Notation("percent"), Fraction(1, 8), "12.5%"),
        (Notation("percent"), Fraction(1, 3), "1/3"),
        (Notation("fraction"), Fraction(1, 8), "1/8"),
        (Notation("fraction", 8), Fraction(1, 2), "4/8"),
        (Notation("fraction", 8), Fraction(1, 3), "1/3"),
        (Notation("none"), 5, ""),
    ],
)
def test_weights_are_written_exactly(notation, weight, shown):
    assert notation.weight(weight) == shown
