"""Moving from gzip and its like: hufcat, --recompress, and the recipes of docs/commands.md."""

import bz2
import gzip
import lzma
import os
import re
import shutil
import subprocess
import sys
from functools import partial
from importlib import import_module
from pathlib import Path

import pytest
import samples
from archives import changed
from commands import error_of, make, names, posix, run, run_patched, shell
from samples import MIB, ROOT, STORY
from toolchain import require

import huffpress
from huffpress.cli.files import other_formats
from huffpress.cli.messages import Refusal
from huffpress.runtime.sources import MemorySource

zstd = import_module(other_formats.ZSTD_MODULE)
PACKERS = {
    "gz": partial(gzip.compress, mtime=0),
    "bz2": bz2.compress,
    "xz": partial(lzma.compress, preset=0),
    "zst": partial(zstd.compress, options={zstd.CompressionParameter.checksum_flag: 1}),
}
each_format = pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
hufcat = partial(run, program="hufcat")


def parts_of(archive):
    source = MemorySource(memoryview(archive))
    return other_formats.decoded(source, other_formats.readable_format(source))


def decoded(archive):
    return b"".join(parts_of(archive))


def contents(name):
    return huffpress.decompress(Path(name).read_bytes())


@each_format
@pytest.mark.parametrize(("input_size", "output_size"), [(1, 99), (7, 1), (64, 50), (9999, 100)])
def test_members_and_padding_however_they_are_cut(pack, input_size, output_size, monkeypatch):
    monkeypatch.setattr(other_formats, "INPUT_SIZE", input_size)
    monkeypatch.setattr(other_formats, "OUTPUT_SIZE", output_size)
    archive = pack(STORY[:300]) + pack(b"") + bytes(200) + pack(bytes(500)) + bytes(4)
    parts = list(parts_of(archive))
    assert b"".join(parts) == STORY[:300] + bytes(500)
    assert max(map(len, parts)) <= output_size


@each_format
def test_every_cut_is_an_error_except_between_members(pack):
    first = pack(b"first")
    archive = first + pack(b"second")
    assert decoded(first) == b"first"
    for size in {*range(6, len(archive))} - {len(first)}:
        with pytest.raises(Refusal, match="data is cut short"):
            decoded(archive[:size])


@each_format
def test_no_damaged_byte_of_a_later_member_loses_data_in_silence(pack):
    first = pack(b"first")
    archive, nerrors = first + pack(STORY[:99]), 0
    for place in range(len(first), len(archive)):
        try:
            assert decoded(changed(archive, place)) == b"first" + STORY[:99]  # as in a time stamp
        except Refusal as error:
            assert "after member 1" in str(error)
            nerrors += 1
    assert nerrors > 60
    with pytest.raises(Refusal, match="damaged after member 2"):
        decoded(archive + b"and some text after it")


def test_a_zstd_archive_may_begin_with_a_skippable_frame():
    """Those of pzstd do."""
    assert decoded(b"\x50\x2a\x4d\x18\4\0\0\0size" + zstd.compress(STORY)) == STORY


def test_hufcat_goes_by_the_first_bytes_and_not_the_name():
    plain = [b"", b"\x1f", b"BZh, text", b"\x89PNG", b"PK\3\4", STORY]
    inputs = [*plain, *(pack(STORY) for pack in (huffpress.compress, *PACKERS.values()))]
    files = [make(f"{number}.gz", data) for number, data in enumerate(inputs)]
    done = hufcat("-f", *files)
    assert (done.stdout, done.stderr) == (b"".join(plain) + 5 * STORY, b"")


@pytest.mark.parametrize("pack", [bytes, huffpress.compress, PACKERS["gz"]])
def test_hufcat_reads_a_pipe(pack):
    data = samples.noise(200_000)
    assert hufcat(input=2 * pack(data)).stdout == 2 * data


def test_hufcat_names_each_bad_file_and_goes_on():
    make("cut", PACKERS["xz"](STORY)[:30]), make("bad", changed(PACKERS["gz"](STORY), -6))
    make("magic", changed(huffpress.compress(STORY), 0)), make("good", b"end"), os.mkdir("d")
    done = hufcat("cut", "bad", "gone", "magic", "d", "good", status=1)
    assert done.stdout.endswith(b"end")
    assert [line.split(": ")[:3] for line in done.stderr.decode().splitlines()] == [
        ["hufcat", "cut", "the xz data is cut short"],
        ["hufcat", "bad", "the gzip data is damaged"],
        ["hufcat", "gone", "No such file or directory"],
        ["hufcat", "magic", "damaged in block 1, at offset 0"],
        ["hufcat", "d", "is a folder; name the files in it"],
    ]


def test_hufcat_takes_a_tree_file():
    tree = ROOT / "tests/golden/story.tree"
    make("f", run("compress", "--tree", tree, input=STORY).stdout)
    assert hufcat("--tree", tree, "f").stdout == STORY


def test_hufcat_tells_of_itself():
    assert hufcat("-V").stdout.split() == [b"hufcat", huffpress.__version__.encode()]
    assert b"rg --pre hufcat" in hufcat("-h").stdout
    line = error_of("-x", status=2, program="hufcat")
    assert line.startswith("hufcat: ") and line.endswith("(see 'hufcat --help')")


def test_hufcat_does_not_feed_on_its_own_output():
    make("f", STORY)
    assert (shell("hufcat f >> f").returncode, Path("f").read_bytes()) == (1, STORY)


@pytest.mark.parametrize("command", ["hufcat", "huffpress -1T1 --recompress"])
def test_memory_stays_bounded(command):
    require("/usr/bin/time")
    make("f.zst", zstd.compress(bytes(100 * MIB), 1))
    done = shell(f"/usr/bin/time -f%M {command} < f.zst | hufcat | wc -c")
    assert (int(done.stdout), int(done.stderr) < 64 * 1024) == (100 * MIB, True)


@pytest.mark.parametrize(
    ("suffix", "module"), [("zst", other_formats.ZSTD_MODULE), ("xz", "lzma")], ids=["zstd", "xz"]
)
def test_a_missing_decoder_is_named(suffix, module, monkeypatch):
    archive = PACKERS[suffix](STORY)
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(Refusal, match=f"this Python lacks the module {module}"):
        decoded(archive)


def test_recompress_converts_a_folder_and_keeps_times_and_modes():
    inputs = {f"{suffix}.log.{suffix}": 2 * pack(STORY) for suffix, pack in PACKERS.items()}
    inputs |= {"a.tgz": PACKERS["gz"](2 * STORY), "B.GZ": PACKERS["xz"](2 * STORY), "c": 2 * STORY}
    for name, data in inputs.items():
        make(f"logs/{name}", data).chmod(0o640)
        os.utime(f"logs/{name}", (1e9, 1e9))
    mode = os.stat("logs/c").st_mode
    assert run("-r", "--rm", "--recompress", "logs").stderr == b""
    expected = "B", "a.tar", "bz2.log", "c", "gz.log", "xz.log", "zst.log"
    assert names() == [f"logs/{name}.huf" for name in expected]
    for name in names():
        status = os.stat(name)
        assert (contents(name), status.st_mode, status.st_mtime) == (2 * STORY, mode, 1e9)


def test_recompress_unpacks_only_what_loses_a_suffix_or_has_no_name():
    packed = PACKERS["gz"](STORY)
    run(
        "--recompress",
        make("a.svgz", packed),
        make(".gz", packed),
        make("e.gz", gzip.compress(b"")),
    )
    assert (contents("a.svgz.huf"), contents(".gz.huf"), contents("e.huf")) == (packed, packed, b"")
    assert run("--recompress", input=packed).stdout == huffpress.compress(STORY)
    assert huffpress.decompress(run("-c", make("b.gz", packed)).stdout) == packed


@pytest.mark.parametrize("options", ["-T3", "-T1 --rsyncable", "--method classic"])
def test_recompress_of_several_blocks(options):
    data = samples.text(99991) * 25
    make("f.gz", gzip.compress(data, 1))
    run("-1", "--recompress", "f.gz", "--output-dir", "out", *options.split())
    assert contents("out/f.huf") == data


@each_format
def test_recompress_removes_nothing_that_is_damaged(pack):
    """The large file fails when blocks of its output have been written."""
    good, large = pack(STORY), pack(STORY) + pack(bytes(3 * MIB))
    bad = good[:-1], changed(good, 0), changed(good, 99), changed(large, -3), good + b"junk", b""
    kept = [make(f"d/{number}.gz", data).as_posix() for number, data in enumerate(bad)]
    make("d/good.gz", good)
    said = run("-1r", "--rm", "--recompress", "d", status=1).stderr.decode()
    assert [Path(line.split(": ")[1]).as_posix() for line in said.splitlines()] == kept
    assert names() == [*kept, "d/good.huf"]


@pytest.mark.parametrize("flags", ["-r", "-rf"])
def test_recompress_keeps_the_second_of_two_inputs_with_one_target(flags):
    make("d/x", b"plain"), make("d/x.gz", PACKERS["gz"](b"packed"))
    assert b"from another input" in run(flags, "--rm", "--recompress", "d", status=1).stderr
    assert (names(), contents("d/x.huf")) == (["d/x.gz", "d/x.huf"], b"plain")


def test_recompress_keeps_an_input_that_gained_a_member():
    make("f.gz", PACKERS["gz"](STORY))
    patch = "import gzip\nos.fsync = lambda _: open('f.gz', 'ab').write(gzip.compress(b'more'))"
    assert "changed while" in run_patched(patch, "--rm", "--recompress", "f.gz").stderr
    assert names() == ["f.gz", "f.huf"]


def recipe(first_word):
    """The lines of the block in docs/commands.md that begins with this word."""
    page = (ROOT / "docs/commands.md").read_text("utf-8")
    return re.search(rf"```\n({first_word}\s.*?)```", page, re.DOTALL)[1]


@posix("logrotate")
def test_logrotate_compresses_and_mails_and_expires_converted_logs():
    require("logrotate")
    lines = recipe("compress").replace("/usr/local/bin", str(Path(shutil.which("hufcat")).parent))
    entry = f'"{Path.cwd()}/logs/app.log" {{\nrotate 2\nmail nobody\n{lines}}}\n'
    make("entry", entry.encode()).chmod(0o644)
    make("mail", b'#!/bin/sh\ncat >> "$(dirname "$0")/mailed"\n').chmod(0o755)
    make("logs/app.log.1.gz", PACKERS["gz"](b"old\n"))
    Path("logs").chmod(0o755)
    run("-r", "--rm", "--recompress", "logs")
    for day in b"one\n", b"two\n", b"three\n":
        make("logs/app.log", day)
        command = ["logrotate", "-f", "-s", "state", "-m", Path("mail").resolve(), "entry"]
        subprocess.run(command, check=True, timeout=60)
    assert Path("mailed").read_bytes() == b"old\none\n"
    assert hufcat(*sorted(Path("logs").iterdir())).stdout == b"three\ntwo\n"


def test_file_learns_our_magic():
    require("file")
    make("magic", recipe("0").encode()), make("a", huffpress.compress(STORY))
    said = shell("file -bm magic a; file -bm magic --mime-type a")
    assert (said.stdout.decode().splitlines(), said.stderr) == (
        ["huffpress compressed data, format 1", "application/x-huffpress"],
        b"",
    )
