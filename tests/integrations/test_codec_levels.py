"""The codecs and fsspec take a level."""

import fsspec
import numcodecs
import numpy
import pytest
import samples
import zarr

import huffpress
from huffpress.integrations.fsspec import register
from huffpress.integrations.numcodecs import Huffpress
from huffpress.integrations.zarr import HuffpressCodec

TEXT = samples.text(9000)


def test_numcodecs_keeps_a_level_unless_a_method_is_chosen():
    codec = numcodecs.get_codec(Huffpress(compresslevel=8).get_config())
    assert codec.encode(TEXT) == huffpress.compress(TEXT, 8) != huffpress.compress(TEXT)
    assert Huffpress("fast", 8).encode(TEXT) == huffpress.compress(TEXT, 1)
    assert Huffpress().get_config() == {"id": "huffpress", "method": "auto"}  # as 1.1.0 needs


def test_zarr_keeps_a_level_for_later_writers(tmp_path):
    codec = HuffpressCodec(compresslevel=8)
    zarr.create_array("a", shape=9000, chunks=(9000,), dtype="u1", compressors=codec)
    zarr.open_array("a")[:] = numpy.frombuffer(TEXT, "u1")
    assert (tmp_path / "a/c/0").read_bytes() == huffpress.compress(TEXT, 8)
    assert codec != HuffpressCodec()


@pytest.mark.parametrize(
    "options",
    [
        {"zarr_format": 2, "compressors": Huffpress(compresslevel=2)},
        {"compressors": HuffpressCodec(compresslevel=2)},
    ],
    ids=["format 2", "format 3"],
)
def test_a_store_at_level_2_records_only_what_release_1_1_knows(options, tmp_path):
    rows = numpy.random.default_rng(0).normal(size=(2, 30000)).astype("f4")
    stored = zarr.create_array("a", shape=rows.shape, dtype="f4", chunks=(1, 30000), **options)
    stored[0] = rows[0]
    reopened = zarr.open_array("a")
    reopened[1] = rows[1]
    assert reopened.compressors == stored.compressors
    metadata = (
        tmp_path / "a" / (".zarray" if "zarr_format" in options else "zarr.json")
    ).read_text()
    assert '"method": "repeats"' in metadata and "compresslevel" not in metadata
    chunks = [path.read_bytes() for path in sorted(tmp_path.glob("a/**/*0")) if path.is_file()]
    assert chunks == [huffpress.compress(row, 2) for row in rows]
    assert chunks[0] != huffpress.compress(rows[0], method="repeats")


def test_fsspec_writes_at_a_level(tmp_path):
    register(compresslevel=8)
    try:
        for name, options in (
            ("huffpress://a", {"compresslevel": 8}),
            ("b", {"compression": "huffpress"}),
        ):
            with fsspec.open(name, "wb", **options) as file:
                file.write(TEXT)
            assert (tmp_path / name[-1]).read_bytes() == huffpress.compress(TEXT, 8)
    finally:
        register()


@pytest.mark.parametrize("codec", [Huffpress, HuffpressCodec])
def test_the_range_of_levels(codec):
    assert codec(compresslevel=9).compresslevel == 9
    with pytest.raises(ValueError, match="compresslevel must be"):
        codec(compresslevel=10)
