"""explain, against steps worked by hand."""

import re
from pathlib import Path

import click
import pytest
from commands import make, posix
from lessons import TEXTBOOK, section

import huffpress
from huffpress.cli import reports
from huffpress.huffman.bits import new_bits

CLASSIC = "the words and header of --method classic. The other methods use a tree of the same "
MANY = "".join(chr(ord("0") + n) * (n + 1) for n in range(40))  # weights 1 to 40


def flowing(lines):
    return " ".join(" ".join(lines).split())


def test_caba(report):
    assert report("explain", "--text", "caba").splitlines() == [
        "The forest: merge the two lightest trees until one is left",
        "  Start with a leaf for each symbol, lightest first:",
        "      [b]:1 [c]:1 [a]:2",
        "  1. Merge [b]:1 and [c]:1 into [b c]:2",
        "      [a]:2 [b c]:2",
        "  2. Merge [a]:2 and [b c]:2 into [a b c]:4",
        "      [a b c]:4",
        "",
        "The code: a symbol's path from the root, 0 for left and 1 for right",
        "  symbol  count  length  count x length  code word",
        "  a           2       1               2  0",
        "  b           1       2               2  10",
        "  c           1       2               2  11",
        "  (all)       4                       6",
        "",
        "The message: 6 bits, or 8 at fixed length",
        "  c  a b  a",
        "  11 0 10 0",
        "  = 110100",
        "",
        "The tree header: 29 bits",
        "  In preorder, 0 for an inner node, 1 and the eight bits of a leaf's symbol:",
        "  0 1[a] 0 1[b] 1[c]",
        "  In text form, the left transitions and then the right ones:",
        "  x,a,,y,b,,,x,y,,y,c",
        "  These are the words and header of --method classic. The other methods use a",
        "  tree of the same lengths in another shape.",
    ]


@pytest.mark.parametrize(
    ("how", "steps", "message"),
    [
        (
            ["--text", "HELLOOOO"],
            ["[E]:1 and [H]:1 into [E H]:2", "[L]:2 and [E H]:2 into [L E H]:4",
             "[O]:4 and [L E H]:4 into [O L E H]:8"],
            "14 bits, or 16",
        ),
        (
            ["--text", "bonneannee"],
            ["[a]:1 and [b]:1 into [a b]:2", "[o]:1 and [a b]:2 into [o a b]:3",
             "[e]:3 and [o a b]:3 into [e o a b]:6", "[n]:4 and [e o a b]:6 into [n e o a b]:10"],
            "21 bits, or 30",
        ),
        (
            ["--weights", "--text", "a=1 b=2 c=3 d=4 e=5"],
            ["[a]:1 and [b]:2 into [a b]:3", "[c]:3 and [a b]:3 into [c a b]:6",
             "[d]:4 and [e]:5 into [d e]:9", "[c a b]:6 and [d e]:9 into [c a b d e]:15"],
            "33 bits, or 45",
        ),
        (
            ["--weights", "--text", "a=.1 b=.2 c=.7"],
            ["[a]:0.1 and [b]:0.2 into [a b]:0.3", "[a b]:0.3 and [c]:0.7 into [a b c]:1"],
            "1.3000 bits per symbol, or 2",
        ),
        (
            ["--weights", "--text", "a=1/6 b=1/3 c=1/2"],
            ["[a]:1/6 and [b]:1/3 into [a b]:1/2", "[c]:1/2 and [a b]:1/2 into [c a b]:1"],
            "1.5000 bits per symbol, or 2",
        ),
        (
            ["--weights", "--text", "a=1/10 b=3/10 c=6/10"],
            ["[a]:1/10 and [b]:3/10 into [a b]:4/10", "[a b]:4/10 and [c]:6/10 into [a b c]:1"],
            "1.4000 bits per symbol, or 2",
        ),
        (
            ["--weights", "--text", "'New York'=0 Paris=100%"],
            ['["New York"]:0% and [Paris]:100% into ["New York" Paris]:100%'],
            "1.0000 bits per symbol, or 1",
        ),
        (["--chars", "--text", "été"], ["[t]:1 and [é]:2 into [t é]:3"], "3 bits, or 3"),
        (["--text", "a" * 999 + "b"],
         ["[b]:1 and [a]:999 into [b a]:1000"], "1,000 bits, or 1,000"),
        (["--text", "aaa"], [], "0 bits, or 0"),
    ],
)  # fmt: skip
def test_the_merges(report, how, steps, message):
    told = report("explain", *how)
    assert re.findall(r"(\d+)\. Merge (.*)", told) == [(str(n), s) for n, s in enumerate(steps, 1)]
    title = "The cost" if "--weights" in how else "The message"
    assert section(told, title)[0] == f"{title}: {message} at fixed length"


def test_a_table_has_a_cost_and_no_message(report):
    told = report("explain", "--weights", "--text", TEXTBOOK)
    assert section(told, "The code")[1:4] == [
        "  symbol  weight  length  weight x length  code word",
        "  a           45       1               45  0",
        "  d           16       3               48  111",
    ]
    assert section(told, "The cost") == [
        "The cost: 224 bits, or 300 at fixed length",
        "  The mean length is 224 over 100: 2.2400 bits. The entropy is 2.2199.",
    ]
    assert "message" not in told
    assert section(told, "The tree header")[0] == "The tree header: 59 bits"


def test_a_lone_symbol(report):
    told = report("explain", "--text", "aaa", "--encode", "aa", "--decode", "01", status=1)
    assert section(told, "The code")[2].split() == ["a", "3", "0", "0", "(empty)"]
    assert len(section(told, "The message")) == 1
    assert section(told, "Encoding") == ["Encoding 2 symbols: 0 bits"]
    assert section(told, "Decoding") == [
        "Decoding 2 bits: 0 symbols",
        "  Bits are left over from bit 1 of 2: 01, and a lone symbol takes no bits.",
    ]


def test_characters_line_up(report):
    told = report("explain", "--chars", "--text", "中é中😀\u0301中")
    assert section(told, "The code")[1:] == [
        "  symbol  count  length  count x length  code word",
        "  中          3       1               3  0",
        "  é           1       3               3  110",
        "  U+0301      1       3               3  111",
        "  😀          1       2               2  10",
        "  (all)       6                      11",
    ]
    assert section(told, "The message")[1:3] == [
        "  中 é   中 😀 U+0301 中",
        "  0  110 0  10 111    0",
    ]
    assert flowing(section(told, "The tree header")) == (
        "The tree header: 7 bits and 4 symbols In preorder, 0 for an inner node, 1 and the symbol "
        "for a leaf: 0 1[中] 0 1[😀] 0 1[é] 1[U+0301] If these symbols were bytes, these would be "
        f"{CLASSIC}lengths in another shape."
    )


def test_the_words_are_those_in_a_classic_archive(report):
    text = "bonneannee" * 6
    bits = "".join(re.search(r"= ([01\s]+)", report("explain", "--text", text))[1].split())
    archive = new_bits()
    archive.frombytes(huffpress.compress(text.encode(), method="classic"))
    start = 8 * 24 + 1 + 49  # the block's header, a flag, and the tree of five leaves
    assert len(bits) == 126 and archive[start : start + 126].to01() == bits


def forests(told):
    """Each step as its three trees and the forest below them."""
    steps = re.split(r" \d+\. Merge ", flowing(section(told, "The forest")))[1:]
    return [re.findall(r"\[.*?\]:\d+|\.\.\. \d+ more(?! merges)", step) for step in steps]


@pytest.mark.parametrize(("nsymbols", "options"), [(16, []), (33, []), (40, ["--all"])])
def test_nothing_is_cut(report, nsymbols, options):
    text = MANY[: nsymbols * (nsymbols + 1) // 2]
    told = report("explain", "--text", text, *options)
    assert max(map(len, told.splitlines())) <= 80
    forest = [f"[{text[n * (n + 1) // 2]}]:{n + 1}" for n in range(nsymbols)]
    for left, right, made, *after in forests(told):
        assert [left, right] == forest[:2]
        assert made.startswith(f"{left.rpartition(']')[0]} {right[1:].rpartition(']')[0]}]")
        forest = sorted([*forest[2:], made], key=lambda name: int(name.rpartition(":")[2]))
        assert after == forest
    assert len(forest) == 1
    assert len(section(told, "The code")) == 3 + nsymbols
    assert flowing(section(told, "The tree header")).count("1[") == nsymbols
    if options:
        assert "..." not in told
        bits = "".join(re.search(r"\n  = ([01\s]+)\n\n", told)[1].split())
        assert f"The message: {len(bits):,} bits" in told


def test_what_is_cut_is_counted_and_the_new_tree_is_kept(report):
    told = report("explain", "--text", MANY)
    assert max(map(len, told.splitlines())) <= 80
    numbers = [*map(int, re.findall(r"(\d+)\. Merge", told))]
    assert numbers == [*range(1, 9), *range(32, 40)]
    assert "\n  ... 23 more merges; --all shows them ...\n  32. Merge" in told
    for number, (_, _, made, *after) in zip(numbers, forests(told), strict=True):
        assert after.count(made) == 1
        assert sum(int(t.split()[1]) if t[0] == "." else 1 for t in after) == 40 - number
    lines = section(told, "The forest")
    assert (
        lines[2] == "      [0]:1 [1]:2 [2]:3 [3]:4 [4]:5 [5]:6 [6]:7 [7]:8 [8]:9 [9]:10 ... 30 more"
    )
    assert lines[13:15] == [
        "  6. Merge [8]:9 and [3 4]:9 into [8 3 4]:18",
        "      [9]:10 [:]:11 [;]:12 [5 2 0 1]:12 [<]:13 ... 6 more [8 3 4]:18 ... 22 more",
    ]
    assert "+3]" in told and not re.search(r"\[(. ){4}", told)
    assert re.fullmatch(r" {6}\[. . \+38\]:820", lines[-1])
    code = section(told, "The code")
    assert (len(code), code[-1]) == (20, "  ... 24 more symbols; --all shows them ...")
    assert code[2].split()[:2] == ["W", "40"]
    message = section(told, "The message")
    words = " ".join(message[2:-1:2]).split()
    assert "".join(" ".join(message[1:-1:2]).split()) == MANY[: len(words)]
    assert 390 < len("".join(words)) <= 400
    assert message[-1] == f"  ... {820 - len(words)} more bytes; --all shows them ..."
    header = flowing(section(told, "The tree header"))
    assert len(re.findall(r"symbol: (?:0 |1\[.\] )+\.\.\. \(--all shows the rest\)", header)) == 1
    assert header.count("(--all shows the rest)") == 2
    assert 114 < len(re.search(r"symbol: (.*?) \.\.\.", header)[1]) < 120
    assert not any("... 0 more" in line for line in lines)


def test_lines_are_filled_and_go_on_indented(report, monkeypatch):
    monkeypatch.setattr(reports, "width", lambda: 24)
    told = report("explain", "--weights", "--text", "a=1000 b=1 c=1 d=1 e=1", "--encode", "b" * 8)
    assert section(told, "The forest")[6:14] == [
        "      [b]:1 [c]:1 [d]:1",
        "      [e]:1 [a]:1000",
        "  1. Merge [b]:1",
        "    and [c]:1",
        "    into [b c]:2",
        "      [d]:1 [e]:1",
        "      [b c]:2 [a]:1000",
        "  2. Merge [d]:1",
    ]
    assert "\n  a         1000  1\n" in told
    assert told.splitlines()[-6:] == [
        "  b   b   b   b   b",
        "  000 000 000 000 000",
        "  b   b   b",
        "  000 000 000",
        "  = " + "0" * 20,
        "    0000",
    ]
    told = report("explain", "--text", "aab", "--encode", "a" * 10 + "b" * 3)
    assert told.splitlines()[-4] == "  1 1 1 1 1 1 1 1 1 1 0"


def test_a_long_message_is_cut(report):
    lines = section(report("explain", "--chars", "--text", "é" + "a" * 64), "The message")
    assert " ".join(lines[1:-1:2]).split() == ["é", *"a" * 63]
    assert lines[-1] == "  ... 1 more character; --all shows them ..."


def test_a_narrow_terminal_but_not_a_file(report, monkeypatch):
    wide = report("explain", "--text", MANY)
    monkeypatch.setattr(reports, "width", lambda: 40)
    told = report("explain", "--text", MANY[:55])
    assert max(map(len, told.splitlines())) == 40
    assert report("explain", "--text", MANY, "-o", "steps.txt") == ""
    assert Path("steps.txt").read_text() == wide


def test_encode_and_decode(report):
    told = report(
        "explain", "--weights", "--text", TEXTBOOK, "--encode", "face", "--decode", "101 0\n111"
    )
    assert told.splitlines()[-9:] == [
        "Encoding 4 symbols: 12 bits",
        "  f    a c   e",
        "  1100 0 100 1101",
        "  = 110001001101",
        "",
        "Decoding 7 bits: 3 symbols",
        "  b   a d",
        "  101 0 111",
        "  = bad",
    ]


def test_leftover_bits(report):
    told = report("explain", "--weights", "--text", TEXTBOOK, "--decode", "0101110", status=1)
    assert section(told, "Decoding") == [
        "Decoding 7 bits: 2 symbols",
        "  a b",
        "  0 101",
        "  = ab",
        "  Bits are left over from bit 5 of 7: 110, and that only begins a code word.",
    ]
    assert report.said == "huffpress: --decode: bits are left over from bit 5 of 7\n"


@pytest.mark.parametrize(
    ("how", "text", "symbols", "back"),
    [
        (["--text", "été"], "té", r"t \xc3 \xa9", "té"),
        pytest.param(
            ["--text", "été"], "\udcc3", r"\xc3", r"\xc3", marks=posix("bytes in arguments")
        ),
        (["--text", "a\x1b\n"], "\x1b\n", r"\x1b \n", r"\x1b\n"),
        (["--chars", "--text", "été "], "t é", "t space é", "t é"),
        (["--chars", "--text", "été"], "\udcc3\udca9", "é", "é"),
        (["--weights", "--text", "a=1 é=2"], "a, e\u0301\ta", "a é a", "aéa"),
        (["--weights", "--text", "a=1 space=2"], "a a", "a space a", "a a"),
        (["--weights", "--text", "a=1 ,=2 ' '=3"], "a, ", "a , space", "a,"),
        (["--weights", "--text", "ab=1 ' '=3"], "ab ab", "ab space ab", "ab ab"),
        (["--weights", "--text", "time=1 space=2"], "space time", "space time", "space time"),
        (["--weights", "--text", "s1=1 s10=2 s2=3"], "s10s1 s2", "s10 s1 s2", "s10 s1 s2"),
        (["--weights", "--text", "a=1 b=2 ab=3 bc=4"], "abab abc", "ab ab a bc", "ab ab a bc"),
    ],
)
def test_text_is_cut_into_symbols_and_comes_back(report, how, text, symbols, back):
    _, above, _, bits = section(report("explain", *how, "--encode", text), "Encoding")
    assert above.split() == symbols.split()
    assert section(report("explain", *how, "--decode", bits[4:]), "Decoding")[-1] == "  = " + back


@pytest.mark.parametrize(
    ("how", "text", "unknown"),
    [
        (["--text", "ab"], "a b", "space"),
        (["--chars", "--text", "ab"], "aé", "é"),
        (["--weights", "--text", "a=1 b=2"], "abxa", "x"),
        (["--weights", "--text", "the=1 cat=2"], "the dog the", "dog"),
    ],
)
def test_a_symbol_without_a_word(report, how, text, unknown):
    said = report.error("explain", *how, "--encode", text, "-o", "out.html")
    assert said == f"--encode: {unknown} has no code word"
    assert not list(Path().iterdir())


def test_a_tree_file(report):
    make("t", b"x, a, , y, b, , , x, y, , y, c, , ,\n")
    told = report("explain", "--tree", "t", "--encode", "caba")
    assert section(told, "The code")[1:] == [
        "  symbol  length  code word",
        "  a            1  0",
        "  b            2  10",
        "  c            2  11",
        "  To code a message with this tree, give FILE, - or --text.",
    ]
    assert "Merge" not in told and told.endswith("  11 0 10 0\n  = 110100\n")
    told = report("explain", "--tree", "t", "--text", "ccb")
    assert [line.split() for line in section(told, "The code")[2:]] == [
        ["c", "2", "2", "4", "11"],
        ["b", "1", "2", "2", "10"],
        ["a", "0", "1", "0", "0"],
        ["(all)", "3", "6"],
    ]
    assert "The message: 6 bits, or 3 with a tree of its own\n  c  c  b\n" in told
    assert (
        report.error("explain", "--tree", "t", "--text", "cazx") == "(text): x is not in the tree"
    )
    assert "also an input" in report.error("explain", "--tree", "t", "-fo", "t")


def test_a_preset(report):
    told = report("explain", "--preset", "french")
    code = section(told, "The code")
    assert [line.split()[0] for line in code[2:6]] == ["space", "e", "a", "i"]
    assert code[-2] == "  ... 223 more symbols; --all shows them ..."
    assert section(told, "The tree header") == [
        "The tree header: 32 bits",
        "  An archive only names a shared tree, this one as d808e171.",
        "  A shared tree always goes with --method classic.",
    ]
    assert len(section(report("explain", "--preset", "french", "--all"), "The code")) == 2 + 256 + 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--decode 012", "'2' is not a bit"),
        ("--chars --weights", "only one of --chars and --weights"),
        ("--preset french --tree t", "only one of --preset and --tree"),
        ("--preset french --chars", "code bytes"),
        ("--tree t --weights", "code bytes"),
        ("f --text a", "not both"),
        ("-o steps.pdf", "use .html"),
    ],
)
def test_wrong_usage(report, arguments, cause):
    with pytest.raises(click.UsageError, match=cause):
        report("explain", *arguments.split())


def test_one_note_stands_for_the_merges_that_are_cut(report):
    told = report("explain", "--weights", "--text", "1 " * 34)
    assert told.count("  ... 17 more merges; --all shows them ...") == 1
    assert not re.search(" $", told, re.MULTILINE)


def test_decoded_text_keeps_its_blanks(report):
    told = report("explain", "--text", "a  ", "--decode", "0110")
    assert told.endswith("\n  = a  a\n")
