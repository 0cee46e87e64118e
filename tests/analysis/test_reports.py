"""stats, tree, explain and list."""

import json
import os
import re
from xml.etree import ElementTree

import pytest
import samples
from archives import changed, in_blocks
from commands import at_terminal, error_of, make, output_of, run
from samples import MIB, STORY

import huffpress

EVERY_BYTE = bytes(range(256)) + samples.fibonacci(22)


def stats(*arguments, **options):
    return json.loads(
        output_of("stats", "--json", *arguments, **options), parse_constant=pytest.fail
    )


def test_the_figures_for_caba(engine):
    assert stats("--text", "caba") == {
        "file": None,
        "bytes": 4,
        "symbols": 3,
        "entropy": 1.5,
        "huffman_bits": 6,
        "efficiency": 1.0,
        "fixed_bits": 8,
        "mean_length": 1.5,
        "stdev_length": 0.5,
        "max_length": 2,
        "archive_bytes": 36,
        "is_archive": False,
        "counts": {"97": 2, "98": 1, "99": 1},
        "codes": {"97": "0", "98": "10", "99": "11"},
    }


@pytest.mark.parametrize("data", [b"", b"zzzz"])
def test_inputs_that_need_no_bits(data):
    found = stats(input=data)
    assert (found["bytes"], found["symbols"]) == (len(data), len(set(data)))
    assert (
        found["huffman_bits"] == found["fixed_bits"] == found["entropy"] == found["max_length"] == 0
    )
    assert "0 bits" in output_of("stats", input=data)


def test_stats_streams_a_pipe_and_looks_into_an_archive():
    data = samples.text(MIB) + samples.floats(300000)
    archive = run("compress", input=data).stdout
    plain = stats(input=data)
    assert (plain["bytes"], plain["archive_bytes"], plain["counts"]["101"]) == (
        len(data),
        len(archive),
        data.count(101),
    )
    assert stats(input=archive) == {**plain, "is_archive": True}
    assert stats("--raw", input=archive)["bytes"] == len(archive)
    assert "--raw" in error_of("stats", input=archive[:99])


def test_one_json_line_per_input_whatever_its_name():
    files = [str(make(name, STORY)) for name in ('a"\n', "\udcff")]
    lines = run("stats", "--json", files[0], "missing", files[1], status=1).stdout.splitlines()
    assert [json.loads(line)["file"] for line in lines] == files


@pytest.mark.parametrize("command", [["stats", "--top", "0"], ["explain"]])
def test_reports_are_plain_and_narrow_in_a_pipe(command):
    name = make("[bold]\x1b[2Jé" + "x" * 99, EVERY_BYTE)
    ascii_only = {
        **os.environ,
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "FORCE_COLOR": "1",
    }
    lines = run(*command, name, env=ascii_only).stdout.decode("ascii").splitlines()
    assert all(len(line) <= 80 and line.isprintable() for line in lines)
    assert len(lines) > 256 if "stats" in command else len(lines) < 90


def test_stats_at_a_terminal():
    make("f", STORY)
    assert "\x1b[" in at_terminal("huffpress stats f")[1]
    plain = at_terminal("huffpress stats --top 2 f", NO_COLOR="1", LC_ALL="C")[1]
    assert "\x1b" not in plain
    assert plain.isascii()
    assert re.search(rf"space +{STORY.count(32)} +[\d.]+% +[01]+ +#+\s+e .*\s+and \d+ more", plain)


def test_tree_as_text_and_as_transitions():
    assert output_of("tree", "--text", "caba", "--format", "transitions") == "x,a,,y,b,,,x,y,,y,c\n"
    assert output_of("tree", input=b"caba").splitlines() == [
        "(4)",
        "+-0 a (2)  0",
        "`-1 (2)",
        "    +-0 b (1)  10",
        "    `-1 c (1)  11",
    ]
    assert "empty" in error_of("tree", "-o", "t.svg")


@pytest.mark.parametrize("data", [b"a", b'<&>"\\', EVERY_BYTE], ids=len)
def test_svg_and_dot_hold_every_symbol_as_text(data):
    nleaves = len(set(data))
    run("tree", "-o", "t.svg", input=data)
    texts = [
        (e.get("class"), e.text)
        for e in ElementTree.parse("t.svg").iter("{http://www.w3.org/2000/svg}text")
    ]
    assert sorted(text for kind, text in texts if kind == "bit") == ["0"] * (nleaves - 1) + [
        "1"
    ] * (nleaves - 1)
    assert sum(" : " in text for kind, text in texts if not kind) == nleaves
    assert nleaves == 1 or ("", "< : 1") in texts
    dot = output_of("tree", "--format", "dot", input=data)
    assert len(re.findall(r'\[shape=box, label="(?:[^"\\]|\\["\\])+\\n\d+"\];', dot)) == nleaves
    assert dot.count("->") == 2 * nleaves - 2


def test_explain():
    told = output_of("explain", "--text", "caba")
    for part in (
        "[b]:1 [c]:1 [a]:2",
        "[a]:2 [b c]:2",
        "[a b c]:4",
        "11 0 10 0",
        "110100",
        "29 bits",
        "x,a,,y,b,,,x,y,,y,c",
    ):
        assert part in told
    assert "0 bits" in output_of("explain", "--text", "aaa")


def test_list_reads_headers_only():
    archive = changed(in_blocks(STORY, bytes(50)), 99) + huffpress.compress(STORY) + bytes(7)
    make("f.huf", archive)
    size = 2 * len(STORY) + 50
    expected = {
        "file": "f.huf",
        "bytes": size,
        "archive_bytes": len(archive),
        "ratio": len(archive) / size,
        "blocks": 3,
        "methods": {"stored": 1, "huffman": 2},
    }
    assert json.loads(output_of("list", "--json", "f.huf")) == expected
    assert output_of("list", input=archive).splitlines()[1].split()[:5] == [
        f"{len(archive):,}",
        f"{size:,}",
        f"{len(archive) / size:.1%}",
        "3",
        "stored,huffman",
    ]
    assert "cut short" in error_of("list", input=archive[:500])


def test_sizes_above_4_gib():
    out = make("f.huf", b"")
    with huffpress.open(out, "wb") as file:
        for _ in range(4100):
            file.write(bytes(MIB))
        file.write(b"the end")
    assert json.loads(output_of("list", "--json", out))["bytes"] == 4100 * MIB + 7
    assert output_of("decompress", "-c", "--range", "4100M:", out) == "the end"
