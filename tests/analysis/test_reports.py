"""stats, tree, explain and list as processes, with pipes and terminals."""

import json
import os
import re

import pytest
import samples
from archives import changed, in_blocks
from commands import POSIX, at_terminal, error_of, make, output_of, run
from samples import MIB, STORY

import huffpress

EVERY_BYTE = bytes(range(256)) + samples.fibonacci(22)


def stats(*arguments, **options):
    return json.loads(
        output_of("stats", "--json", *arguments, **options), parse_constant=pytest.fail
    )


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
    files = [str(make(name, STORY)) for name in (('a"\n', "\udcff") if POSIX else "é語")]
    lines = run("stats", "--json", files[0], "missing", files[1], status=1).stdout.splitlines()
    assert [json.loads(line)["file"] for line in lines] == files


@pytest.mark.parametrize("command", [["stats", "--top", "0"], ["explain"]])
def test_reports_are_plain_and_narrow_in_a_pipe(command):
    name = make("[bold]" + ("\x1b[2Jé" if POSIX else "") + "x" * 99, EVERY_BYTE)
    ascii_only = {
        **os.environ,
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "FORCE_COLOR": "1",
        **({} if POSIX else {"PYTHONIOENCODING": "ascii"}),  # Windows ignores LC_ALL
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


def test_list_reads_headers_only():
    archive = changed(in_blocks(STORY, bytes(50), method="fast"), 99)
    archive += huffpress.compress(STORY, method="fast") + bytes(7)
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
