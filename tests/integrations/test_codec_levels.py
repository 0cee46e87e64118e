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
