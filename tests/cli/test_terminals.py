"""What a person at a terminal is shown, and what is kept off the screen."""

import os
import re
import sys
from pathlib import Path

import pytest
import samples
from commands import at_terminal, make, posix, run, shell
from samples import STORY

import huffpress

pytestmark = posix("pseudo-terminals")
LARGE = samples.text(99991) * 32
SIZES = "huffpress: f.huf: 36 -> 4 bytes (900.0%), (standard output)"


def test_compressed_bytes_stay_off_a_terminal():
    make("f", STORY)
    for script in (
        "huffpress compress -c f",
        "huffpress < f",
        "huffpress -d",
        "huffpress decompress",
        "huffpress test",
        "hufcat",
    ):
        status, screen = at_terminal(script)
        assert (status, "terminal" in screen, screen.count("\n")) == (1, True, 1)
    assert "HUF" in at_terminal("huffpress compress -cf f")[1]
    assert "Usage: huffpress" in at_terminal("huffpress")[1]
    assert (at_terminal("huffpress > out")[0], Path("out").read_bytes()) == (2, b"")


@pytest.mark.parametrize("command", ["stats", "explain", "compress"])
def test_one_ctrl_d_ends_typed_input(command):
    ours, theirs = os.openpty()
    os.write(ours, b"ab\n\4")
    assert run(command, stdin=theirs, timeout=30).stdout
    os.close(ours), os.close(theirs)


def test_a_terminal_gets_the_sizes_and_a_bar_on_long_work():
    make("f", STORY), make("large", LARGE)
    assert (
        f"f: {len(STORY):,} -> {len(huffpress.compress(STORY)):,} bytes ("
        in at_terminal("huffpress compress f")[1]
    )
    assert at_terminal("huffpress compress -fq f") == (0, "")
    slow = "(cat large; sleep 1; cat large) | huffpress compress > /dev/null"
    assert "B/s]" in at_terminal(slow)[1]
    assert shell(slow).stderr == b""
    assert (
        "slow Python engine" in at_terminal("huffpress compress -f f", HUFFPRESS_ENGINE="python")[1]
    )


@pytest.mark.parametrize(
    ("script", "screen"),
    [
        ("huffpress decompress -c f.huf", "data"),
        ("huffpress decompress -c f.huf | cat", "data"),
        ("huffpress recover f.huf -o -", "data"),
        ("huffpress -c f | huffpress -d", "data"),
        ("tar -I huffpress -cf t.huf f && tar -I huffpress -xf t.huf", ""),
        ("huffpress test -q f.huf", ""),
        ("huffpress test f.huf", "huffpress: f.huf: ok"),
        ("huffpress -dcv f.huf | cat > g", SIZES),
        ("huffpress -dc f.huf > g", SIZES),
    ],
)
def test_no_line_of_ours_is_mixed_with_data(script, screen):
    make("f", b"data"), make("f.huf", huffpress.compress(b"data"))
    assert at_terminal(script)[1].strip() == screen


def test_the_bar_and_its_clock_do_not_wait_for_the_first_block():
    program = """
import time
from huffpress.cli import main
from huffpress.cli.commands import compress
compress.write_archive = lambda *_: time.sleep(3.5)
main()
"""
    make("f", STORY)
    status, screen = at_terminal(f"{sys.executable} -c '{program}' -8 f")
    assert status == 0
    assert set(re.findall(r"\rf: +0%.*?\[00:0(\d)", screen)) >= {"2", "3"}
    assert screen.rstrip().rpartition("\r")[2].startswith("huffpress: f: ")


def test_no_bar_covers_a_prompt_of_the_program_that_feeds_it():
    _, screen = at_terminal("(sleep 1.5; echo typed >&2; echo data) | huffpress compress -o out")
    assert screen.startswith("typed")


def test_no_bar_when_data_goes_to_a_pipe():
    make("large", LARGE)
    slow = "(cat large; sleep 0.7; cat large) | huffpress compress | cat > /dev/null"
    assert at_terminal(slow) == (0, "")
