"""Drawings of trees, the page of steps and notebooks. Pictures are read by their geometry."""

import re
from fractions import Fraction
from html.parser import HTMLParser
from pathlib import Path

import pytest
from commands import make
from lessons import TEXTBOOK, Picture

from huffpress import huffman as h

LETTERS = " ".join(f"{chr(ord('a') + n)}={n + 1}" for n in range(26))
HOSTILE = ["<script>", "&amp;", '"', "\\N", "]]>", "</svg>"]


def drawn(report, *arguments):
    return Picture(report("tree", "--format", "svg", *arguments))


def test_as_text_dot_and_transitions(report):
    table = ["--weights", "--text", "a=1000 b=600 c=500.5 d=5000"]
    assert report("tree", *table).splitlines() == [
        "(7,100.5)",
        "+-0 (2,100.5)",
        "|   +-0 a (1,000)  00",
        "|   `-1 (1,100.5)",
        "|       +-0 c (500.5)  010",
        "|       `-1 b (600)  011",
        "`-1 d (5,000)  1",
    ]
    assert report("tree", "--text", "aa") == "a (2)\n"
    assert report("tree", *table, "--format", "transitions") == "x,y,,y,a,,z,c,,,x,d,,y,z,,z,b\n"
    report("tree", "--weights", "--text", r"""'"é\&'=1 b=2000""", "-o", "t.gv")
    assert Path("t.gv").read_text("utf-8").splitlines() == [
        "digraph huffman {",
        "  ordering=out;",
        "  node [fontname=monospace];",
        '  n [label="2001"];',
        r'  n0 [shape=box, label="\"é\\&amp;\n1"];',
        '  n -> n0 [label="0"];',
        r'  n1 [shape=box, label="b\n2000"];',
        '  n -> n1 [label="1"];',
        "}",
    ]


@pytest.mark.parametrize("symbol", ["é", "ab"])
def test_transitions_hold_only_bytes(report, symbol):
    said = report.error("tree", "--weights", "--text", f"a=1 {symbol}=2", "--format", "transitions")
    assert said == f"(text): transitions hold bytes, and {symbol} is more than one"


def test_a_shared_tree_has_weights_only_from_an_input(report):
    make("t", b"x,a,,y,b,,,x,y,,y,c")
    assert report("tree", "--tree", "t") == "*\n+-0 a  0\n`-1 *\n    +-0 b  10\n    `-1 c  11\n"
    assert 'n0 [shape=box, label="a"];' in report("tree", "--tree", "t", "--format", "dot")
    assert drawn(report, "--tree", "t").captions() == {
        "": "",
        "0": "a",
        "1": "",
        "10": "b",
        "11": "c",
    }
    assert drawn(report, "--tree", "t", "--text", "ccb").captions() == (
        {"": "3", "0": "a : 0", "1": "3", "10": "b : 1", "11": "c : 2"}
    )
    text = report("tree", "--preset", "french", "--format", "transitions")
    assert report("tree", "--tree", make("fr", text.encode())) == report(
        "tree", "--preset", "french"
    )


def test_an_upright_tree(report):
    picture = drawn(report, "--weights", "--text", TEXTBOOK)
    assert picture.captions() == {
        "": "100", "0": "a : 45", "1": "55", "10": "25", "100": "c : 12", "101": "b : 13",
        "11": "30", "110": "14", "1100": "f : 5", "1101": "e : 9", "111": "d : 16",
    }  # fmt: skip
    boxes = picture.paths()
    for path, box in boxes.items():
        assert box.y - boxes[""].y == len(path) * (boxes["0"].y - boxes[""].y) >= len(path) * 44
        if box.kind == "inner":
            assert abs(2 * box.x - boxes[path + "0"].x - boxes[path + "1"].x) <= 2
    words = [(x, y, word) for x, y, kind, word in picture.texts if kind == "word"]
    assert [word for *_, word in sorted(words)] == ["0", "100", "101", "1100", "1101", "111"]
    for x, y, word in words:
        assert boxes[word].kind == "leaf"
        assert abs(x - boxes[word].x) <= 1 and 10 < y - boxes[word].bottom < 20


def test_a_sideways_tree(report):
    code = report.json("--weights", "--text", LETTERS)["codes"]
    picture = drawn(report, "--weights", "--text", LETTERS)
    boxes = picture.paths()
    step = boxes["0"].left - boxes[""].left
    for path, box in boxes.items():
        assert box.left == boxes[""].left + len(path) * step
        if box.kind == "inner":
            assert abs(2 * box.y - boxes[path + "0"].y - boxes[path + "1"].y) <= 2
            assert box.right + 8 <= boxes[path + "0"].left - 24  # room for the line's corner
    for letter, word in code.items():
        assert boxes[word].caption == f"{letter} : {ord(letter) - ord('a') + 1}"
    words = [(y, x, word) for x, y, kind, word in picture.texts if kind == "word row"]
    assert [word for *_, word in sorted(words)] == sorted(code.values())
    assert all(y == boxes[w].y + 4 and 0 < x - boxes[w].right < 16 for y, x, w in words)


@pytest.mark.parametrize(("nleaves", "is_upright"), [(20, True), (21, False)])
def test_when_a_tree_lies_down(report, nleaves, is_upright):
    boxes = drawn(report, "--weights", "--text", "1 " * nleaves).paths()
    assert (boxes["0"].y == boxes["1"].y) == is_upright


def test_boxes_hold_wide_symbols(report):
    """In a 13-pixel font, a letter takes under 8 pixels, Chinese 13, and an emoji under 17."""
    needs = {"é": 8, "中文字符": 52, "😀😀😀😀😀😀😀😀": 136, "a-long-word": 88}
    picture = drawn(report, "--weights", "--text", " ".join(f"{s}=1" for s in needs))
    widths = {box.caption: box.right - box.left for box in picture.boxes}
    for symbol, need in needs.items():
        assert need + 32 + 8 <= widths[f"{symbol} : 1"] <= 1.5 * (need + 32) + 20


def test_a_weight_stays_right_of_a_symbol_that_is_read_leftwards(report):
    captions = drawn(report, "--chars", "--text", "\u05d0\u0628\u0628").captions()
    assert (captions["0"], captions["1"]) == ("\u05d0\u200e : 1", "\u0628\u200e : 2")
    page = page_of(report, "--chars", "--text", "é\u05d0")
    assert page.texts["figcaption"][1].startswith("1. Merge [é]:1 and [\u05d0\u200e]:1 into")
    assert page.texts["span"] == ["é 0", "\u05d0\u200e 1"]


def test_every_byte_stays_text(report):
    picture = drawn(report, make("f", bytes(range(0, 256, 2))))
    captions = {box.caption for box in picture.boxes if box.kind == "leaf"}
    assert len(captions) == 128
    assert {"< : 1", "& : 1", '" : 1', r"\x00 : 1", r"\n : 1", r"\x80 : 1", "~ : 1"} < captions


class Page(HTMLParser):
    """The text of a page by tag, and its pictures. Every tag must be closed in its turn."""

    def __init__(self, path):
        super().__init__()
        self.source, self.texts, self._open, self.attributes = path.read_text("utf-8"), {}, [], []
        self.feed(self.source)
        assert self.source.startswith("<!DOCTYPE html>\n") and not self._open
        self.svgs = re.findall(r"<svg .*?</svg>", self.source, re.DOTALL)

    def handle_starttag(self, tag, attributes):
        self.attributes += attributes
        if tag != "meta":
            self._open.append(tag)
            self.texts.setdefault(tag, []).append("")

    def handle_endtag(self, tag):
        assert self._open.pop() == tag

    def handle_data(self, data):
        assert self._open[-1:] not in ([], ["html"], ["body"], ["figure"]) or not data.strip()
        for tag in set(self._open):
            self.texts[tag][-1] += data


def page_of(report, *arguments):
    assert report("explain", *arguments, "-o", "steps.HTML") == ""
    return Page(Path("steps.HTML"))


def test_the_page_shows_each_forest_with_the_merged_pair_marked(report):
    page = page_of(report, "--text", "bonneannee", "--decode", "010")
    assert page.texts["h1"] == page.texts["title"][:1] == ["Huffman's algorithm on bonneannee"]
    steps = [
        (["a : 1", "b : 1", "o : 1", "e : 3", "n : 4"], []),
        (["o : 1", "2", "e : 3", "n : 4"], ["2", "a : 1", "b : 1"]),
        (["e : 3", "3", "n : 4"], ["3", "o : 1", "2"]),
        (["n : 4", "6"], ["6", "e : 3", "3"]),
        (["10"], ["10", "n : 4", "6"]),
    ]
    for picture, (roots, marked) in zip(map(Picture, page.svgs), steps, strict=True):
        assert [box.caption for box in sorted(picture.roots)] == roots
        assert len({box.y for box in picture.roots}) == 1
        assert sum(box.kind.startswith("leaf") for box in picture.boxes) == 5
        made = [box for box in picture.boxes if "made" in box.kind]
        taken = [box for box in picture.boxes if "taken" in box.kind]
        assert [box.caption for box in made + taken] == marked
        lines = [edge[:2] for edge in picture.edges if "taken" in edge[2]]
        assert lines == [(made[0], box) for box in taken]
        assert not any(kind.startswith("word") for _, _, kind, _ in picture.texts)
    assert page.texts["figcaption"][2] == "2. Merge [o]:1 and [a b]:2 into [o a b]:3"
    assert [text.split(":")[0] for text in page.texts["h2"]] == (
        ["The forest", "The code", "The message", "The tree header", "Decoding 3 bits"]
    )
    assert page.texts["th"] == ["symbol", "count", "length", "count x length", "code word"]
    assert page.texts["td"][:10] == ["n", "4", "1", "4", "0", "e", "3", "2", "6", "10"]
    assert page.texts["span"][:3] == ["b 1111", "o 110", "n 0"]
    assert page.texts["code"][::3] == ["= 111111000101110001010", "= ne"]
    assert any("--method classic" in text for text in page.texts["p"])


def test_the_page_is_self_contained_and_symbols_stay_text(report):
    table = " ".join(f"'{symbol}'=1" for symbol in HOSTILE)
    page = page_of(report, "--weights", "--text", table, "--encode", " ".join(HOSTILE))
    assert page.texts["td"][:-5:5] == sorted(HOSTILE)
    assert [text.split()[0] for text in page.texts["span"]] == HOSTILE
    assert {box.caption for box in Picture(page.svgs[0]).boxes} == {f"{s} : 1" for s in HOSTILE}
    assert page.texts["h1"] == ["Huffman's algorithm on " + table]
    assert not page.texts.keys() & {"script", "link", "img", "iframe", "a"}
    assert not any(name in ("src", "href") or name[:2] == "on" for name, _ in page.attributes)
    assert ("charset", "utf-8") in page.attributes
    assert not re.search(r"url\(|@import", page.source)


def test_the_page_of_a_table_has_what_a_student_hands_in(report):
    page = page_of(report, "--weights", "--text", "a=50% b=30% c=20%")
    assert page.texts["th"] == ["symbol", "weight", "length", "weight x length", "code word"]
    assert page.texts["td"][5:10] == ["b", "30%", "2", "60%", "11"]
    assert page.texts["td"][-5:] == ["(all)", "100%", "", "150%", ""]
    assert "message" not in page.source


@pytest.mark.parametrize("how", [["-o", "t.HTML"], ["-o", "t.htm"], ["--format=html", "-o", "t"]])
def test_a_tree_as_a_page(report, how):
    report("tree", "--weights", "--text", "<b>=1 é=2", *how)
    page = Page(Path(how[-1]))
    assert page.texts["h1"] == ["Huffman tree"] and "b" not in page.texts
    assert Picture(*page.svgs).captions() == {"": "3", "0": "<b> : 1", "1": "é : 2"}


def test_a_wide_forest_goes_on_in_rows_that_fit_paper(report):
    svgs = page_of(report, "--weights", make("dir/letters.txt", LETTERS.encode())).svgs
    assert len(svgs) == 26 and "dir" not in Page(Path("steps.HTML")).texts["h1"][0]
    first, middle, last = Picture(svgs[0]), Picture(svgs[20]), Picture(svgs[-1])
    in_order = sorted(first.roots, key=lambda box: (box.y, box.x))
    assert [box.caption[0] for box in in_order] == re.findall("[a-z]", LETTERS)
    assert 600 < first.width <= 700 and middle.width <= 700 and last.width <= 700
    assert (len(middle.roots), len(middle.boxes)) == (6, 46)
    assert [box.caption for box in last.boxes if "made" in box.kind] == ["351"]
    assert last.paths()["0"].left == last.paths()["1"].left


def test_a_large_page_has_every_merge_with_trees_as_boxes(report):
    page = page_of(report, "--weights", "--text", "1 " * 34)
    assert len(page.svgs) == 34
    first, last = Picture(page.svgs[1]), Picture(page.svgs[-1])
    assert [box.caption for box in first.roots] == [f"s{n:02} : 1" for n in range(3, 15)] + ["2"]
    assert page.texts["p"][1] == "... 20 more trees; --all shows them"
    assert last.captions() == {"": "34", "0": "s05 +15 : 16", "1": "s21 +17 : 18"}
    assert [box.kind for box in last.boxes] == ["inner made", "leaf taken", "leaf taken"]
    assert "more tree" not in page.texts["figure"][-1]
    Path("steps.HTML").unlink()
    page = page_of(report, "--weights", "--text", "1 " * 34, "--all")
    assert len(Picture(page.svgs[-1]).boxes) == 67 and "--all" not in page.source


def test_the_page_of_a_tree_file_draws_it(report):
    (svg,) = page_of(report, "--tree", make("t", b"x,a,,,x,b")).svgs
    assert Picture(svg).captions() == {"": "", "0": "a", "1": "b"}


@pytest.mark.parametrize(
    ("tree", "captions"),
    [
        (h.Leaf("<b>", 2), {"": "<b> : 2"}),
        (h.build_tree({97: 0.1, (1, 2): 0.2}), {"": "0.3", "0": "97 : 0.1", "1": "(1, 2) : 0.2"}),
        (
            h.build_tree({" ": Fraction(1, 4), None: Fraction(1, 2)}),
            {"": "3/4", "0": "space : 1/4", "1": "None : 1/2"},
        ),
        (h.build_tree({7: Fraction(1, 4)}), {"": "7 : 1/4"}),
        (h.tree_from_code({5: "0", "b": "11"}), {"": "", "0": "5", "1": "", "11": "b"}),
    ],
)
def test_a_tree_draws_itself_in_a_notebook(tree, captions):
    assert Picture(tree._repr_svg_()).captions() == captions


def test_a_notebook_is_spared_a_huge_tree_and_keeps_its_own_style():
    assert h.build_tree(dict.fromkeys(range(1001), 1))._repr_svg_() is None
    style = re.search("<style>(.*)</style>", h.Leaf("a")._repr_svg_())[1]
    assert all(rule.startswith(".huffman ") for rule in style.split("}")[:-1])
    assert ' class="huffman">' in h.Leaf("a")._repr_svg_().splitlines()[0]


def test_dot_joins_each_node_to_its_parent(report):
    edges = re.findall(r"n(\d*) -> n(\d*)", report("tree", "--text", "caba", "--format", "dot"))
    assert edges == [("", "0"), ("", "1"), ("1", "10"), ("1", "11")]


def test_a_notebook_groups_the_digits_of_counts():
    assert Picture(h.Leaf("a", 1200)._repr_svg_()).captions() == {"": "a : 1,200"}
