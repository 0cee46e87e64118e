"""The format "huftar"."""

import os
import shutil
import tarfile
from pathlib import Path

import pytest
from commands import make, need_posix
from samples import STORY

import huffpress
from huffpress.integrations.shutil import register

needs_filter = pytest.mark.skipif(not hasattr(tarfile, "data_filter"), reason="before 3.11.4")


@pytest.fixture(autouse=True)
def _folder(_fresh_state):
    register()
    make("folder/inner/story", STORY)


def members(name):
    with huffpress.open(name) as file, tarfile.open(fileobj=file) as tar:
        return {member.name: member for member in tar}


@needs_filter
def test_there_and_back():
    name = shutil.make_archive("new/backup", "huftar", "folder")
    assert Path(name).samefile("new/backup.tar.huf")
    shutil.unpack_archive(name, "out")
    assert Path("out/inner/story").read_bytes() == STORY


def test_an_archive_leaves_itself_out():
    name = shutil.make_archive("folder/backup", "huftar", "folder")
    assert list(members(name)) == [".", "./inner", "./inner/story"]


def test_a_dry_run_writes_nothing():
    shutil.make_archive("new/backup", "huftar", "folder", dry_run=True)
    assert os.listdir() == ["folder"]


@pytest.mark.parametrize("owner", ["daemon", "no such name", None])
def test_owners_are_as_in_a_plain_tar(owner):
    need_posix("owners")
    for kind in "tar", "huftar":
        shutil.make_archive("a", kind, "folder", owner=owner, group=owner)
    with tarfile.open("a.tar") as tar:
        assert members("a.tar.huf")["."].get_info() == tar.getmember(".").get_info()


@needs_filter
def test_nothing_is_unpacked_outside_the_folder():
    with huffpress.open("a.tar.huf", "wb") as file, tarfile.open(fileobj=file, mode="w") as tar:
        tar.add("folder/inner/story", "../escaped")
    with pytest.raises(tarfile.OutsideDestinationError):
        shutil.unpack_archive("a.tar.huf", "out")
    assert not Path("escaped").exists()
    shutil.unpack_archive("a.tar.huf", "folder", filter="fully_trusted")
    assert Path("escaped").exists()


def test_a_python_without_the_filter_unpacks_nothing(monkeypatch):
    monkeypatch.delattr(tarfile, "data_filter", raising=False)
    with pytest.raises(shutil.ReadError, match=r"3\.11\.4"):
        shutil.unpack_archive(shutil.make_archive("a", "huftar", "folder"), "out")


@needs_filter
@pytest.mark.parametrize("lost", [1, 200])
def test_a_cut_is_reported(lost):
    archive = Path(shutil.make_archive("a", "huftar", "folder")).read_bytes()
    with pytest.raises(huffpress.HuffpressError, match=r"cut\.tar\.huf: cut short") as caught:
        shutil.unpack_archive(make("cut.tar.huf", archive[:-lost]), "out")
    assert isinstance(caught.value, shutil.ReadError)


@needs_filter
@pytest.mark.parametrize(
    ("data", "cause"),
    [(STORY, "not a huffpress archive"), (huffpress.compress(STORY), "holds no sound tar file")],
    ids=["plain", "no tar"],
)
def test_other_files_raise_both_kinds_of_error(data, cause):
    with pytest.raises(shutil.ReadError, match=cause) as caught:
        shutil.unpack_archive(make("a.tar.huf", data), "out")
    assert isinstance(caught.value, huffpress.HuffpressError)


@pytest.mark.parametrize(
    ("root", "base"), [("folder", None), ("folder", "inner"), (None, "folder")]
)
def test_names_are_as_in_a_plain_tar_and_the_working_directory_stays(root, base, monkeypatch):
    """Threads share that, so one would archive the other's folder."""
    plain = shutil.make_archive("a", "tar", root, base)
    with monkeypatch.context() as patch:
        patch.delattr(os, "chdir")
        name = shutil.make_archive("a", "huftar", root, base)
    with tarfile.open(plain) as tar:
        assert (name, list(members(name))) == (plain + ".huf", tar.getnames())
