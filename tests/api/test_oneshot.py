"""compress, decompress and decompress_into: their arguments and their buffers."""

import ctypes
import mmap

import numpy
import pytest
import samples
from archives import in_blocks

import huffpress
from huffpress import HuffpressError

TEXT = samples.text(30000)


@pytest.mark.parametrize(
    ("levels", "method"),
    [((0, 1), "fast"), ((None, -1, 2, 3, 4, 5), "auto"), ((9,), "best")],
)
def test_levels(levels, method):
    for level in levels:
        assert huffpress.compress(TEXT, level) == huffpress.compress(TEXT, method=method)


def test_a_named_method_wins_over_a_level():
    assert huffpress.compress(TEXT, 9, method="fast") == huffpress.compress(TEXT, compresslevel=1)
    with pytest.raises(ValueError, match="from -1 to 9, not 10"):
        huffpress.compress(TEXT, 10)


@pytest.mark.parametrize("threads", [1, 3])
def test_decompress_into_fills_the_start_of_any_buffer(threads):
    numbers = numpy.arange(400000.0).reshape(400, 1000)
    archive, out = huffpress.compress(numbers), numpy.full((401, 1000), -1.0)
    assert huffpress.decompress_into(archive, out, threads=threads) == 3200000
    assert (out[:400] == numbers).all() and (out[400] == -1).all()
    with mmap.mmap(-1, 3200000) as mapped:
        assert huffpress.decompress_into(archive, mapped, threads=threads) == 3200000
        assert mapped[:] == numbers.tobytes()
    assert huffpress.decompress_into(huffpress.compress(b""), bytearray()) == 0


@pytest.mark.parametrize("size", [1, 300, 65536, 65537])  # up to 64 KiB there is a short path
def test_max_size_is_exact(size):
    data = samples.text(size)
    archive = huffpress.compress(data)
    assert huffpress.decompress(archive, max_size=size) == data
    with pytest.raises(HuffpressError, match=f"size limit of {size - 1} bytes"):
        huffpress.decompress(archive, max_size=size - 1)


def test_too_small_a_buffer_is_left_untouched():
    out = bytearray(len(TEXT))
    with pytest.raises(HuffpressError, match=r"take 30001 bytes, but .* only 30000") as caught:
        huffpress.decompress_into(in_blocks(TEXT, b"!"), out)
    assert isinstance(caught.value, ValueError) and not any(out)


@pytest.mark.parametrize(
    "out", [bytes(99), numpy.zeros(99)[::2], numpy.zeros((9, 9)).T, numpy.full(99, None)]
)
def test_a_buffer_that_cannot_be_filled_in_place(out):
    with pytest.raises(TypeError):
        huffpress.decompress_into(huffpress.compress(b"12345678"), out)


@pytest.mark.parametrize(
    "dtype", ["M8[ns]", "m8[s]", [("On", "M8[D]"), ("O", "i2")], [("O", "i2")]]
)
def test_dates_and_times(dtype):
    values = numpy.arange(600).reshape(20, 30).astype(dtype)
    for array in values, values.T, values[::3], values[:0]:
        assert huffpress.decompress(huffpress.compress(array)) == array.tobytes()
    out = numpy.zeros_like(values)
    huffpress.decompress_into(huffpress.compress(values), out)
    assert (out == values).all()


@pytest.mark.parametrize(
    "pointers",
    [
        numpy.zeros(3, [("a", "i4"), ("b", "O")]),
        numpy.zeros(3, [("a", [("b", "O", (2,))])]),
        numpy.zeros(3, [("a", "M8[s]"), ("b", "O")]),
        (ctypes.py_object * 2)(1, 2),
    ],
    ids=range(4),
)
def test_pointers_are_refused(pointers):
    with pytest.raises(TypeError, match="Python objects"):
        huffpress.compress(pointers)
