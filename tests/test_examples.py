"""The examples run, and so does the benchmark."""

import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import samples
from commands import make, need_posix, output_of
from samples import ROOT
from toolchain import require

import huffpress


def printed_by(name, *arguments):
    if name.endswith(".sh"):
        need_posix("sh")
    command = ["sh" if name.endswith(".sh") else sys.executable, ROOT / name, *arguments]
    return subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True, timeout=300
    ).stdout


@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        ("code_words.py", "decoded exactly: True"),
        ("check_code.py", "E begins that of L\n.* 16 bits: not optimal\n.* 14 bits: optimal"),
        ("asyncio_stream.py", "sent 2,473,428 bytes as .*; the server counted 100,000 lines"),
        ("pipeline.sh", "pipe: .*\ntar: .*\nsort: "),
        ("dask_cluster.py", "(?s)huf: 4 part.*gz: 1 part.*sums: True.*equal True, stored in 8.%"),
    ],
)
def test_example(name, pattern):
    assert re.search(pattern, printed_by(f"examples/{name}"))


def test_the_readme_shows_what_tree_draws():
    assert (
        output_of("tree", "--text", "bonneannee", "--format", "svg")
        == (ROOT / "docs/tree.svg").read_text()
    )


def test_the_benchmark_of_small_inputs_runs():
    data = samples.text(9000)
    make("files/text", data)
    report = printed_by("benchmarks/run.py", "files", "--rounds", "1", "--part", "inputs")
    size = len(huffpress.compress(data[:4096])) + len(huffpress.compress(data[4096:8192]))
    assert f"| text | huffpress -3 | {size:,} |" in report
    assert "16 KiB" not in report


def test_the_benchmark_runs():
    require("/usr/bin/time", "cc")
    make("files/text", samples.text(20000))
    report = printed_by("benchmarks/run.py", "files", "--rounds", "1")
    for coder, method in ("default", "auto"), ("huffpress", "auto"), ("huffpress --fast", "fast"):
        size = len(huffpress.compress(samples.text(20000), method=method))
        assert f"| text | {coder} | {size:,} |" in report


def test_the_benchmark_gives_the_readme_table_and_its_chart():
    data = samples.text(9000)
    make("files/prose/text", data)
    options = "--part", "kinds", "--rounds", "1", "--chart", "chart.svg"
    report = printed_by("benchmarks/run.py", "files", *options)
    size = f"{len(huffpress.compress(data)) / len(data):.1%}"
    assert f"| prose | {size} at " in report
    labels = {text.text for text in ElementTree.parse("chart.svg").iterfind(".//{*}text")}
    assert {"prose", "huffpress", "xz -6", size} <= labels


@pytest.mark.parametrize("part", ["tables", "arrays"])
def test_the_benchmarks_of_structured_data_run(part):
    data = b"".join(b"%04d,%02d\n" % (row, row * row % 97) for row in range(1000))
    make("files/t.csv", data)
    options = "--part", part, "--rounds", "1", "--dtype", "t.csv", "<u4,>u4"
    report = printed_by("benchmarks/run.py", "files", *options)
    assert f"| t.csv | default | {len(huffpress.compress(data)):,} |" in report
