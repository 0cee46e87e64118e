"""Pipes, terminals, options and help."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import samples
from archives import changed, in_blocks, methods_of
from commands import error_of, make, output_of, posix, run, run_patched, shell
from samples import MIB, ROOT, STORY
from toolchain import require

import huffpress
from huffpress.cli.args.options import PRESETS
from huffpress.cli.commands import COMMANDS
from huffpress.huffman.presets import PRESET_COUNTS

LARGE = samples.text(99991) * 32


def test_pipes(engine):
    data = LARGE[: MIB + 99] + b"\r\n\x1a\n"  # which text mode would change
    assert run("decompress", "-", input=run("compress", input=data).stdout).stdout == data
    assert f"({engine} engine)" in output_of("--version")


def test_python_dash_m():
    done = subprocess.run(
        [sys.executable, "-m", "huffpress", "-c"], input=STORY, capture_output=True
    )
    assert done.stdout == huffpress.compress(STORY)


def test_several_inputs_to_standard_output():
    archives = run("compress", "-c", make("a", STORY), make("b", b"b")).stdout
    assert run("-dc", input=archives).stdout == STORY + b"b"


@pytest.mark.parametrize(
    ("arguments", "method"),
    [
        ("-1", "huffman"),
        ("-6", "repeats"),
        ("-9 -1", "huffman"),
        ("-c9", "sorted"),
        ("compress -9", "sorted"),
        ("compress --best", "sorted"),
        ("compress --method planes", "planes"),
        ("compress --method classic", "classic"),
    ],
)
def test_choosing_a_method(arguments, method):
    assert methods_of(run(*arguments.split(), input=STORY).stdout) == [method]


def test_classic_counts_a_file_once_and_a_pipe_by_block():
    data = b"ab" * (MIB // 2) + b"cd" * (MIB // 2)
    piped = run("compress", "--method", "classic", input=data).stdout
    whole = run("compress", "--method", "classic", "-c", make("f", data)).stdout
    assert (len(piped) * 8 // len(data), len(whole) * 8 // len(data)) == (1, 2)


@pytest.mark.parametrize(
    "arguments",
    [
        "nonsense",
        "compress --nonsense",
        "compress -c -o x",
        "compress -o x f f",
        "compress -k --rm",
        "compress -T -1",
        "compress --best --method huffman",
        "compress --preset french --tree f",
        "compress --preset french --method planes",
        "decompress --range 5",
        "decompress --range 9:5",
        "decompress --range 1:2 --rm",
        "decompress --max-size lots",
        "stats f --text a",
        "decompress -f --range 1:2 f.huf",
        "tree f -o t.png",
        "train f",
        "recover f",
    ],
)
def test_wrong_usage(arguments):
    make("f", STORY)
    assert "--help" in error_of(*arguments.split(), status=2)


def test_an_engine_that_cannot_run():
    make("f", STORY)
    for arguments in ["compress", "f"], ["--version"], ["-c"]:
        assert "HUFFPRESS_ENGINE=z80 cannot run here" in error_of(
            *arguments, env={**os.environ, "HUFFPRESS_ENGINE": "z80"}
        )


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_help_has_an_example(command):
    assert f"huffpress {command}" in output_of(*command.split(), "--help").partition("Examples:")[2]


@pytest.mark.parametrize("through_pipe", [False, True])
def test_ranges(through_pipe):
    data = samples.text(4000)
    archive = in_blocks(data[:1000], data[1000:2000]) + in_blocks(data[2000:3000], data[3000:])
    make("f.huf", archive)
    for span, wanted in (
        ("0:0", b""),
        ("999:1001", data[999:1001]),
        (":1K", data[:1024]),
        ("2000:", data[2000:]),
        ("3999:1G", data[3999:]),
        ("5000:", b""),
    ):
        assert (
            run(
                "decompress", "-c", "--range", span, "-" if through_pipe else "f.huf", input=archive
            ).stdout
            == wanted
        )
    damaged = changed(changed(archive, 99), len(archive) - 99)
    assert run("decompress", "--range", "1000:3000", input=damaged).stdout == data[1000:3000]


def test_a_closed_pipe_ends_quietly():
    data = samples.noise(3 * MIB)  # so that not even the archive fits in the pipe
    make("f", data), make("f.huf", huffpress.compress(data))
    for command in "compress -c f", "decompress -c f.huf":
        done = shell(f"huffpress {command} | head -c1")
        assert (done.returncode, done.stderr) == (128 + signal.SIGPIPE, b"")


@posix("non-blocking pipes")
def test_short_reads_and_writes_on_non_blocking_pipes():
    (source, feed), (drain, target) = os.pipe(), os.pipe()
    os.set_blocking(source, False), os.set_blocking(target, False)
    with subprocess.Popen(["huffpress", "-d"], stdin=source, stdout=target) as process:
        os.close(source), os.close(target)
        for byte in huffpress.compress(bytes(3 * MIB)):
            os.write(feed, bytes([byte]))
            time.sleep(0.002)
        os.close(feed)
        with open(drain, "rb") as out:
            assert out.read() == bytes(3 * MIB)
    assert process.returncode == 0


@pytest.mark.parametrize("way", ["compress --fast", "decompress"])
def test_memory_stays_bounded_behind_a_slow_reader(way):
    require("/usr/bin/time")
    make("piece", huffpress.compress(LARGE) if way == "decompress" else LARGE)
    feed = "for i in $(seq 40); do cat piece; done"
    done = shell(f"{feed} | /usr/bin/time -f%M huffpress {way} -T2 | (sleep 1; wc -c)")
    assert int(done.stdout) > 64 * MIB
    assert int(done.stderr) < 64 * 1024


def test_start_up_and_decoding_import_nothing_heavy():
    make("f", STORY), make("best.huf", huffpress.compress(STORY, method="best"))
    for arguments in ["compress", "f"], ["decompress", "best.huf"]:
        log = run(*arguments, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}).stderr.decode()
        imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
        assert "click" in imported
        assert not imported & {
            "numpy",
            "pydivsufsort",
            "rich",
            "tqdm",
            "fsspec",
            "zarr",
            "numcodecs",
        }


def test_every_preset_is_offered():
    assert tuple(PRESET_COUNTS) == PRESETS


def test_shared_trees():
    message = STORY[:200] + b"\xff"
    run("train", make("a", STORY), "-o", "right.tree")
    run("train", make("b", samples.text(999)), "-o", "wrong.tree")
    run("compress", "--tree", "right.tree", "--rm", make("m", message))
    assert "m.huf: needs the tree file" in error_of("decompress", "m.huf")
    assert "m.huf: needs the tree file" in error_of("recover", "m.huf", "-o", "m")
    assert "m.huf: wrong tree file" in error_of("decompress", "m.huf", "--tree", "wrong.tree")
    assert "a: not a tree file" in error_of("decompress", "m.huf", "--tree", "a")
    assert "gone: No such file" in error_of("decompress", "m.huf", "--tree", "gone")
    assert "is also an input" in error_of(
        "compress", "a", "--tree", "right.tree", "-fo", "right.tree"
    )
    assert "is not in the tree" in error_of(
        "compress", "a", "--tree", make("caba.tree", b"x,a,,y,b,,,x,y,,y,c")
    )
    assert run("decompress", "-c", "m.huf", "--tree", "right.tree").stdout == message
    assert (
        run("-d", input=run("compress", "--preset", "english", input=STORY).stdout).stdout == STORY
    )


@pytest.mark.parametrize("shell_name", ["bash", "zsh", "fish"])
def test_completion(shell_name):
    require(shell_name)
    script = run(env={**os.environ, "_HUFFPRESS_COMPLETE": f"{shell_name}_source"}).stdout
    assert subprocess.run([shell_name, "-n", make("script", script)]).returncode == 0
    word = "--met" if shell_name == "fish" else "2"
    asking = {
        "_HUFFPRESS_COMPLETE": f"{shell_name}_complete",
        "COMP_WORDS": "huffpress compress --met",
        "COMP_CWORD": word,
    }
    assert "--method" in output_of(env={**os.environ, **asking})


def test_the_manual_page_is_current():
    page = subprocess.run([sys.executable, ROOT / "tools/manpage.py"], capture_output=True).stdout
    assert page.splitlines() == Path(ROOT, "docs/huffpress.1").read_bytes().splitlines()


@pytest.mark.parametrize("arguments", ["-o out f", "-do out f.huf", "-t f.huf"])
def test_the_bar_counts_work_done_and_not_input_read(arguments):
    make("f", 999 * STORY), make("f.huf", huffpress.compress(STORY))
    patch = """
from huffpress.archive import format, reader, writer
from huffpress.cli.files import inputs
from huffpress.cli import messages
from huffpress.cli import progress
inputs.at_terminal = messages.at_terminal = lambda: True
progress.Bar.move_to = lambda self, position: print("bar")
def checksum_of(data):
    print("work")
    return format.checksum_of(data)
reader.checksum_of = writer.checksum_of = checksum_of
"""
    assert run_patched(patch, *arguments.split()).stdout.split() == ["work", "bar"]
