"""Tables of code words, with and without weights."""

from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from huffpress import HuffpressError
from huffpress.analysis.weights import CODE_HINT, read_code, read_table

CODE = {"a": "0", "b": "10", "c": "011"}
WEIGHTS = {"a": Fraction(1, 2), "b": Fraction(3, 10), "c": Fraction(1, 5)}


def read(text):
    exercise, notes = read_code(text.encode())
    return exercise.code, exercise.weights, notes


@pytest.mark.parametrize(
    "text",
    [
        "a=0 b=10 c=011",
        "a -> 0, b -> 10, c -> 011.",
        "a 0 b 10 c 011",
        '{"a": "0", "b": "10", "c": "011"}',
        "[('a', '0'), ('b', '10'), ('c', '011')]",
        "a,0\r\nb,10\r\nc,011\r\n",
        "0 a\n10 b\n011 c",
        "x;code\na;0\nb;10\nc;011",
        "symbol: code\na: 0\nb: 10\nc: 011",
        "Exercise 3\nsymbol code word\na 0\nb 10\nc 011",
        "| code word | letter |\n|---|---|\n| 0 | a |\n| 10 | b |\n| 011 | c |",
        "symbol,length,code\na,1,0\nb,2,10\nc,3,011",
        "symbol,bits,code\na,1,0\nb,2,10\nc,3,011",
        "no,symbol,code\n1,a,0\n2,b,10\n3,c,011",
        "1. a 0\n2. b 10\n3. c 011",
        "a b c\n0 10 011",
        "x,a,b,c\ncode,0,10,011",
        "symbol a b c\ncode word 0 10 011",
        ",a,b,c\ncode,0,10,011",
    ],
)
def test_code_words_alone(text):
    assert read(text) == (CODE, {}, [])


@pytest.mark.parametrize(
    "text",
    [
        "symbol,probability,code\na,0.5,0\nb,0.3,10\nc,0.2,011",
        "code word;p;x\n0;0,5;a\n10;0,3;b\n011;0,2;c",
        "symbol weight code word\na 1/2 0\nb 3/10 10\nc 1/5 011",
        "Table 1\nletter,percent,length,code\na,50%,1,0\nb,30%,2,10\nc,20%,3,011\nTotal,100%,,",
        "symbol a b c\np .5 .3 .2\ncode 0 10 011",
        "Table 1\nx\ta\tb\tc\ncode\t0\t10\t011\nweight\t.5\t.3\t.2",
    ],
)
def test_with_named_weights(text):
    assert read(text) == (CODE, WEIGHTS, [])


@pytest.mark.parametrize(
    "text",
    [
        "a .5 0\nb .3 10\nc .2 011",
        "a,0,.5\nb,10,.3\nc,011,.2",
        "a = 0 .5\nb = 10 .3\nc = 011 .2",
        "a: 0 .5\nb: 10 .3\nc: 011 .2",
        "a .5 0, b .3 10, c .2 011",
        "(a, .5, 0)\n(b, .3, 10)\n(c, .2, 011)",
        "a b c\n.5 .3 .2\n0 10 011",
    ],
)
def test_weights_without_a_name_get_a_note(text):
    code, weights, (note,) = read(text)
    assert (code, weights) == (CODE, WEIGHTS)
    assert note.endswith("'.5' and those after it are taken as weights")


@pytest.mark.parametrize(
    "text", ["0 10 011", "C = {0, 10, 011}", "0\n10\n011", "code: 0, 10, 011", "0,10,011"]
)
def test_words_without_symbols(text):
    assert read(text) == (CODE, {}, ["line 1: code words alone, so the symbols are a, b, ..."])


@pytest.mark.parametrize(
    "text", ["1=0 2=10", "code,symbol\n0,1\n10,2", "symbol 1 2\ncode 0 10", "x code\n1 0\n2 10"]
)
def test_symbols_may_be_numbers(text):
    assert read(text) == ({"1": "0", "2": "10"}, {}, [])


@pytest.mark.parametrize(
    "table", ["symbol code\na 0\nb 10\nc 011", "x a b c\ncode 0 10 011", "a 5 0\nb 3 10\nc 2 011"]
)
def test_a_row_above_the_table_gets_a_note(table):
    code, _, notes = read("my homework\n" + table)
    assert (code, notes[0]) == (CODE, "line 1: 'my homework' is taken as a heading")


def test_weights_that_count_up_are_no_row_numbers():
    assert read("a 1 00\nb 2 01\nc 3 1")[1] == {"a": 1, "b": 2, "c": 3}


def test_a_header_tells_weights_that_look_like_words():
    assert read("symbol code count\na 0 10\nb 1 1") == ({"a": "0", "b": "1"}, {"a": 10, "b": 1}, [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty; a table of code words is like a=0 b=10"),
        ("a=0\nb=12", "line 2: '12' is not a code word"),
        ("a=0\na=1", "line 2: a is repeated from line 1"),
        ("a 0\nbee\nc 11", "line 2: 'bee' has no code word"),
        ("a b c\n0 10", "line 2: the code words do not match the symbols"),
        ("a 10 0\nb 1 1", "line 1: ambiguous: which column has the code words"),
        ("a 5 0\nb 10\nc 2 11", "line 2: 'b 10' has 2 cells, where others have 3"),
        ("a 0\nb 3 10\nc 2 11", "line 1: 'a 0' has 2 cells"),
        ("one 0\ntwo 3 10\nsix 2 11", "line 1: 'one 0' has 2 cells"),
        ("a x 0\nb 3 10\nc 2 11", "line 1: 'x' is not a weight"),
        ("a 5 0\nb 3 12\nc 2 11", "line 2: '12' is not a code word"),
        ("symbol count code\na 10 0\nb 1 12", "line 3: '12' is not a code word"),
        ("symbol count code\na 5\nb 3 10\nc 2 11", "line 2: 'a 5' has 2 cells"),
        ("a 5 0\nb -3 10", "line 2: the weight '-3' is negative"),
        ("symbol a b c\ncode 0 10", "line 2: 'code 0 10' has 3 cells, where others have 4"),
        ("a=1 b=" + "0" * 101, "line 1: a code word may have up to 100 bits"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, cause):
    with pytest.raises(HuffpressError, match=cause):
        read(text)


def test_the_longest_word():
    assert read("a=1 b=" + "0" * 100)[0]["b"] == "0" * 100


@pytest.mark.parametrize(
    ("text", "is_due"),
    [
        ("a=0 b=10 c=110 d=111", True),
        ("a=01 b=10", True),
        ("a=10 b=11 c=100", False),
        ("a=0 b=1 c=1", False),
        ("a=0 b=10 c=12", False),
        ("a=01", False),
    ],
)
def test_weights_that_look_like_code_words_get_a_hint(text, is_due):
    assert read_table(text.encode())[1] == [CODE_HINT] * is_due


CELLS = ["a", "b", "0", "1", "10", "2", ".5", "=", ":", "code", "word", "symbol", "p", "total", ""]


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=5), st.sampled_from(" ,|"))
def test_any_table_is_a_code_or_a_clear_error(rows, separator):
    with suppress(HuffpressError):
        code, weights, _ = read("\n".join(map(separator.join, rows)))
        assert code and all(word and not word.strip("01") for word in code.values())
        assert not weights or weights.keys() == code.keys()
