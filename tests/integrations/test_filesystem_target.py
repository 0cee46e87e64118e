"""huffpress:// is true to the filesystem beneath it: its links, versions, caches and servers."""

import os
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import dask.dataframe
import fsspec
import numpy
import pandas
import pytest
from archives import in_blocks
from commands import make, names, posix
from fsspec.implementations.memory import MemoryFileSystem
from range_server import serving

import huffpress
from huffpress import HuffpressError
from huffpress.integrations.fsspec import register

DATA = numpy.random.default_rng(0).bytes(60_000)
ARCHIVE = in_blocks(*(DATA[at : at + 2000] for at in range(0, len(DATA), 2000)))


@pytest.fixture
def filesystem():
    return fsspec.filesystem("huffpress")


@posix("links")
@pytest.mark.parametrize("path", ["d", "huffpress://d/", ["d"], "d*"])
def test_removing_a_folder_does_not_follow_its_links(filesystem, path):
    make("d/inner/a.huf", ARCHIVE), make("other/precious", DATA)
    os.symlink("../other", "d/link")
    filesystem.rm(path, recursive=True)
    assert names() == ["other/precious"]


@posix("links")
def test_nor_do_searches(filesystem):
    make("d/a.huf", ARCHIVE), make("other/b.huf", ARCHIVE), os.symlink("../other", "d/link")
    local = fsspec.filesystem("file")
    assert filesystem.find("d") == local.find("d") == list(filesystem.find("d", detail=True))
    assert list(filesystem.walk("d")) == list(local.walk("d"))
    assert {info["name"]: info["type"] for info in filesystem.ls("d")} == {
        info["name"]: info["type"] for info in local.ls("d", detail=True)
    }


def test_removing_takes_patterns_and_names_that_look_like_them(filesystem):
    for name in "a.huf", "b.huf", "[c].huf", "c.huf", "kept":
        make(name, ARCHIVE)
    filesystem.rm("[c].huf")
    filesystem.rm("[ab].huf")
    assert names() == ["c.huf", "kept"]
    with pytest.raises(FileNotFoundError):
        filesystem.rm("z*")
    make("d/inner/a.huf", ARCHIVE)
    filesystem.rm("d/**", recursive=True)  # it matches folders and what they hold
    assert names() == ["c.huf", "kept"]


def test_dask_overwrites_a_folder():
    for size in 3, 2:
        frame = pandas.DataFrame({"a": range(size)})
        dask.dataframe.from_pandas(frame, size).to_parquet("huffpress://out", overwrite=True)
    assert len(os.listdir("out")) == 2
    assert dask.dataframe.read_parquet("huffpress://out").compute().equals(frame)


def test_copies_and_moves_leave_the_archive_as_it_is(filesystem):
    make("a.huf", ARCHIVE[:-1]), make("c.huf", b"old")
    filesystem.copy("huffpress://a.huf", "huffpress://b.huf")
    filesystem.mv("a.huf", "c.huf")
    assert {name: Path(name).read_bytes() for name in names()} == dict.fromkeys(
        ["b.huf", "c.huf"], ARCHIVE[:-1]
    )


def test_details_give_the_size_of_the_contents(filesystem):
    make("d/inner/a.huf", ARCHIVE)
    (found,) = filesystem.find("d", detail=True).values()
    (alone,) = filesystem.find("d/inner/a.huf", detail=True).values()
    *_, (_, _, files) = filesystem.walk("d", detail=True)
    assert found["size"] == alone["size"] == files["a.huf"]["size"] == len(DATA)
    assert filesystem.du("d") == len(DATA)


def test_touch_makes_an_empty_archive_or_changes_only_the_time(filesystem):
    os.utime(make("old.huf", ARCHIVE), (0, 0))
    for name in "old.huf", "new.huf":
        filesystem.touch(name, truncate=False)
    assert (filesystem.cat("old.huf"), filesystem.cat("new.huf")) == (DATA, b"")
    assert filesystem.modified("old.huf").year > 1970
    filesystem.touch("old.huf")
    assert filesystem.cat("old.huf") == b""


def twins():
    """Two files with the same size and the same last 4 KiB, and their contents."""
    for contents in DATA, DATA[:40_000]:
        parts = [contents[at : at + 2000] for at in range(0, len(contents), 2000)]
        yield in_blocks(*parts).ljust(80_000, b"\0"), contents


def assert_reads(filesystem, path, contents):
    assert filesystem.size(path) == len(contents)
    assert filesystem.cat_file(path, -5000, -4000) == contents[-5000:-4000]


def test_files_with_the_same_name_size_time_and_end_share_no_layout(filesystem):
    for archive, contents in twins():
        os.utime(make("f.huf", archive), (0, 0))
        assert_reads(filesystem, "f.huf", contents)
        with zipfile.ZipFile(f"{len(contents)}.zip", "w") as outer:
            outer.writestr(zipfile.ZipInfo("f.huf"), archive)
        assert_reads(*fsspec.url_to_fs(f"huffpress::zip://f.huf::{outer.filename}"), contents)


@pytest.mark.parametrize("etag", ["none", "weak", "strong", "stale"])
def test_nor_do_two_versions_on_a_server(etag):
    tags = {"none": None, "weak": 'W/"1"', "strong": lambda: f'"{len(contents)}"', "stale": '"1"'}
    with serving("f.huf", tags[etag]) as (url, _):
        filesystem, path = fsspec.url_to_fs(f"huffpress::{url}")
        for archive, contents in twins():
            make("f.huf", archive)
            if etag == "stale":
                filesystem.invalidate_cache(path)
            assert_reads(filesystem, path, contents)


def test_one_version_is_laid_out_once():
    with serving(make("f.huf", ARCHIVE * 5)) as (url, sizes):
        filesystem, path = fsspec.url_to_fs(f"huffpress::{url}")
        assert filesystem.size(path) == 5 * len(DATA) and len(sizes) > 5
        sizes.clear()
        assert filesystem.size(path) == 5 * len(DATA) and len(sizes) == 2


class Remembering(MemoryFileSystem):
    """As an object store does, it remembers what it has seen of a file. It notes its options."""

    protocol = "remembering"

    def __init__(self):
        super().__init__()
        self.seen, self.options = {}, []

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(path.removeprefix("remembering://"))

    def _open(self, path, mode="rb", **options):
        self.options.append(options)
        file = super()._open(path, mode)
        return self.seen.setdefault(path, file) if mode == "rb" else file

    def invalidate_cache(self, path=None):
        self.seen = {name: file for name, file in self.seen.items() if path not in (None, name)}


@pytest.fixture
def remembering(tmp_path):
    fsspec.register_implementation("remembering", Remembering, clobber=True)
    return f"huffpress::remembering://{tmp_path.name}.huf"


@pytest.mark.parametrize("renewal", ["this path", "all paths", "new instance"])
def test_the_targets_caches_can_be_renewed(remembering, renewal):
    filesystem, path = fsspec.url_to_fs(remembering)
    for data in b"old", b"newer":
        filesystem.pipe(path, data)
        assert filesystem.cat(path) == b"old"
    if renewal == "new instance":
        filesystem, _ = fsspec.url_to_fs(remembering, skip_instance_cache=True)
    else:
        filesystem.invalidate_cache(f"huffpress://{path}" if renewal == "this path" else None)
    assert filesystem.cat(path) == b"newer"


def test_options_of_open_reach_the_target(remembering):
    filesystem, path = fsspec.url_to_fs(remembering)
    filesystem.open(path, "wb", block_size=999, acl="private").close()
    filesystem.open(path, version_id="7", cache_type="all").close()
    written, read = filesystem.target.options[-2:]
    assert (written["block_size"], written["acl"]) == (999, "private")
    assert (read["version_id"], read["cache_type"]) == ("7", "readahead")


@posix("appends that do not mix")
@pytest.mark.parametrize("url", ["'huffpress://f.huf'", "'f.huf', compression='infer'"])
def test_processes_append_side_by_side(url):
    program = f"""
import os, fsspec, huffpress.integrations.fsspec as integration
integration.register()
for _ in range(4):
    if not os.fork():
        for _ in range(20):
            with fsspec.open({url}, mode="at") as file:
                file.write("a line\\n" * 3000)
        os._exit(0)
for _ in range(4):
    assert not os.wait()[1]
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert not done.stderr
    assert huffpress.decompress(Path("f.huf").read_bytes()) == b"a line\n" * 3000 * 80


def test_the_flush_before_closing_sends_a_whole_append():
    with fsspec.open("huffpress://f.huf", "ab") as file:
        file.write(b"abc")
        file.flush()
        assert Path("f.huf").read_bytes() == huffpress.compress(b"abc")
    assert Path("f.huf").read_bytes() == huffpress.compress(b"abc")


@pytest.mark.parametrize("prefix", ["huffpress::file://", "huffpress::memory://", "file://"])
@pytest.mark.parametrize("before", [b"", ARCHIVE, ARCHIVE[:-1]], ids=["empty", "whole", "cut"])
def test_an_append_warns_if_the_archive_is_cut(prefix, before, tmp_path):
    register()
    url = f"{prefix}{tmp_path.as_posix()}/f.huf"
    beneath, path = fsspec.url_to_fs(url.removeprefix("huffpress::"))
    beneath.pipe(path, before)
    with (
        warnings.catch_warnings(record=True, action="always", category=RuntimeWarning) as caught,
        fsspec.open(url, "ab", compression="infer") as file,
    ):
        file.write(b"new")
    assert ["cut short" in str(each.message) for each in caught] == [True] * (
        before == ARCHIVE[:-1]
    )
    assert beneath.cat(path) == before + huffpress.compress(b"new")


def test_an_append_may_create_a_remote_file(remembering, monkeypatch):
    filesystem, path = fsspec.url_to_fs(remembering)
    create = filesystem.target._open  # that of older releases of fsspec appends to no new file
    monkeypatch.setattr(filesystem.target, "_open", lambda path, **_: create(path, "wb"))
    with warnings.catch_warnings(action="error"), filesystem.open(path, "ab") as file:
        file.write(b"new")
    assert MemoryFileSystem().cat(path) == huffpress.compress(b"new")


def test_a_server_without_ranges_is_read_in_one_download():
    with serving(make("f.huf", ARCHIVE * 2), ranges=False) as (url, sizes):
        with fsspec.open(f"huffpress::{url}") as file:
            sizes.clear()  # of the request that showed the lack
            assert (file.read(), file.read(), file.read(9)) == (DATA * 2, b"", b"")
            assert not sizes
        filesystem, path = fsspec.url_to_fs(f"huffpress::{url}")
        assert_reads(filesystem, path, DATA * 2)
        make("f.huf", ARCHIVE[:-1])
        with pytest.raises(HuffpressError, match=r"f\.huf: cut short"):
            filesystem.cat(path)
        make("f.huf", huffpress.compress(b"short"))
        assert (filesystem.size(path), filesystem.cat(path)) == (5, b"short")


@pytest.mark.parametrize("chain", ["blockcache::huffpress::", "huffpress::blockcache::"])
def test_blockcache_on_either_side_spares_the_server(chain):
    options = {"blockcache": {"cache_storage": "cache"}}
    with serving(make("f.huf", ARCHIVE)) as (url, sizes):
        for _ in range(2):
            sizes.clear()
            with fsspec.open(chain + url, **options) as file:
                assert (file.seek(50_000), file.read(9)) == (50_000, DATA[50_000:50_009])
                assert (file.seek(0), file.read()) == (0, DATA)
        assert sum(sizes) == 0


@pytest.mark.parametrize(
    "chain", ["blockcache::huffpress://", "huffpress::blockcache::", "simplecache::huffpress://"]
)
def test_caches_around_a_local_file(chain, tmp_path):
    url = f"{chain}{tmp_path.as_posix()}/f.huf"
    with fsspec.open(url, "wb") as file:
        file.write(DATA)
    assert huffpress.decompress(Path("f.huf").read_bytes()) == DATA
    for _ in range(2):
        with fsspec.open(url) as file:
            assert file.read() == DATA


def test_a_remote_file_that_fails_to_close_is_not_called_complete(remembering, monkeypatch):
    def close():
        raise OSError("the upload failed")

    filesystem, path = fsspec.url_to_fs(remembering)
    file = filesystem.open(path, "wb")
    monkeypatch.setattr(file._guarded.sink.stream, "close", close)
    for cause in "the upload failed", "closing the file beneath has failed":
        with pytest.raises(OSError, match=cause):
            file.close()
