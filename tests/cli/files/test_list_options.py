"""list chooses its files as test does."""

import os

from commands import make, run
from samples import STORY

import huffpress


def test_a_suffix_a_list_of_files_and_silence():
    os.mkdir("d")
    make("d/a.z", huffpress.compress(STORY)), make("d/b", STORY), make("names", b"d/a.z\n")
    done = run("-lr", "-S", ".z", "d")
    assert b"a.z" in done.stdout and b"passed over" in done.stderr
    assert run("-lrq", "-S", ".z", "d").stderr == b""
    assert b"a.z" in run("list", "--filelist", "names").stdout
