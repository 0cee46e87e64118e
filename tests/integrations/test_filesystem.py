"""huffpress:// and huffpress::URL, through the entry point."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import dask
import dask.bag
import dask.bytes
import dask.dataframe
import fsspec
import numpy
import pandas
import pytest
from archives import changed, in_blocks, methods_of, records
from commands import make, posix
from range_server import serving

import huffpress
from huffpress import HuffpressError
from huffpress.integrations.fsspec import register

FRAME = pandas.DataFrame(
    numpy.random.default_rng(0).integers(10**9, size=(3000, 2)), columns=["a", "b"]
)
CSV = FRAME.to_csv(index=False, lineterminator="\n").encode()
ARCHIVE = in_blocks(*(CSV[at : at + 1000] for at in range(0, len(CSV), 1000)))


@pytest.fixture(autouse=True)
def _nothing_registered(monkeypatch):
    monkeypatch.delitem(fsspec.utils.compressions, "huf", raising=False)


@pytest.fixture(params=["huffpress://", "huffpress::file://", "huffpress::memory://"])
def prefix(request, tmp_path):
    return f"{request.param}{tmp_path.as_posix()}"


def beneath(url):
    return fsspec.open(url.removeprefix("huffpress://").removeprefix("huffpress::")).open()


def test_writing_sizes_and_ranges(prefix):
    for mode in "wb", "ab":
        with fsspec.open(f"{prefix}/new/f.huf", mode, method="classic") as file:
            file.write(CSV)
    with beneath(f"{prefix}/new/f.huf") as file:
        assert methods_of(file.read()) == ["classic"] * 2
    filesystem, path = pickle.loads(pickle.dumps(fsspec.url_to_fs(f"{prefix}/new/f.huf")))
    assert filesystem.size(path) == 2 * len(CSV)
    for start, end in (None, None), (70000, 70100), (-50, -9), (9, 10**9), (10**9, None):
        assert filesystem.cat_file(path, start, end) == (CSV * 2)[start:end]
    with pytest.raises(ValueError, match="invalid mode"):
        filesystem.open(path, "r+b")
    filesystem.rm(path)
    with pytest.raises(FileNotFoundError):
        filesystem.size(path)


def test_listings_keep_what_is_not_a_sound_archive():
    make("d/a.huf", ARCHIVE), make("d/cut.huf", ARCHIVE[:-1]), make("d/plain", CSV)
    filesystem = fsspec.filesystem("huffpress")
    sizes = {"a.huf": len(CSV), "cut.huf": None, "plain": None}
    for found in filesystem.ls("d"), filesystem.glob("huffpress://d/*", detail=True).values():
        assert {Path(info["name"]).name: info["size"] for info in found} == sizes
    assert len(fsspec.open_files("huffpress://d/*.huf")) == len(filesystem.glob("d/*.huf")) == 2
    assert filesystem.exists("d/cut.huf") and filesystem.isfile("d/cut.huf")
    assert filesystem.info("d")["type"] == "directory"
    with pytest.raises(HuffpressError, match="d/plain: not a huffpress archive"):
        filesystem.cat("d/plain")


@posix("links and named pipes")
def test_listings_keep_a_broken_link_and_do_not_open_a_pipe():
    make("d/a.huf", ARCHIVE), os.symlink("nowhere", "d/link"), os.mkfifo("d/pipe")
    with open("d/pipe", "r+b", buffering=0) as pipe:
        pipe.write(bytes(9999))  # so that a reader would fail, and not wait
        found = fsspec.filesystem("huffpress").ls("d")
        assert len(pipe.read(10000)) == 9999
    kinds = {Path(info["name"]).name: info["type"] for info in found}
    assert kinds == {"a.huf": "file", "link": "other", "pipe": "other"}


def test_a_transaction_is_refused_before_a_file_is_emptied():
    make("f.huf", ARCHIVE)
    filesystem = fsspec.filesystem("huffpress", skip_instance_cache=True)
    with pytest.raises(NotImplementedError, match="transaction"), filesystem.transaction:
        assert filesystem.cat("f.huf") == CSV
        filesystem.pipe("f.huf", b"new")
    assert Path("f.huf").read_bytes() == ARCHIVE


def test_a_new_version_of_a_file_has_its_own_size():
    filesystem = fsspec.filesystem("huffpress")
    for size in 100, 200:  # the archives are equally long
        filesystem.pipe("f.huf", b"a" * size)
        assert filesystem.size("f.huf") == size


def test_readers_of_one_file_in_memory_do_not_disturb_each_other():
    fsspec.filesystem("memory").pipe("/shared.huf", ARCHIVE)
    url = "huffpress::memory://shared.huf"
    with fsspec.open(url) as one, fsspec.open(url) as other:
        assert (one.read(9), other.read(), one.read()) == (CSV[:9], CSV, CSV[9:])


def test_a_cache_in_the_chain_is_not_opened_past_us():
    url = f"huffpress::simplecache::file://{Path(make('f.huf', ARCHIVE)).resolve().as_posix()}"
    with fsspec.open_files(url, simplecache={"cache_storage": "cache"}) as (file,):
        assert file.read() == CSV


def test_a_process_that_never_imports_us():
    make("f.huf", ARCHIVE)
    program = (
        "import pickle, sys; sys.stdout.buffer.write(pickle.load(sys.stdin.buffer).open().read())"
    )
    file = pickle.dumps(fsspec.open_files("huffpress://f.huf")[0])
    Path("elsewhere").mkdir()
    done = subprocess.run(
        [sys.executable, "-c", program], input=file, capture_output=True, cwd="elsewhere"
    )
    assert done.stdout == CSV


def test_pandas(prefix):
    FRAME.to_csv(f"{prefix}/f.csv.huf", index=False, lineterminator="\n")
    with beneath(f"{prefix}/f.csv.huf") as file:
        assert huffpress.decompress(file.read()) == CSV
    assert pandas.read_csv(f"{prefix}/f.csv.huf").equals(FRAME)


def read_split(url, **options):
    frame = dask.dataframe.read_csv(url, blocksize=9000, sample=500, **options)
    assert frame.npartitions >= 6
    return frame.compute().reset_index(drop=True)


@pytest.mark.parametrize("name", ["part-*.csv.huf", "joined.csv.huf"])
def test_dask_writes_and_splits(prefix, name):
    frame = dask.dataframe.from_pandas(FRAME, npartitions=3)
    frame.to_csv(f"{prefix}/{name}", index=False, single_file="*" not in name)
    assert read_split(f"{prefix}/{name}").equals(FRAME)


def test_a_bag_is_split():
    lines = dask.bag.read_text(f"huffpress://{make('f.huf', ARCHIVE)}", blocksize=9000)
    assert lines.npartitions == 6
    assert "".join(lines.compute(scheduler="sync")).encode() == CSV


def test_with_the_compression_registered_nothing_is_coded_twice():
    register()
    with fsspec.open("huffpress://f.huf", "wb", compression="infer") as file:
        file.write(CSV)
    assert huffpress.decompress(Path("f.huf").read_bytes()) == CSV
    with fsspec.open("huffpress://f.huf", compression="infer") as file:
        assert file.read() == CSV
    with pytest.warns(UserWarning, match="does not support breaking apart"):
        assert dask.dataframe.read_csv("huffpress://f.huf").compute().equals(FRAME)
    assert read_split("huffpress://f.huf", compression=None).equals(FRAME)


def test_damage_fails_a_task_and_never_gives_fewer_rows():
    blocks = records(ARCHIVE)
    starts = [len(b"".join(blocks[:n])) for n in range(1, len(blocks), 9)]
    files = [
        b"",
        ARCHIVE[:-1],
        ARCHIVE[:-43],
        ARCHIVE + b"\x89",
        b"".join(blocks[:30] + blocks[31:]),
    ]
    files += [changed(ARCHIVE, start + at) for start in starts for at in (5, 50)]
    for file in files:
        with pytest.raises(HuffpressError, match=r"/f\.huf: "):
            read_split(f"huffpress://{make('f.huf', file)}")


def test_a_cut_after_the_work_was_planned():
    frame = dask.dataframe.read_csv(f"huffpress://{make('f.huf', ARCHIVE)}", blocksize=9000)
    make("f.huf", b"".join(records(ARCHIVE)[:40]))
    with pytest.raises(HuffpressError, match="cut short"):
        frame.compute()


@pytest.mark.parametrize("narchives", [1, 10])
def test_requests_and_bytes_over_http(narchives):
    """A gigabyte's 250 blocks, each a hundredth of the size. benchmarks/fetches.py has the rest."""
    block = 40_000
    contents = (CSV * 170)[: 250 * block]
    blocks = [contents[at : at + block] for at in range(0, len(contents), block)]
    n = 250 // narchives
    archive = b"".join(in_blocks(*blocks[at : at + n], method="fast") for at in range(0, 250, n))
    with serving(make("f.huf", archive)) as (url, sizes):
        filesystem, path = fsspec.url_to_fs(f"huffpress::{url}")
        for start in range(0, len(contents), 1_999_999):
            sizes.clear()
            assert filesystem.size(path) == len(contents)
            assert filesystem.cat_file(path, start, start + 9999) == contents[start : start + 9999]
            assert len(sizes) <= 60 and sum(sizes) < len(archive) // 12
        sizes.clear()
        _, (parts,) = dask.bytes.read_bytes(f"huffpress::{url}", b"\n", blocksize=25 * block)
        assert b"".join(dask.compute(*parts)) == contents
        assert len(parts) == 10 and sum(sizes) < 2 * len(archive) and len(sizes) < 2 * 250
