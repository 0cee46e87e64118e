"""Flags that scripts written for gzip and zstd use."""

import os
from pathlib import Path

import pytest
from commands import error_of, make, names, posix, run, run_patched
from samples import STORY

import huffpress
from huffpress.cli.files.filelist import listed_names

ARCHIVE = huffpress.compress(STORY)


def test_no_name_changes_nothing():
    assert run("-3n", input=STORY).stdout == ARCHIVE
    assert run("-d", "--no-name", input=ARCHIVE).stdout == STORY


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("-N f", "stores no name or time"),
        ("-d --name f", "stores no name or time"),
        ("--level 9 f", "--level"),
        ("-d -Z 9 f", "-Z"),
        ("--rsyncabel missing", "--rsyncable"),
        ("--json list f", "put the options after 'list'"),
        ("--suffix= f", "-S takes the end of a file name"),
        ("-S /x f", "-S takes the end of a file name"),
        ("--filelist f -o out", "-o takes one input"),
        ("-df --range :9 --filelist f", "could replace a whole file"),
    ],
)
def test_what_is_refused(line, cause):
    make("f", STORY)
    assert cause in error_of(*line.split(), status=2)


@pytest.mark.parametrize("suffix", [".z", "_Z", "-packed"])
def test_a_suffix_both_ways(suffix):
    make("d/a", STORY), make("d/b.huf", ARCHIVE)
    run("-r", "--rm", "-S", suffix, "d")
    assert names() == [f"d/a{suffix}", "d/b.huf"]
    assert f"already ends in {suffix}; use -f" in error_of(f"-S{suffix}", f"d/a{suffix}")
    assert b"2 of 2 files: ok" in run("-trv", "-S", suffix, "d").stderr
    run("-dr", "--rm", f"--suffix={suffix}", "d")
    assert (names(), Path("d/a").read_bytes()) == (["d/a", "d/b"], STORY)
    assert f"expected {suffix};" in error_of("-d", "-S", suffix, "d/a")


@posix("syncing a folder")
@pytest.mark.parametrize(
    ("line", "synced"),
    [
        ("f", ""),
        ("--synchronous f", "file folder"),
        ("--synchronous f --output-dir new", "file folder folder"),
        ("--synchronous f -o /dev/null", ""),
    ],
)
def test_synchronous(line, synced):
    make("f", STORY)
    patch = "os.fsync = lambda descriptor: print('folder' if os.path.isdir(descriptor) else 'file')"
    assert run_patched(patch, *line.split()).stdout.split() == synced.split()
    assert "f" in names()


def test_a_list_of_files():
    for name in "a", "b c", "-", "d/e", "unlisted":
        make(name, STORY)
    run("--rm", "-r", "a", "--filelist", make("list", b"b c\n\n-\nd"))
    assert names() == ["-.huf", "a.huf", "b c.huf", "d/e.huf", "list", "unlisted"]
    assert run("-dc", "--filelist", "-", input=b"a.huf\n-.huf\n").stdout == 2 * STORY
    assert "unlisted: not a huff" in error_of("-t", "--filelist", "-", input=b"unlisted\n")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_list_with_a_byte_order_mark_and_any_line_end(encoding, end):
    text = end.join(["\ufeffa", "", "caf\u00e9 b", ""])
    assert listed_names(make("list", text.encode(encoding))) == ["a", "caf\u00e9 b"]


@posix("such names")
def test_a_file_of_that_very_name_wins():
    make("\ufeffa\r", STORY), make("a", STORY), make("b", STORY)
    run("--rm", "--filelist", "-", input="\ufeffa\r\n\ufeffb\r\n".encode())
    assert names() == ["a", "b.huf", "\ufeffa\r.huf"]


@posix("such names")
def test_a_listed_name_may_hold_any_other_byte():
    run("--filelist", "-", input=os.fsencode(make(" caf\udce9\r", STORY)) + b"\n")
    assert names() == [" caf\udce9\r", " caf\udce9\r.huf"]


def test_every_list_counts():
    make("a", STORY), make("b", STORY)
    run("--filelist", make("one", b"a"), "--filelist", make("two", b"b"))
    assert names() == ["a", "a.huf", "b", "b.huf", "one", "two"]


def test_an_empty_list_does_not_mean_standard_input():
    assert run("--filelist", make("list", b""), input=STORY).stdout == b""


def test_a_list_that_cannot_be_used():
    make("a", STORY), make("a.huf", b"a\n")
    assert "list: No such file" in error_of("--filelist", "list")
    assert "(standard input): is no list" in error_of("--filelist", "-", input=b"a\0")
    assert "begins as UTF-16 text" in error_of("--filelist", "-", input=b"\xff\xfea")
    assert "a.huf: is also an input" in error_of("-f", "--filelist", "a.huf")
