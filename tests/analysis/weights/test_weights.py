"""Tables of weights, in the forms that people type and save."""

import csv
import io
from fractions import Fraction

import pytest
from commands import make
from hypothesis import given
from hypothesis import strategies as st

from huffpress import HuffpressError
from huffpress.analysis.weights import MAX_SIZE, read_table

ABC = {"a": 5, "b": 9, "c": 12}
CHANCES = {"a": Fraction(1, 2), "b": Fraction(3, 10), "c": Fraction(1, 5)}


def read(text, notes=()):
    exercise, made = read_table(text if isinstance(text, bytes) else text.encode())
    assert made == list(notes)
    return exercise.weights


@pytest.mark.parametrize(
    "text",
    [
        "a=5 b=9 c=12",
        "a = 5, b = 9, c = 12",
        "a=5,b=9;c=12;",
        "a:5 b:9\nc:12",
        "a: 5\nb: 9\nc: 12\n",
        "symbol: weight\na: 5\nb: 9\nc: 12\n",
        "a -> 5, b => 9, c → 12",
        '{"a": 5, "b": 9, "c": 12}',
        '{\n  "a": 5,\n  "b": 9,\n  "c": 12\n}\n',
        "{'a': 5, 'b': 9, 'c': 12}",
        "[(a, 5); (b, 9); (c, 12)]",
        "[('a', 5), ('b', 9), ('c', 12)]",
        "a 5 b 9 c 12",
        "a 5, b 9; c 12",
        "a,5,b,9\nc,12",
        "a 5\nb 9\nc 12",
        "  a    5\n  b    9\n  c   12\n",
        "a\t5\r\nb\t\t9\r\nc\t12\r\n\x1a",
        "a,5\rb,9\rc,12",
        "a, 5\nb, 9\nc , 12",
        '"a","5"\n"b", "9"\n“c”,12',
        "a;5;\n;;\nb;9;\n\n   \nc;12;\n;;\n",
        'a,5\n"",""\nb,9, \nc,12',
        ",,\n,a,5\n,b,9\n,c,12",
        "      5 a\n      9 b\n     12 c\n",
        "Character\tCount\na\t5\nb\t9\nc\t12",
        "x,p(x)\na,5\nb,9\nc,12",
        "Letter,How often\na,5\nb,9\nc,12",
        "sep=;\nLettre;Fréquence\na;5\nb;9\nc;12",
        "Exercise 3: Huffman codes\n\nsymbol weight\na 5\nb 9\nc 12",
        "Letter frequencies of 2024\na,5\nb,9\nc,12",
        "Table 2.\na=5 b=9 c=12",
        "# from the lecture of 3 May\na 5\nb 9\n## the last one\nc 12",
        "```csv\na,5\nb,9\nc,12\n```",
        "| symbol | weight |\n|:--|---:|\n| a | 5 |\n| b | 9 |\n| c | 12 |",
        "symbol  count\n======  =====\na  5\nb  9\nc  12",
        "weight,note,symbol\n5,,a\n9,rare,b\n12,7,c",
        "symbol,weight,note\na,5\nb,9,rare\nc,12",
        ",symbol,weight\n0,a,5\n1,b,9\n2,c,12",
        "0,a,5\n1,b,9\n2,c,12",
        "1 a 5\n2 b 9\n3 c 12",
        "symbol | weight\n| a | 5\n| b | 9 |\nc | 12 |",
        "a;5\n" + ";;\n" * 3 + '"";""\nb;9\nc;12',
        "x,y,p\na,5\nb,9\nc,12",
        "a b c\n5 9 12",
        "5 9 12\na b c",
        "Table 1\na,b,c\n5,9,12",
        "symbol;a;b;c\nweight;5;9;12",
        "x a b c\np 5 9 12",
        "Name a b c\nValue 5 9 12",
        "Source symbol a b c\nNumber of occurrences 5 9 12",
        ",a,b,c\ncount,5,9,12",
        "|  | a | b | c |\n|---|---|---|---|\n| count | 5 | 9 | 12 |",
        "symbols: a, b, c\nweights: 5, 9, 12",
        "symbols: a b c\nweights: 5 9 12",
        "a=5.0 b=+9 c=1.2E+01",
        "a=\uff15\uff0e\uff10 b=18/2 c=12.",
    ],
)
def test_layouts(text):
    assert read(text) == ABC


@pytest.mark.parametrize(
    "text",
    [
        "a=.5 b=0.3 c=2e-1",
        "a=0,5 b=0,3 c=0,2",
        "a=0,5, b=0,3, c=0,2",
        "a: 0,5\nb: 0,3\nc: 0,2",
        "a;0,5\nb;0,3\nc;,2",
        "a 0,5\nb 0,3\nc 0,2",
        "a\t0,5\nb\t0.3\nc\t0,2",
        'a,"0,5"\nb,"0,3"\nc,"0,2"',
        "a b c\n0,5 0,3 0,2",
        "a=1/2 b=3 / 10 c=⅕",
        "a ½\nb 3 / 10\nc 1\u20445",
        "a=50% b=30 % c=20.0%",
        "a 50 %\nb 30\u00a0%\nc 20\u202f%",
        "a=1/2 b=30% c=0.2",
    ],
)
def test_weights_are_exact(text):
    assert read(text) == CHANCES


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("a=1.234 b=2", ["1.234", "2"]),
        ("a;1,234\nb;2", ["1.234", "2"]),
        ("a;0.125\nb;2", ["0.125", "2"]),
        ("a\t1,234\nb\t0,5", ["1.234", "0.5"]),
        ("a\t1,234\nb\t0.5", ["1234", "0.5"]),
        ("a\t1,234\nb\t1,000,000", ["1234", "1000000"]),
        ("a;1.234\nb;1.000,5", ["1234", "1000.5"]),
        ("a;1 234,5\nb;12\u00a0000", ["1234.5", "12000"]),
        ("a 1\u202f234\nb 1\u2019000", ["1234", "1000"]),
        ("a=0.5 b=0,25", ["0.5", "0.25"]),
        ("a=1_000 b=0", ["1000", "0"]),
        ("a=0 b=100%", ["0", "1"]),
        ("a=1 b=100%", ["1", "1"]),
        ("a=150% b=100%", ["1.5", "1"]),
    ],
)
def test_one_weight_shows_how_another_is_meant(text, weights):
    assert list(read(text).values()) == list(map(Fraction, weights))


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        ("1 count\n2 sum", ["count", "sum"]),
        ("(a: 1) (b: 2)", ["a", "b"]),
        ('{"}": 1, "{": 2}', ["}", "{"]),
        ("(P(a), 1)\n(P(b), 2)", ["P(a)", "P(b)"]),
        ("the 1 and 2", ["the", "and"]),
        ("the = 1, and = 2", ["the", "and"]),
        ("(=1 )=2", ["(", ")"]),
        ("( )\n1 2", ["(", ")"]),
        ("[a] [b]\n1 2", ["[a]", "[b]"]),
        ("(a,b) 1\n(b,a) 2", ["(a,b)", "(b,a)"]),
        ("- 1\n. 2", ["-", "."]),
        ("a---b 1\n+: 2", ["a---b", "+:"]),
        ("  New York    1\n  Le Havre     2", ["New York", "Le Havre"]),
        ("symbol,note,count\na,x,1\nb,y,2", ["a", "b"]),
        ("table 1\nox 2", ["table", "ox"]),
        ("symbol 7 8\nvalue 1 2", ["7", "8"]),
        ("symbol,size\n7,1\n8,2", ["7", "8"]),
        ("word cat\n1 2", ["word", "cat"]),
        ("Letter frequencies\nx 7 8\np 1 2", ["7", "8"]),
        ("the=1 cat=2", ["the", "cat"]),
        ("table 1\nchair 2", ["table", "chair"]),
        ("space 1\ne 2", ["space", "e"]),
        ("New York,1\nParis,2", ["New York", "Paris"]),
        ("New York: 1\nParis: 2", ["New York", "Paris"]),
        ("New York  1\nLe Havre  2", ["New York", "Le Havre"]),
        ('"New York" 1\n«Le Havre» 2', ["New York", "Le Havre"]),
        ("name,count\nGroup 1,1\nGroup 2,2", ["Group 1", "Group 2"]),
        ("' '=1 \"=\"=2", [" ", "="]),
        (",=1 ;=2", [",", ";"]),
        ("a=1, :=2", ["a", ":"]),
        ("==1 %=2", ["=", "%"]),
        ("\"=1 '=2", ['"', "'"]),
        (", 1\n; 2", [",", ";"]),
        ("# 1\n- 2", ["#", "-"]),
        ("#tag 1\n| 2", ["#tag", "|"]),
        (" ,1\nb,2", [" ", "b"]),
        ('"""",1\n"\\",2', ['"', "\\"]),
        (r'{"\u00e9": 1, "\"": 2}', ["é", '"']),
        (r"\n=1 '\t'=2", ["\n", "\t"]),
        ("e\u0301=1 中=2", ["é", "中"]),
        ("7=1,8=2", ["7", "8"]),
        ("7 = 1,8 = 2", ["7", "8"]),
        ("7 1\nb 2", ["7", "b"]),
        ("a b\n1 2", ["a", "b"]),
        ("e f\n1 2", ["e", "f"]),
        ("table=1 x=2", ["table", "x"]),
        ("digit,count\n7,1\n8,2", ["7", "8"]),
        ("count,digit\n1,7\n2,8", ["7", "8"]),
        ("x 7 8\np 1 2", ["7", "8"]),
        ("weight 1 2\nsymbol 7 8", ["7", "8"]),
        ("a=1 total=2", ["a", "total"]),
        ("symbol,weight\nword,1\ncount,2", ["word", "count"]),
    ],
)
def test_symbols(text, symbols):
    assert read(text) == dict(zip(symbols, (1, 2), strict=True))


@pytest.mark.parametrize(
    ("symbols", "weights"),
    [("1 2 3", "5 9 12"), ("30 20 10", "25 11 5"), ("1 2 3", "50 30 14"), ("1 0 -1", ".25 .5 .25")],
)
def test_bare_numbers_are_symbols_with_a_note(symbols, weights):
    pairs = list(zip(symbols.split(), weights.split(), strict=True))
    note = (
        f"line 1: numbers are taken as symbols, as in '{'='.join(pairs[0])}'; "
        "if all are weights, write them on one line"
    )
    for text in f"{symbols}\n{weights}", "\n".join(map(" ".join, pairs)):
        assert read(text, [note]) == {symbol: Fraction(weight) for symbol, weight in pairs}


def test_numbers_that_are_said_to_be_symbols():
    for text in "30=25 20=11 10=4", "x 30 20 10\np 25 11 4", "x,p\n30,25\n20,11\n10,4":
        assert read(text) == {"30": 25, "20": 11, "10": 4}
    assert read("(30, 25), (20, 11)") == read("(30, 25)\n(20, 11)") == {"30": 25, "20": 11}
    assert read_table(b"symbol,weight\n1,5")[0].weights == {"1": 5}
    assert read("a=5 b=1 total=5") == {"a": 5, "b": 1, "total": 5}


@given(
    st.dictionaries(
        st.text("ab,;\t \"'=:|#é", min_size=1, max_size=3), st.integers(1, 99), min_size=1
    ),
    st.sampled_from(",;\t"),
)
def test_what_a_csv_writer_quotes_comes_back(weights, separator):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([("symbol", "weight"), *weights.items()])
    assert read(text.getvalue()) == weights


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    note = "line 2: not UTF-8, so read as Windows-1252; save it as UTF-8 if symbols look wrong"
    found = read("a\t1\r\ncréée\t2\r\n€\t3\r\n".encode(encoding), [note] * (encoding == "cp1252"))
    assert found == {"a": 1, "créée": 2, "€": 3}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("5 9 12", "line 1: weights alone, so the symbols are a, b, ..."),
        ("[5, 9, 12]", "line 1: weights alone, so the symbols are a, b, ..."),
        ("weights\n5\n9\n12", "line 2: weights alone, so the symbols are a, b, ..."),
        ("Exercise 3\na 5\nb 9\nc 12", "line 1: 'Exercise 3' is taken as a heading"),
        ("A small one\na 5\nb 9\nc 12", "line 1: 'A small one' is taken as a heading"),
        ("Mine\na b c\n5 9 12", "line 1: 'Mine' is taken as a heading"),
        ("cat many\na 5\nb 9\nc 12", "line 1: 'cat many' is taken as a heading"),
        ("Year,2024\nsymbol,weight\na,5\nb,9\nc,12", "line 1: 'Year 2024' is taken as a heading"),
        ("a,5\nb,9\nc,12\nTotal,26", "line 4: Total is the sum of the others, so is left out"),
        ("a b c sum\n5 9 12 26", "line 1: sum is the sum of the others, so is left out"),
    ],
)
def test_what_is_assumed_is_said(text, note):
    assert read(text, [note]) == ABC


def test_a_total_below_two_weights():
    note = "line 3: sum is the sum of the others, so is left out"
    assert read("a;1,125\nb;1,375\nsum;2,500", [note]) == {"a": 1.125, "b": 1.375}


def test_numbers_of_several_digits_may_end_in_a_comma():
    assert read("a 10, b 0.25; c 7") == {"a": 10, "b": 0.25, "c": 7}


def test_many_weights_alone_are_numbered():
    assert list(read_table(b"1 " * 26)[0].weights)[-1] == "z"
    assert list(read_table(b"1 " * 27)[0].weights)[::26] == ["s01", "s27"]
    assert read_table(b"3 4")[0].weights == read_table(b"3\n4")[0].weights == {"a": 3, "b": 4}


LACKS = " has no weight; write a=5 b=9, two columns or two rows"
FORMS = " is not one symbol and one weight; write a=5 b=9, two columns or two rows"
NUMBERS = (
    "line 1: ambiguous: are these numbers symbols, or weights? "
    "Write pairs such as '{}', or else all weights on one line"
)
NO_WEIGHT = " is not a weight such as 5, 0.4, 1/3 or 25%"
QUOTE = FORMS + ", with quotes round a cell that holds the separator"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty; a table of weights is like a=5 b=9"),
        ("a,1\nb,2\0\n", "is not text, so it is no table of weights"),
        (b"a,1\n\x81,2", "line 2: this is not text in an encoding that is known; save it as UTF-8"),
        (
            b"\xff\xfea\0\n\0b",
            "line 2: this is not text in an encoding that is known; save it as UTF-8",
        ),
        *(
            (data, "line 2: this is not text in an encoding that is known; save it as UTF-8")
            for data in (
                "a,1\n中,2".encode("gbk"),
                "a,1\nлюди,2".encode("cp1251"),
                b"\xe9,1\nd\xc3\xa9,2",
            )
        ),
        ("symbol,a,b,c\nweight,n/a,2,3", "line 2: 'n/a'" + NO_WEIGHT),
        ("symbol,weight\na,\nb,", "line 2: 'a'" + LACKS),
        ("a=5\n\nb=1 a=2", "line 3: a is repeated from line 1"),
        ("a b a\n1 2 3", "line 1: a is repeated from line 1"),
        ("é=1\ne\u0301=2", "line 2: é is repeated from line 1"),
        ("a=5\nb=-1", "line 2: the weight '-1' is negative"),
        ("a b\n5 \u22120.5", "line 2: the weight '\u22120.5' is negative"),
        ("a=0\nb=0", "line 1: every weight is 0"),
        ("a=five b=9", "line 1: 'five'" + NO_WEIGHT),
        ("a,NaN\nb,9", "line 1: 'NaN'" + NO_WEIGHT),
        ("cat,5O\ndog,9", "line 1: '5O'" + NO_WEIGHT),
        ("word,count\ncat,n/a\ndog,9", "line 2: 'n/a'" + NO_WEIGHT),
        ("1 5\n2 x\n3 4", "line 2: 'x'" + NO_WEIGHT),
        ("a b c\nx 2 3", "line 2: 'x'" + NO_WEIGHT),
        ("a b c\n1 x 3", "line 2: 'x'" + NO_WEIGHT),
        ("a=1/0", "line 1: '1/0'" + NO_WEIGHT),
        ("a=1½", "line 1: '1½'" + NO_WEIGHT),
        ("a=2²", "line 1: '2²'" + NO_WEIGHT),
        ("a=1.2.3", "line 1: '1.2.3'" + NO_WEIGHT),
        ("a=1e999999999", "line 1: '1e999999999'" + NO_WEIGHT),
        ("a=" + "9" * 51, f"line 1: '{'9' * 40}...'" + NO_WEIGHT),
        ("a=1e99/1e-99 b=999e99/1e-99", "line 1: exact sums would need more than 200 digits"),
        ("a\nb 9\nc 1", "line 1: 'a'" + LACKS),
        ("a 5\nb 9\nc", "line 3: 'c'" + LACKS),
        ("a,5\n,9", "line 2: '9'" + FORMS),
        ("7", "line 1: '7'" + FORMS),
        ("cat 5\ndog,9\nant,1", "line 1: 'cat 5'" + FORMS),
        ("d=2\na=5 b c=1\ne=1", "line 2: 'a=5 b c=1'" + FORMS),
        (
            "weights a=5 b=9\nc=1\nd=2",
            "line 1: 'weights a=5 b=9'" + FORMS,
        ),
        ('""=5 b=1', "line 1: a symbol must have 1 to 100 characters"),
        ("x" * 101 + "=1", "line 1: a symbol must have 1 to 100 characters"),
        ("a,0,5\nb,0,3\nc,0,2", "line 1: 'a 0 5'" + QUOTE),
        ("New York 5\nParis 3", "line 1: 'New York 5'" + QUOTE),
        (
            "letter,count,probability\na,1,.25\nb,3,.75",
            "line 2: 'a 1 .25'" + QUOTE,
        ),
        (
            "a,0,4\nb,1,6",
            "line 2: ambiguous: three columns, or two rows? Keep only symbols and weights",
        ),
        ("1 2\n3 4", "line 2: ambiguous: two rows, or two columns? Write pairs such as 1=5 2=9"),
        ("a b c\n1 2", "line 2: the weights do not match the symbols of line 1: 2 for 3"),
        ("a b c d\np 1 2", "line 2: the weights do not match the symbols of line 1: 2 for 4"),
        ("a 5 times\nb 9\nc 1", "line 1: 'a 5 times'" + QUOTE),
        ("a=" + "x" * 40, f"line 1: '{'x' * 40}'" + NO_WEIGHT),
        ("a=" + "x" * 41, f"line 1: '{'x' * 40}...'" + NO_WEIGHT),
        ("note,symbol,count\nx,a,1\nx,b,2\nx,c,-3", "line 4: the weight '-3' is negative"),
        ("symbol,note,count\na,x,1\nb,y", "line 3: 'b'" + LACKS),
        ("0,a,1\n1,b,-2", "line 2: the weight '-2' is negative"),
        ("3,a,1\n7,b,2\n9,c,4", "line 1: '3 a 1'" + QUOTE),
        ("a=40%\nb=2", "line 2: '2' is ambiguous among percentages; add its %"),
        ("1\n-2\n3", "line 2: the weight '-2' is negative"),
        ("a b c\n1 2 x", "line 2: 'x'" + NO_WEIGHT),
        ("a=2\nb=1,500", "line 2: '1,500' is ambiguous; write 1500 or 1.5"),
        ("a=1.234\nb=12,345", "line 2: '12,345' is ambiguous; write 12345 or 12.345"),
        ("a=1,000%\nb=2%", "line 1: '1,000%' is ambiguous; write 1000% or 1%"),
        ("30 20 10\n25 11 4", NUMBERS.format("30=25")),
        ("0,5;0,1\n0,2;0,1\n0,05;0,05", NUMBERS.format("0,5=0,1")),
        ("a;2\nb;1.500", "line 2: '1.500' is ambiguous; write 1500 or 1,5"),
        ("a=40%\nb=60", "line 2: '60' is ambiguous among percentages; add its %"),
        (
            "a,33\nb,33\nc,33\nTotal,100",
            "line 4: Total is ambiguous, as it is not the sum of the others; "
            "remove it or, if it is a symbol, put it first",
        ),
    ],
)
def test_a_fault_is_named_with_its_line(text, message):
    with pytest.raises(HuffpressError) as caught:
        read(text)
    assert str(caught.value) == message


def test_the_limits(report):
    assert read("x" * 100 + "=" + "9" * 50) == {"x" * 100: 10**50 - 1}
    with pytest.raises(HuffpressError, match="line 2: exact sums would need more than 200 digits"):
        read("a=1e-99/1e99\nb=1/101")
    assert report.json("--weights", make("full", b"a=1".ljust(MAX_SIZE)))["counts"] == {"a": 1}
    assert report.error("tree", "--weights", make("over", b"a=1".ljust(MAX_SIZE + 1))) == (
        "over: is too large for a table of weights; the limit is 262144 bytes"
    )


def test_too_many_symbols(monkeypatch):
    monkeypatch.setattr("huffpress.analysis.weights.MOST_SYMBOLS", 3)
    assert read("a=5 b=9 c=12") == ABC
    with pytest.raises(HuffpressError, match="line 2: too many symbols; the limit is 3"):
        read("a=5 b=9 c=12\nd=1")


@given(st.lists(st.sampled_from([*'ab10.,;:=/%"\t\n |#-()[]{}', "count", "symbol", "total"])))
def test_any_text_is_a_table_or_an_error_of_one_line(parts):
    try:
        exercise, _ = read_table("".join(parts).encode())
    except HuffpressError as error:
        assert str(error).startswith(("line ", "is empty")) and "\n" not in str(error)
    else:
        assert exercise.code.keys() == exercise.weights.keys()
