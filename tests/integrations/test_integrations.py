"""fsspec, numcodecs and Zarr, through their own entry points."""

import re
import subprocess
import sys
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import fsspec
import numcodecs
import numpy
import pytest
import zarr
from archives import methods_of
from samples import STORY
from zarr.core.buffer import default_buffer_prototype

import huffpress
from huffpress.integrations.fsspec import register
from huffpress.integrations.numcodecs import Huffpress
from huffpress.integrations.zarr import HuffpressCodec

NUMBERS = numpy.random.default_rng(0).normal(size=(200, 300)).astype("f4")


def test_fsspec_infers_the_suffix():
    register(), register()
    for mode in "wt", "at":
        with fsspec.open("f.huf", mode, compression="infer", newline="") as file:
            file.write(STORY.decode())
    assert huffpress.decompress(Path("f.huf").read_bytes()) == STORY * 2
    with fsspec.open("f.huf", compression="infer") as file:
        assert file.read() == STORY * 2


def test_fsspec_writes_with_the_registered_method():
    try:
        register(method="classic")
        with fsspec.open("f.huf", "wb", compression="infer") as file:
            file.write(STORY)
    finally:
        register()
    assert methods_of(Path("f.huf").read_bytes()) == ["classic"]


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


def test_numcodecs_decodes_in_place():
    archive, out = Huffpress("fast").encode(NUMBERS), numpy.empty_like(NUMBERS)
    tracemalloc.start()
    try:
        assert Huffpress().decode(archive, out) is out
        assert tracemalloc.get_traced_memory()[1] < out.nbytes // 2
    finally:
        tracemalloc.stop()
    assert (out == NUMBERS).all()


def test_numcodecs_refuses_what_does_not_fit():
    archive, small = Huffpress().encode(STORY), bytearray(len(STORY) - 1)
    for out in small, bytearray(len(STORY) + 1):
        with pytest.raises(ValueError, match=f"the contents take {len(STORY)} bytes"):
            Huffpress().decode(archive, out)
    assert not any(small)
    with pytest.raises(TypeError, match="Python objects"):
        Huffpress().encode(numpy.zeros(3, [("a", "i4"), ("b", "O")]))


def test_zarr_codes_without_an_event_loop():
    codec, prototype = HuffpressCodec(), default_buffer_prototype()
    spec = SimpleNamespace(prototype=prototype)
    archive = codec._encode_sync(prototype.buffer.from_bytes(STORY), spec)
    assert archive.to_bytes() == huffpress.compress(STORY)
    assert codec._decode_sync(archive, spec).to_bytes() == STORY


@pytest.mark.parametrize(
    "options",
    [
        {"zarr_format": 2, "compressors": Huffpress("fast")},
        {"zarr_format": 2, "compressors": {"id": "huffpress", "method": "fast"}},
        {"compressors": HuffpressCodec("fast")},
        {"compressors": {"name": "huffpress", "configuration": {"method": "fast"}}},
    ],
    ids=range(4),
)
def test_a_fast_store_holds_only_what_the_first_release_knows(options):
    rows = numpy.tile(NUMBERS[0], (200, 1))  # repeats would win
    stored = zarr.create_array("a", shape=rows.shape, dtype="f4", chunks=(100, 300), **options)
    stored[:100] = rows[:100]
    reopened = zarr.open_array("a")
    reopened[100:] = rows[100:]
    assert (stored[:] == rows).all() and reopened.compressors == stored.compressors
    metadata = Path("a", ".zarray" if "zarr_format" in options else "zarr.json").read_text()
    assert re.findall(r'"method": "(\w+)"', metadata) == ["planes"]
    chunks = [path.read_bytes() for path in Path("a").rglob("*0") if path.is_file()]
    assert chunks == [huffpress.compress(rows[:100], method="fast")] * 2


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
