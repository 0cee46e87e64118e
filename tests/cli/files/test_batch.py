"""Going through many files: --pass-through, -r beyond compress, and totals."""

import gzip
import json
import os
import random
from pathlib import Path

import pytest
from archives import changed
from commands import error_of, make, output_of, posix, run, run_patched
from samples import STORY

import huffpress

ARCHIVE = huffpress.compress(STORY)


def test_pass_through_reads_current_and_rotated_logs():
    make("logs/a", b"now\n"), make("logs/a.1.huf", ARCHIVE), make("logs/b", b"")
    make("logs/c.huf", b"\x89PNG")
    wanted = b"now\n" + STORY + b"\x89PNG"
    assert run("-dc", "--pass-through", *sorted(Path("logs").iterdir())).stdout == wanted
    assert run("decompress", "--pass-through", "-r", "logs").stdout == wanted


@pytest.mark.parametrize("packed", [False, True])
def test_pass_through_treats_both_kinds_alike(packed):
    data = STORY * 300
    given = huffpress.compress(data) if packed else data
    assert run("-d", "--pass-through", input=given).stdout == data
    assert run("-d", "--pass-through", "--range", "9:300K", input=given).stdout == data[9:307200]
    assert "size limit" in error_of("-d", "--pass-through", "--max-size", "9", make("f", given))


@pytest.mark.parametrize(
    ("start", "end"), [(0, 0), (3, 4), (0, 1 << 18), (5, (1 << 18) + 6), (9, 299_999), (9, 300_001)]
)
def test_pass_through_stops_at_the_end_of_the_range(start, end):
    data = random.Random(1).randbytes(300_000)
    done = run(
        "-d", "--pass-through", "--range", f"{start}:{end}", make("f", data), "-", input=data
    )
    assert done.stdout == 2 * data[start:end]


def test_a_thread_left_behind_by_a_failure_cannot_spoil_the_next_file():
    """A thread that waits on a pipe outlives the failure, and then fills the buffer that it has."""
    patch = """
from huffpress.runtime.sources import StreamSource
read, left_behind = StreamSource.read, []
def read_and_fail_once(self, position, size, buffers):
    data = read(self, position, size, buffers)
    if not left_behind:
        left_behind.append(data)
        raise OSError("failed")
    left_behind[0][:] = bytes(len(left_behind[0]))
    return data
StreamSource.read = read_and_fail_once
os.dup2(os.pipe()[0], 0)
read_some = StreamSource._read_some
StreamSource._read_some = lambda self, out: read_some(self, out) if self.seekable else len(out)
"""
    done = run_patched(patch, "compress", "-", make("b", STORY))
    assert (done.returncode, done.stderr) == (1, "huffpress: (standard input): failed\n")
    assert huffpress.decompress(Path("b.huf").read_bytes()) == STORY


def test_pass_through_says_when_it_copies_another_compressors_archive():
    packed = gzip.compress(STORY)
    files = make("a.gz", packed), make("b.zip", b"PK\3\4"), make("c", b"BZh, text")
    done = run("-dc", "--pass-through", *files)
    assert done.stdout == packed + b"PK\3\4BZh, text"
    assert done.stderr.decode().splitlines() == [
        "huffpress: a.gz: copied as it is, but it looks like gzip; 'hufcat' reads that",
        "huffpress: b.zip: copied as it is, but it looks like zip",
    ]
    assert run("-dcq", "--pass-through", *files).stderr == b""
    assert error_of("-dcf", "a.gz").endswith("it looks like gzip; 'hufcat' reads that")


def test_pass_through_refuses_a_damaged_archive():
    damaged = [changed(ARCHIVE, place) for place in (0, 3, 4, 9, 99)] + [ARCHIVE[:2], ARCHIVE[:99]]
    files = [make(str(number), data) for number, data in enumerate(damaged)]
    done = run("-dc", "--pass-through", *files, status=1)
    assert (done.stdout, len(done.stderr.splitlines())) == (b"", len(files))


@pytest.mark.parametrize("option", ["-o", "--output-dir"])
def test_pass_through_makes_no_files(option):
    line = error_of("-d", "--pass-through", make("f", STORY), option, "out", status=2)
    assert "standard output only" in line


def test_test_goes_through_folders():
    make("d/a.huf", ARCHIVE), make("d/plain", STORY), make("d/e/b.huf", ARCHIVE)
    assert run("test", "-rq", "d").stderr == b""
    assert run("-trv", "d").stderr.decode().splitlines() == [
        f"huffpress: passed over 1 other file ({Path('d/plain')})",
        *(f"huffpress: {Path(name)}: ok" for name in ("d/a.huf", "d/e/b.huf")),
        "huffpress: 2 of 2 files: ok",
    ]
    make("d/e/c.huf", ARCHIVE[:-1])
    assert "c.huf: cut short" in error_of("test", "-rq", "d")


@pytest.mark.parametrize("command", ["test", "list", "train -o t"])
def test_a_folder_needs_r(command):
    make("d/a.huf", ARCHIVE)
    assert (
        error_of(*command.split(), "d") == "huffpress: d: is a folder; use -r for the files in it"
    )


def test_list_totals_several_files():
    make("d/a.huf", huffpress.compress(b"a" * 100)), make("d/e/b.huf", huffpress.compress(b"xy"))
    make("d/plain", STORY)
    assert [line.split() for line in output_of("list", "-r", "d").splitlines()[1:]] == [
        ["33", "100", "33.0%", "1", "stored", str(Path("d/a.huf"))],
        ["34", "2", "1700.0%", "1", "stored", str(Path("d/e/b.huf"))],
        ["67", "102", "65.7%", "2", "stored", "(total)"],
    ]
    assert "(total)" not in output_of("list", "d/a.huf")
    objects = map(json.loads, output_of("list", "--json", "-r", "d").splitlines())
    assert [fields["bytes"] for fields in objects] == [100, 2]


def test_train_goes_through_folders():
    files = make("d/a", STORY), make("d/e/b.huf", b"z" * 9999)
    trained = output_of("train", "-r", "d", "-o", "-")
    assert trained == output_of("train", *files, "-o", "-") != output_of("train", files[0], "-o-")
    assert "is also an input" in error_of("train", "-r", "d", "-fo", "d/a")


@posix("links and FIFOs")
def test_what_is_passed_over_is_told_in_one_line():
    make("d/f", STORY), os.mkfifo("d/pipe"), os.symlink("f", "d/l\n"), os.symlink(".", "d/m")
    for name in "abc":
        make(f"d/{name}.huf", ARCHIVE)
    others = "2 links (d/l\\n, d/m); 1 special file (d/pipe)\n"
    said = run("-r", "d").stderr.decode()
    assert said == f"huffpress: passed over 3 archives (d/a.huf, d/b.huf, d/c.huf); {others}"
    assert run("-rf", "d").stderr.decode() == f"huffpress: passed over 4 archives; {others}"
    assert run("-rfq", "d").stderr == b""


def test_a_folder_without_archives():
    Path("d").mkdir()
    for flags in "-tr", "-dr":
        assert run(flags, "d").stderr.splitlines() == [b"huffpress: d: found no archives"]
    assert run("-trq", "d").stderr == run("-r", "d").stderr == b""


def test_several_files_end_with_their_totals():
    make("a", b"a" * 1000), make("b", b"b" * 100)
    assert run("-v", "a").stderr.count(b"\n") == 1
    said = run("-fv", "a", "missing", "b", status=1).stderr.decode()
    assert said.splitlines()[-1] == "huffpress: 2 of 3 files: 1,100 -> 66 bytes (6.0%)"
    said = run("-dfv", "a.huf", "b.huf").stderr.decode()
    assert said.splitlines()[-1] == "huffpress: 2 of 2 files: 66 -> 1,100 bytes (6.0%)"
