"""examples/unhuff.py as a program. The tests of the format use it as their reference decoder."""

import re
import shutil
import subprocess
import sys

import pytest
import samples
import unhuff
import xxhash
from archives import changed
from commands import make, run
from samples import ROOT

import huffpress

TEXT = samples.text(3000)


def restored(*arguments, input=b""):
    """Run a copy that has neither the project nor any installed package within reach."""
    shutil.copy(unhuff.__file__, "copy.py")
    command = [sys.executable, "-I", "-S", "copy.py", *arguments]
    done = subprocess.run(command, input=input, capture_output=True, timeout=120)
    return done.returncode, done.stdout, done.stderr.decode().strip()


def test_the_hash_is_xxh3_at_every_length():
    data = samples.noise(5000)
    for length in *range(600), *range(1020, 1092), 2047, 2048, 2049, 5000:
        assert unhuff.hash64(data[:length]) == xxhash.xxh3_64_intdigest(data[:length]), length


def test_the_presets_are_those_of_the_page():
    pattern = r"`(\w+)`, identifier 0x(\w+):\s+```([\d\s]+)```"
    stated = re.findall(pattern, (ROOT / "docs/format.md").read_text("utf-8"))
    assert {name: table.split() for name, _, table in stated} == {
        name: table.split() for name, table in unhuff.PRESETS.items()
    }
    assert [int(identifier, 16) for _, identifier, _ in stated] == list(unhuff.presets())


def test_it_restores_joined_archives_of_every_level():
    joined = b"".join(huffpress.compress(TEXT, level) + bytes(level) for level in range(1, 10))
    assert restored(input=joined) == (0, TEXT * 9, "")
    assert restored(make("a.huf", joined)) == (0, TEXT * 9, "")


def test_it_takes_a_tree_file():
    tree = ROOT / "tests/golden/story.tree"
    archive = run("compress", "--tree", tree, input=TEXT).stdout
    assert restored("--tree", tree, input=archive) == (0, TEXT, "")
    status, _, error = restored(input=archive)
    assert (status, error.endswith("give its file with --tree")) == (1, True)


def test_it_writes_the_blocks_before_a_damaged_one():
    noise = huffpress.compress(samples.noise(99))
    make("a.huf", huffpress.compress(TEXT) + changed(noise, 50, 1))
    assert restored("a.huf") == (1, TEXT, "unhuff: a.huf: a block's checksum is wrong")


@pytest.mark.parametrize("arguments", [["gone"], ["--tree", "gone"]])
def test_a_missing_file_is_named(arguments):
    assert restored(*arguments) == (1, b"", "unhuff: gone: No such file or directory")
