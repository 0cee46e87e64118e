"""explain --code, against answers worked by hand."""

import re
from pathlib import Path

import click
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lessons import Picture, section

from huffpress.analysis.explain.encode_decode import Readings
from huffpress.analysis.weights import CODE_HINT

CODE = "a=0 b=10 c=110 d=111"
CLASHING = "a=0 b=01 c=10"


@pytest.fixture
def judge(report):
    return lambda text, *more, **options: report(
        "explain", "--code", "--text", text, *more, **options
    )


def test_a_complete_prefix_code(judge, report):
    told = judge(CODE, "--encode", "bad", "--decode", "010110111")
    assert section(told, "It is prefix") == ["It is prefix-free: no code word begins another"]
    assert section(told, "It is complete")[::2] == [
        "It is complete: Kraft's sum is 1",
        "  1/2 + 1/4 + 2/8 = 1",
    ]
    assert section(told, "The tree")[1:] == [
        "  *",
        "  +-0 a  0",
        "  `-1 *",
        "      +-0 b  10",
        "      `-1 *",
        "          +-0 c  110",
        "          `-1 d  111",
    ]
    assert section(told, "Encoding")[-1] == "  = 100111"
    assert section(told, "Decoding")[-1] == "  = abcd"
    assert ("optimal" in told, report.said) == (False, "")


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("a=00 b=01 c=110", ["It is not complete: Kraft's sum is 5/8", "room for the word 10."]),
        ("a=1", ["It is prefix-free", "Kraft's sum is 1/2", "room for the word 0."]),
        (CLASHING, ["not prefix-free: a=0 begins b=01", "sum is 1, but", "some prefix-free code"]),
        ("a=0 b=1 c=1", ["b=1 is the same as c=1", "sum is 3/2", "above 1", "`-1 b, c  1"]),
        ("a=1 b=10", ["  `-1 a  1\n      +-0 b  10\n"]),
    ],
)
def test_codes_that_fall_short(judge, text, answers):
    told = judge(text)
    assert [answer for answer in answers if answer not in told] == []
    assert "It is complete" not in told


@pytest.mark.parametrize(
    ("words", "verdict", "mean"),
    [
        ("1 01 000 001", "It is optimal", "14 over 8: 1.7500"),
        ("00 01 10 11", "It is not optimal: Huffman's code is shorter", "16 over 8: 2.0000"),
        ("0 01 011 111", "It is not optimal, since it is not prefix-free", "14 over 8: 1.7500"),
    ],
)
def test_with_weights_it_is_compared_with_huffmans(judge, words, verdict, mean):
    lines = section(judge(f"symbol a b c d\ncount 4 2 1 1\ncode {words}"), verdict)
    assert lines[1:3] == [
        f"  The mean length is {mean} bits.",
        "  Huffman's is 14 over 8: 1.7500 bits. The entropy is 1.7500.",
    ]
    assert lines[3:] == ["  Huffman's code: a=0 b=10 c=110 d=111"] * ("not" in verdict)


def test_a_lone_symbol_is_optimal_with_one_bit(judge):
    assert "It is optimal" in judge("symbol weight code\na 5 1")
    assert "It is not optimal" in judge("symbol weight code\na 5 11")


@pytest.mark.parametrize(
    ("bits", "why"), [("011", "11, and that only begins a code word"), ("010", "10, and no code")]
)
def test_bits_that_are_left_over(judge, report, bits, why):
    assert f"= a\n  Bits are left over from bit 2 of 3: {why}" in judge(
        "a=0 b=110", "--decode", bits, status=1
    )
    assert report.said == "huffpress: --decode: bits are left over from bit 2 of 3\n"


def test_bits_of_a_code_that_is_not_prefix_free(judge, report):
    assert judge(CLASHING, "--decode", "011001").endswith("= bcb\n")
    told = judge(CLASHING, "--decode", "010", "--encode", "ac", status=1)
    assert sorted(re.findall("= ([a-c]+)", told)) == ["ac", "ba"]
    assert report.said == "huffpress: --decode: the bits have more than one reading\n"
    assert "another reading" in told and "another reading" not in judge(CLASHING, "--encode", "b")


@given(st.lists(st.text("01", min_size=1, max_size=3), min_size=1), st.text("01", max_size=7))
def test_readings_are_those_of_an_exhaustive_search(words, bits):
    code = dict(enumerate(words[:4]))

    def search(rest):
        fitting = [(s, rest[len(word) :]) for s, word in code.items() if rest.startswith(word)]
        return [(s, *more) for s, left in fitting for more in search(left)] if rest else [()]

    readings = Readings(bits, code)
    assert readings.nbits == max(end for end in range(len(bits) + 1) if search(bits[:end]))
    every, found = set(search(bits[: readings.nbits])), set(map(tuple, readings.found))
    assert found <= every and len(found) == min(len(every), 2)


def test_a_page_draws_the_tree_and_keeps_symbols_as_text(judge):
    judge("<b>=0 &=01 c=11", "-o", "code.html")
    page = Path("code.html").read_text("utf-8")
    (picture,) = re.findall("<svg.*?</svg>", page, re.DOTALL)
    assert Picture(picture).captions() == {"": "", "0": "<b>", "01": "&", "1": "", "11": "c"}
    assert "not prefix-free: &lt;b&gt;=0 begins &amp;=01" in page


@pytest.mark.parametrize(("nwords", "is_drawn"), [(64, True), (65, False)])
def test_a_large_tree_is_drawn_only_with_all(judge, nwords, is_drawn):
    text = " ".join(f"s{number}={number:07b}" for number in range(nwords))
    assert (
        "s0  0000000" in section(judge(text), "The tree")[-1 if not is_drawn else 8]
    ) == is_drawn
    assert "s0  0000000" in judge(text, "--all")


@pytest.mark.parametrize("flags", [["--weights"], []])
def test_a_code_without_its_flag_gets_a_hint(report, flags):
    report("explain", *flags, "--text", CODE)
    assert report.said.count("\n") == 1 and CODE_HINT in report.said


@pytest.mark.parametrize("other", [["--chars"], ["--preset", "french"]])
def test_what_does_not_go_with_it(judge, other):
    with pytest.raises(click.UsageError, match="--code"):
        judge(CODE, *other)
