"""What goes wrong on Windows in particular. Most of it must hold everywhere."""

import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest
import samples
from commands import POSIX, error_of, has_written, make, names, output_of, run, wait_until
from samples import STORY

import huffpress

on_windows = pytest.mark.skipif(POSIX, reason="Windows only")


def test_a_name_is_no_pattern():
    make("1.txt", b"other"), make("[1].txt", STORY)
    run("compress", "--rm", "[1].txt")
    assert names() == ["1.txt", "[1].txt.huf"]
    assert "[1].txt: No such file" in error_of("compress", "--rm", "[1].txt")


def test_the_value_of_an_option_is_no_pattern():
    make("a", b"")
    for text in "*", "~", "%PATH%":
        assert f'"bytes": {len(text)},' in output_of("stats", "--json", "--text", text)


@on_windows
def test_patterns_among_the_files_are_expanded():
    make("[a]1.txt", STORY), make("[a]2.txt", STORY), make("a3.txt", STORY)
    run("--rm", "[a]*.txt")
    assert names() == ["[a]1.txt.huf", "[a]2.txt.huf", "a3.txt"]
    assert run("recover", "*1.txt.hu?", "-o", "-").stdout == STORY
    assert "matches 2 files" in error_of("recover", "*.huf", "-o", "-", status=2)
    assert "*.none" in error_of("compress", "*.none")


def test_read_only_files():
    make("f", STORY).chmod(stat.S_IREAD)
    run("compress", "f")
    assert names() == ["f", "f.huf"]
    run("compress", "-f", "--rm", "f")
    assert names() == ["f.huf"]
    assert not os.stat("f.huf").st_mode & stat.S_IWRITE


def test_the_null_device_is_no_terminal():
    make("f", STORY)
    with open(os.devnull, "r+b") as null:
        run("compress", "-c", "f", stdout=null)
        run("compress", "f", "-o", os.devnull)
        assert huffpress.decompress(run(stdin=null).stdout) == b""
        assert "it is empty" in error_of("decompress", stdin=null)


@pytest.mark.parametrize("arguments", ["-c f", "-dc f.huf", "-l f.huf", "stats f"])
def test_a_closed_pipe_is_no_error_to_print(arguments):
    make("f", STORY), make("f.huf", huffpress.compress(STORY))
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        assert run(*arguments.split(), stdout=pipe, status=-13 if POSIX else 141).stderr == b""


def test_ctrl_c_during_a_wait_for_input_leaves_nothing():
    """As on a Windows console, the signal arrives in a thread of its own."""
    program = """
import os, signal, threading, time
from huffpress.cli import main
def interrupt():
    while not os.path.exists("now"):
        time.sleep(0.02)
    signal.raise_signal(signal.SIGINT)
threading.Thread(target=interrupt).start()
main()
"""
    command = [sys.executable, "-c", program, "-1", "-T1", "-o", "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(samples.text(9999) * 150)
        process.stdin.flush()
        wait_until(has_written)
        Path("now").touch()
        assert process.wait(60) == (-2 if POSIX else 0xC000013A)
        assert (process.stderr.read(), names()) == (b"", ["now"])
