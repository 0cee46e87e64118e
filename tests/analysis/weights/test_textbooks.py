"""The ways in which textbooks and course pages print an exercise."""

from fractions import Fraction

import pytest

from huffpress import HuffpressError
from huffpress.analysis.weights import read_table


def table(symbols, weights):
    return dict(zip(symbols, map(Fraction, weights.split()), strict=True))


COUNTS, CHANCES = table("ABC", "24 12 10"), table("abcd", ".4 .3 .2 .1")
SOURCE = table(["x1", "x2", "x3"], "1/2 1/3 1/6")

PRINTED = [
    *((COUNTS, text) for text in [
        "A: 24, B: 12, C: 10",
        "A: 24, B: 12, C: 10.",
        "A: 24, B: 12 and C: 10",
        "A = 24, B = 12, and C = 10.",
        "A:24 B:12 C:10",
        "| **A** | 24 |\n| **B** | 12 |\n| **C** | 10 |\n| **Total** | **46** |",
        "A 24, B 12 and C 10.",
        "A (24), B (12), C (10)",
        "A(24), B(12) and C(10).",
        "A (24)\nB (12)\nC (10)",
        "A - 24, B - 12, C - 10",
        "A \u2013 24\nB \u2013 12\nC \u2013 10",
        "A → 24; B → 12; C → 10",
        "- A: 24\n- B: 12\n- C: 10",
        "• A 24\n• B 12\n• C 10",
        "1. A 24\n2. B 12\n3. C 10",
        "((A 24) (B 12) (C 10))",
        "'((A 24)\n  (B 12)\n  (C 10))",
        "(A, 24), (B, 12) and (C, 10).",
        "(A, 24)\n(B, 12)\n(C, 10)",
        "{(A, 24), (B, 12), (C, 10)}",
        "[(24, 'A'), (12, 'B'), (10, 'C')]",
        '[["A", 24], ["B", 12], ["C", 10]]',
        "S = {A: 24, B: 12, C: 10}",
        "freq = {'A': 24, 'B': 12, 'C': 10}",
        'freq = {\n    "A": 24,\n    "B": 12,\n    "C": 10,\n}',
        "Exercise 4.2\n{A: 24, B: 12, C: 10}",
        "chars = ['A', 'B', 'C']\nfreq = [24, 12, 10]",
        "char arr[] = { 'A', 'B', 'C' };\nint freq[] = { 24, 12, 10 };",
        "Frequencies: A=24, B=12, C=10",
        "| Symbol | Count |\n|-|-|\n| A | 24 |\n| B | 12 |\n| C | 10 |",
        "| Symbol | Count |\n|:-:|:-:|\n| A | 24 |\n| B | 12 |\n| C | 10 |",
        "Symbol | Count\n- | -\nA | 24\nB | 12\nC | 10",
        "| A | B | C |\n|:-|-:|:-:|\n| 24 | 12 | 10 |",
        "| **Symbol** | **Count** |\n|--|--|\n| A | 24 |\n| B | 12 |\n| C | 10 |",
        "+---+----+\n| A | 24 |\n+---+----+\n| B | 12 |\n+---+----+\n| C | 10 |\n+---+----+",
        "Character A B C\nFrequency (in thousands) 24 12 10",
        "Letter\tA\tB\tC\tTotal\nCount\t24\t12\t10\t46",
        "Symbol\tCount\tCode\nA\t24\t\nB\t12\t\nC\t10\t",
        "Table 3.1: Letter counts\nA  24\nB  12\nC  10",
    ]),
    *((CHANCES, text) for text in [
        "(0.4, 0.3, 0.2, 0.1)",
        "{0.4, 0.3, 0.2, 0.1}",
        "p = (0.4, 0.3, 0.2, 0.1).",
        "P(X) = [.4 .3 .2 .1]",
        "(0,4; 0,3; 0,2; 0,1)",
        "0.4, 0.3, 0.2 and 0.1",
        "0.4, 0.3, 0.2, and 0.1.",
        "40%, 30%, 20% and 10%.",
        "Probabilities: 0.4, 0.3, 0.2, 0.1",
        "probabilities 0.4, 0.3, 0.2 and 0.1",
        "a (40%), b (30%), c (20%), d (10%)",
        "A = {a, b, c, d}\nP = {0.4, 0.3, 0.2, 0.1}",
        "{a, b, c, d}\n{0.4, 0.3, 0.2, 0.1}",
        "Symbols: a, b, c and d\nProbabilities: 0.4, 0.3, 0.2 and 0.1.",
        "x a b c d\np(x) 0.4 0.3 0.2 0.1",
        "Zeichen;a;b;c;d\nHäufigkeit;0,4;0,3;0,2;0,1",
    ]),
    (SOURCE, "X = (x1, x2, x3)\nP = (1/2, 1/3, 1/6)"),
    (SOURCE, "x1 = ½, x2 = ⅓ and x3 = ⅙."),
    (SOURCE, "Exercise 3\nx1 1/2\nx2 1/3\nx3 1/6"),
    (SOURCE, "Problem 5.4\nx1, 1/2\nx2, 1/3\nx3, 1/6"),
    (table(["P(1)", "P(2)"], ".4 .6"), "P(1) P(2)\n0.4 0.6"),
    (SOURCE, "x1, x2 and x3\n1/2, 1/3 and 1/6"),
    (table(["P(a)", "P(b)"], ".4 .6"), "P(a) = 0.4 and P(b) = 0.6."),
    (table("ab", ".4 .6"), "(0.4, 0.6)"),
    (table("ab", ".4 .6"), "Probabilities\n(0.4, 0.6)"),
    (table("ab", ".4 .6"), "0.4 and 0.6"),
    (table("ab", ".4 .6"), "p = 0.4, 0.6"),
    (table("123", ".5 .3 .2"), "The loaded die\n1 2 3\n0.5 0.3 0.2"),
    (table("123", ".5 .3 .2"), "X 1 2 3\nP(X) 0.5 0.3 0.2"),
]  # fmt: skip

REFUSED = [
    "Symbol & Count \\\\ \\hline\nA & 24 \\\\\nB & 12 \\\\\nC & 10 \\\\\n\\hline",
    "0.3 0.2 0.1\n0.25 0.1 0.05",
    "30 20 10\n25 11 4",
    "0.3, 0.2, 0.1,\n0.25, 0.1, 0.05",
    "0.3 0.25\n0.2 0.1\n0.1 0.05",
    "A source sends a, b and c with probabilities 0.5, 0.3 and 0.2.",
    "a and b have the probabilities 0.4 and 0.6.",
    "Symbol a b c\nCount 24 12 10\nCode 0 10 11",
    "\ta\tb\tc\nFrequency (in thousands)\t24\t12\t10\nFixed-length codeword\t00\t01\t10",
    "| | x1 | x2 | x3 |\n|-|-|-|-|\n| Frequency | 24 | 12 | 10 |\n| Length | 1 | 2 | 3 |",
]


@pytest.mark.parametrize(("weights", "text"), PRINTED)
def test_an_exercise_is_read_as_it_is_printed(weights, text):
    assert read_table(text.encode())[0].weights == weights


@pytest.mark.parametrize("text", REFUSED)
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(HuffpressError, match=r"^line \d: "):
        read_table(text.encode())
