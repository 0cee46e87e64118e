"""fsspec, numcodecs and Zarr, through their own entry points."""

import subprocess
import sys
from pathlib import Path

import fsspec
import numcodecs
import numpy
import pytest
import zarr
from samples import STORY

import huffpress
from huffpress.integrations.fsspec import register

NUMBERS = numpy.random.default_rng(0).normal(size=(200, 300)).astype("f4")


def test_fsspec_infers_the_suffix():
    register(), register()
    for mode in "wt", "at":
        with fsspec.open("f.huf", mode, compression="infer") as file:
            file.write(STORY.decode())
    assert huffpress.decompress(Path("f.huf").read_bytes()) == STORY * 2
    with fsspec.open("f.huf", compression="infer") as file:
        assert file.read() == STORY * 2


def test_a_file_systems_own_open_closes_the_file_beneath(monkeypatch):
    register()
    local, beneath = fsspec.filesystem("file"), []
    open_file = local._open
    monkeypatch.setattr(
        local, "_open", lambda *a, **k: beneath.append(open_file(*a, **k)) or beneath[0]
    )
    with local.open("f.huf", "wb", compression="infer") as file:
        file.write(STORY)
    assert beneath[0].closed
    assert huffpress.decompress(Path("f.huf").read_bytes()) == STORY


@pytest.mark.parametrize(
    "numbers", [NUMBERS, NUMBERS.T, numpy.arange(999).astype("M8[s]")], ids=["C", "F", "dates"]
)
def test_numcodecs(numbers):
    codec = numcodecs.get_codec({"id": "huffpress", "method": "best"})
    assert numcodecs.get_codec(codec.get_config()) == codec
    archive = codec.encode(numbers)
    assert codec.decode(archive) == numbers.tobytes("A")
    codec.decode(archive, out := numpy.empty_like(numbers))
    assert (out == numbers).all()


@pytest.mark.parametrize(
    "options",
    [
        {"zarr_format": 2, "compressors": {"id": "huffpress"}},
        {"compressors": {"name": "huffpress"}},
        {
            "compressors": {"name": "huffpress", "configuration": {"method": "planes"}},
            "shards": (200, 300),
        },
    ],
    ids=["format 2", "format 3", "sharded"],
)
def test_zarr_arrays_open_in_a_process_that_never_imports_us(options):
    stored = zarr.create_array("a.zarr", data=NUMBERS, chunks=(100, 150), **options)
    assert stored.nbytes_stored() < 0.87 * NUMBERS.nbytes
    program = "import sys, zarr; sys.stdout.buffer.write(zarr.open('a.zarr')[:].tobytes())"
    assert (
        subprocess.run([sys.executable, "-c", program], capture_output=True).stdout
        == NUMBERS.tobytes()
    )
