"""stats, against figures worked by hand and against real archives."""

import os

import pytest
import samples
from archives import with_tree
from commands import make
from lessons import TEXTBOOK
from samples import MIB, STORY

import huffpress
from huffpress.analysis.exercise import CharacterCounter, read_message
from huffpress.analysis.stats import archive_sizes
from huffpress.cli import reports
from huffpress.cli.files import exercises
from huffpress.huffman.shared import parse_tree_file
from huffpress.levels.table import BY_NAME
from huffpress.runtime.sources import MemorySource

WHY = "  Archives can beat this one code, with many trees, planes, repeats and columns."


def test_the_json_for_caba(report):
    assert report.json("--text", "caba") == {
        "file": None,
        "bytes": 4,
        "total": 4,
        "symbols": 3,
        "entropy": 1.5,
        "huffman_bits": 6,
        "efficiency": 1.0,
        "fixed_bits": 8,
        "mean_length": 1.5,
        "stdev_length": 0.5,
        "max_length": 2,
        "archive_bytes": 36,
        "fast_archive_bytes": 36,
        "default_archive_bytes": 36,
        "is_archive": False,
        "level_archive_bytes": None,
        "columns": None,
        "counts": {"97": 2, "98": 1, "99": 1},
        "codes": {"97": "0", "98": "10", "99": "11"},
    }


@pytest.mark.parametrize(
    ("text", "table", "bits", "fixed", "entropy", "efficiency", "deviation", "longest"),
    [
        # Wyss-Gallifent: lengths 1 2 3 3, and every share is a power of two.
        ("HELLOOOO", "O 4\nL 2\nH 1\nE 1", 14, 16, 1.75, 1.0, 0.8292, 3),
        # Januel and Mohin: the merges weigh 2, 3, 6 and 10.
        ("bonneannee", "b o n e a\n1 1 4 3 1", 21, 30, 2.0464, 0.9745, 1.1358, 4),
        # Théry: the merges weigh 3, 6, 9 and 15.
        (
            "abbcccddddeeeee",
            "[(a, 1); (b, 2); (c, 3); (d, 4); (e, 5)]",
            33,
            45,
            2.1493,
            0.9769,
            0.4,
            3,
        ),
    ],
)
def test_the_papers(report, text, table, bits, fixed, entropy, efficiency, deviation, longest):
    for how in (["--text", text], ["--chars", "--text", text], ["--weights", "--text", table]):
        found = report.json(*how)
        assert (found["huffman_bits"], found["fixed_bits"]) == (bits, fixed)
        assert (found["total"], found["max_length"]) == (len(text), longest)
        figures = [found[key] for key in ("entropy", "efficiency", "mean_length", "stdev_length")]
        assert figures == pytest.approx(
            [entropy, efficiency, bits / len(text), deviation], abs=1e-4
        )


def test_the_report_on_a_text(report):
    n = len(huffpress.compress(b"abbcccddddeeeee"))
    assert report("stats", "--text", "abbcccddddeeeee", "--top", 4).splitlines() == [
        "(text)",
        "  size               15 bytes",
        "  distinct symbols   5",
        "  entropy            2.1493 bits per byte",
        "  optimal code       33 bits, 5 bytes (33.3%)",
        "  efficiency         97.69%",
        "  code length        mean 2.2000, standard deviation 0.4000, maximum 3",
        "  fixed-length code  45 bits, 6 bytes (40.0%)",
        f"  archive, --fast    {n} bytes ({n / 15:.1%})",
        f"  archive, default   {n} bytes ({n / 15:.1%})",
        WHY,
        "",
        "  symbol  count   share  code word",
        "  e           5  33.33%  11         ####################",
        "  d           4  26.67%  10         ################",
        "  c           3  20.00%  00         ############",
        "  b           2  13.33%  011        ########",
        "  and 1 more; --top 0 shows all",
    ]


def test_the_report_on_probabilities(report):
    assert report("stats", "--weights", "--text", "été=50% 中=25% 😀=15% x=10%").splitlines() == [
        "(text)",
        "  total weight       100%",
        "  distinct symbols   4",
        "  entropy            1.7427 bits per symbol",
        "  optimal code       1.7500 bits per symbol",
        "  efficiency         99.59%",
        "  code length        mean 1.7500, standard deviation 0.8292, maximum 3",
        "  fixed-length code  2 bits per symbol",
        "",
        "  symbol  weight   share  code word",
        "  été        50%  50.00%  0          ####################",
        "  中         25%  25.00%  10         ##########",
        "  😀         15%  15.00%  111        ######",
        "  x          10%  10.00%  110        ####",
    ]


def test_the_json_of_a_table(report):
    found = report.json("--weights", make("t", b"the=.5 cat=1/4 ' '=25% never=0"))
    assert found["counts"] == {"the": 0.5, " ": 0.25, "cat": 0.25, "never": 0}
    assert found["codes"] == {"the": "0", " ": "111", "cat": "10", "never": "110"}
    assert (found["file"], found["huffman_bits"], found["fixed_bits"]) == ("t", 1.75, 2)
    assert found["bytes"] is found["archive_bytes"] is None and found["is_archive"] is False
    assert '"huffman_bits": 224,' in report("stats", "--json", "--weights", "--text", TEXTBOOK)
    assert "code       224 bits\n" in report("stats", "--weights", "--text", TEXTBOOK)


def test_tenths_give_the_tree_of_whole_numbers(report):
    """In floats .1 + .7 is less than .8, which would settle the tie the other way."""
    for table in (".1 .7 .8 .8", "1 7 8 8", "a=10% b=70% c=80% d=80%", "1/30 7/30 4/15 4/15"):
        codes = report.json("--weights", "--text", table)["codes"]
        assert codes == {"a": "00", "b": "01", "c": "10", "d": "11"}
    assert report.said == "huffpress: (text): line 1: weights alone, so the symbols are a, b, ...\n"


def test_one_and_none(report):
    one, none = report("stats", "--text", "a"), report("stats", "--text", "")
    assert "  size               1 byte\n" in one
    assert one.endswith("  a           1  100.00%  (empty)    ####################\n")
    assert "code       2 bits, 1 byte (50.0%)\n" in report("stats", "--text", "ab")
    assert "code  1 bit per symbol\n" in report("stats", "--weights", "--text", "a=.5 b=.5")
    assert "code       0 bits, 0 bytes\n" in none and none.endswith(WHY + "\n")
    for text in ("", "zzzz"):
        found = report.json("--text", text)
        assert (found["bytes"], found["symbols"]) == (len(text), len(set(text)))
        assert [found[key] for key in ("huffman_bits", "fixed_bits", "max_length")] == [0, 0, 0]
        assert (found["entropy"], found["efficiency"]) == (0, 1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_characters(report, encoding):
    data = "été 😀".encode(encoding)
    for file in (make("f", data), make("f.huf", huffpress.compress(data))):
        found = report.json("--chars", file)
        assert found["counts"] == {"é": 2, " ": 1, "t": 1, "😀": 1}
        assert (found["total"], found["bytes"], found["huffman_bits"]) == (5, len(data), 10)
    told = report("stats", "--chars", "f")
    assert f"size               5 characters, {len(data)} bytes\n" in told
    assert "1.9219 bits per character\n" in told


def test_a_character_may_lie_in_two_pieces():
    data, counter = "abc中文😀!".encode(), CharacterCounter()
    for piece in (data[:4], data[4:8], data[8:11], data[11:]):
        counter.add(piece)
    assert counter.finish().weights == dict.fromkeys("abc中文😀!", 1)


@pytest.mark.parametrize("command", ["stats", "tree", "explain"])
@pytest.mark.parametrize("data", [b"caf\xe9 noir", b"caf\xe4\xb8", b"\xef\xbb\xbf\xff"])
def test_chars_needs_text(report, command, data):
    assert report.error(command, "--chars", make("f", data)) == (
        "f: is not UTF-8 text at byte 3; save it as UTF-8, or leave out --chars"
    )


@pytest.mark.parametrize(
    ("data", "is_due"),
    [
        *((text.encode(), True) for text in ("été", "\x80", "\u07ff\u0800", "\uffff😀\U0010ffff")),
        *((data, False) for data in (b"plain", b"\xe9t\xe9", b"\0\xc3\xa9", bytes(range(1, 256)))),
        pytest.param(b"a" * 9000 + "é".encode(), True, id="late"),
        pytest.param("é".encode() * 9000 + b"\xe9", False, id="spoilt late"),
    ],
)
def test_the_hint_is_for_text_beyond_ascii_at_a_terminal(report, monkeypatch, data, is_due):
    make("f", data)
    report("tree", "f")
    assert not report.said
    monkeypatch.setattr(exercises, "is_terminal", lambda descriptor: True)
    monkeypatch.setattr(exercises, "at_terminal", lambda: True)
    monkeypatch.setattr(os, "get_terminal_size", lambda *_: os.terminal_size((80, 24)))
    hint = "huffpress: symbols are bytes here; --chars takes each character as one\n"
    for command in (["stats", "f"], ["tree"], ["explain"]):
        report(*command, "f")
        assert report.said == hint * is_due
    report("stats", make("f.huf", huffpress.compress(data)))
    assert report.said == hint * is_due
    for command in (["stats", "--json"], ["tree", "--preset", "french"], ["tree", "--chars"]):
        report(*command, "--text", "été")
        assert not report.said


@pytest.mark.parametrize(("flag", "level"), [("-6", 6), ("-8", 8), ("--best", 9), ("-19", 9)])
def test_a_level_adds_its_size(report, flag, level):
    data = samples.text(9000)
    size = len(huffpress.compress(data, level))
    assert report.json(flag, make("f", data))["level_archive_bytes"] == size
    assert f"archive, as asked  {size:,} bytes" in report("stats", "f", flag)
    assert "as asked" not in report("stats", "f")


@pytest.mark.parametrize("size", [0, 3000, 4096, 8192, 9000, 20000])
def test_the_sizes_are_those_of_real_archives(report, monkeypatch, size):
    """The two settings cut the input differently, here into pieces of 1 and 4 KiB."""
    for name, piece_size in ("fast", 1024), ("auto", 4096), ("huffman", 5000):
        monkeypatch.setitem(BY_NAME, name, BY_NAME[name]._replace(piece_size=piece_size))
    monkeypatch.setattr("huffpress.api.oneshot.SHORT_SIZE", 0)  # which assumes a single piece
    monkeypatch.setattr(archive_sizes, "FAST", BY_NAME["fast"])
    monkeypatch.setattr(archive_sizes, "DEFAULT", BY_NAME["auto"])
    data = samples.text(20000)[:size]
    fast, default = (len(huffpress.compress(data, method=setting)) for setting in ("fast", "auto"))
    assert fast != default or not data
    found = report.json(make("f", data))
    assert (found["fast_archive_bytes"], found["default_archive_bytes"]) == (fast, default)
    assert (found["archive_bytes"], found["bytes"], found["total"]) == (default, size, size)
    told = report("stats", "f")
    assert f"--fast    {fast:,} bytes" in told and f"default   {default:,} bytes" in told

    archive = huffpress.compress(data, method="huffman")
    about_it = {"file": "f.huf", "is_archive": True, "archive_bytes": len(archive)}
    assert report.json(make("f.huf", archive)) == found | about_it
    assert f"\n  this archive       {len(archive):,} bytes" in report("stats", "f.huf")


def test_the_sizes_of_a_file_of_several_blocks(report):
    data = samples.text(MIB // 8) * 25 + samples.floats(300000)
    found = report.json(make("f", data))
    assert found["fast_archive_bytes"] == len(huffpress.compress(data, method="fast"))
    assert found["archive_bytes"] == len(huffpress.compress(data))
    assert found["counts"]["101"] == data.count(101)


def test_archives_that_need_an_option(report):
    archive = huffpress.compress(STORY)
    assert report.json(make("two", archive * 2 + bytes(9)))["archive_bytes"] == 2 * len(archive) + 9
    assert report.json("--raw", make("f.huf", archive))["bytes"] == len(archive)
    assert report.error("stats", make("cut", archive[:99])).endswith(
        " (--raw describes the file as it is)"
    )
    assert "--raw" not in report.error("stats", "--chars", "cut")


def test_an_archive_made_with_a_tree_file(report):
    text = b"x,a,,,x,b"
    make("f.huf", with_tree(b"ab" * 99, parse_tree_file(text)))
    assert report.json("--tree", make("t", text), "f.huf")["counts"] == {"97": 99, "98": 99}


def test_the_start_of_a_message_is_kept_across_pieces(monkeypatch):
    monkeypatch.setattr("huffpress.engine.counter.READ_SIZE", 4)
    assert read_message(MemorySource(memoryview(b"abcdefghijklmn")), False, 6).start == b"abcdef"
    for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-32":
        source = MemorySource(memoryview("😀😀a中😀😀😀".encode(encoding)))
        assert read_message(source, True, 5).start == "😀😀a中😀"


@pytest.mark.parametrize(
    ("data", "is_due"),
    [
        (b"a=5 b=9", True),
        ("lettre;poids\né;5\nb;9".encode(), True),
        (b"a=5 b=9".ljust(exercises.HINT_SIZE - 1), True),
        (b"a=5 b=9".ljust(exercises.HINT_SIZE), False),
        (b"room 101", False),
        (b"this is an example of a huffman tree", False),
    ],
    ids=range(6),
)
def test_a_table_without_its_flag_gets_one_hint(report, data, is_due):
    hint = "huffpress: this looks like a table of weights; --weights reads it as one\n"
    for command in (["stats", make("f", data)], ["tree", "--chars"], ["explain"]):
        report(*command, "f")
        assert report.said == hint * is_due
    for command in (["stats", "--json"], ["tree", "--weights"], ["tree", "--preset", "french"]):
        report(*command, "--text", "a=5 b=9")
        assert not report.said


def narrow(report, monkeypatch, width, *arguments):
    monkeypatch.setattr(reports, "width", lambda: width)
    return report("stats", *arguments).splitlines()


def test_at_40_columns(report, monkeypatch):
    assert narrow(report, monkeypatch, 40, "--weights", "--text", "a=3000000 b=1000000 c=9")[
        1:
    ] == [
        "  total weight       4,000,009",
        "  distinct symbols   3",
        "  entropy            0.8113 bits",
        "                     per symbol",
        "  optimal code       5,000,018 bits",
        "  efficiency         64.91%",
        "  code length        mean 1.2500,",
        "                     standard deviation",
        "                     0.4330, maximum 2",
        "  fixed-length code  8,000,018 bits",
        "",
        "  symbol     weight   share  code word",
        "  a       3,000,000  75.00%  1",
        "  b       1,000,000  25.00%  01",
        "  c               9   0.00%  00",
    ]


@pytest.mark.parametrize("width", [26, 33, 39, 40, 41, 52, 60])
def test_no_width_breaks_a_number(report, monkeypatch, width):
    make("f", samples.fibonacci(22))
    wide, lines = (narrow(report, monkeypatch, w, "--top", 0, "f") for w in (80, width))
    assert max(map(len, lines)) <= width
    assert all(line.startswith("  ") for line in lines[1:] if line)
    has_share = any("share" in line for line in lines)
    assert has_share == (width >= 47)
    start = wide.index("")
    rows = [line.split()[: 5 if "symbol" in line else 4] for line in wide[start + 1 :]]
    expected = " ".join(wide[:start]).split()
    expected += (cell for row in rows for i, cell in enumerate(row) if has_share or i != 2)
    assert [word for word in " ".join(lines).split() if word.strip("#")] == expected


@pytest.mark.parametrize(
    ("width", "last_lines"),
    [
        (42, ["  b            1  50.00%  1          #####"]),
        (41, ["  b            1  50.00%  1"]),
        (35, ["  b            1  50.00%  1"]),
        (34, ["  b            1  1"]),
        (19, ["  a            1  0", "  b            1  1"]),
        (18, ["  b            1", "    1"]),
    ],
)
def test_what_gives_way_as_the_table_narrows(report, monkeypatch, width, last_lines):
    lines = narrow(report, monkeypatch, width, "--weights", "--text", "a=1 b=1")
    assert lines[-len(last_lines) :] == last_lines
