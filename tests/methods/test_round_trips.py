"""Exact round trips, the same bytes everywhere, optimal codes and sizes."""

import heapq
import inspect
import mmap
import os
import shutil
import sysconfig
from array import array
from collections import Counter

import numpy
import pytest
import samples
import unhuff
from archives import methods_of
from hypothesis import given
from hypothesis import strategies as st
from samples import MIB
from watching import watching

import huffpress
from huffpress import engine as engines
from huffpress.engine import python as twin
from huffpress.methods import NAMES

METHODS = "auto", "fast", "huffman", "classic", "planes", "sorted", "repeats", "best"
SHAPES = {
    "empty": b"",
    "one byte": b"x",
    "one repeated byte": b"x" * 5000,
    "nearly one byte": b"x" * 5000 + b"y",
    "two symbols": b"ab" * 3000,
    "all 256 equally": bytes(range(256)) * 20,
    "random": samples.noise(5000),
    "fibonacci": samples.fibonacci(20),
    "text": samples.text(70000),
    "skewed": samples.skewed(20000),
    "changing": samples.text(16384) + samples.skewed(16384) + bytes(16384) + samples.noise(999),
    "floats": b"odd" + samples.floats(3000) + b"!",
    "audio": samples.audio(3000, 3, 2),
    "echoes": samples.echoes(20000),
    "log": samples.log(1500),
}
stretches = st.builds(
    samples.skewed,
    st.one_of(st.integers(1, 300), st.integers(16000, 34000)),
    st.integers(1, 256),
    st.integers(0, 9),
)
mixtures = st.one_of(st.binary(max_size=300), st.lists(stretches, max_size=3).map(b"".join))


def optimum(data):
    """The oracle: Huffman's weight is the sum of all merges."""
    heap, total = sorted(Counter(data).values()), 0
    while len(heap) > 1:
        total += (merged := heapq.heappop(heap) + heapq.heappop(heap))
        heapq.heappush(heap, merged)
    return total


def on_every_engine(data, method="auto", names=None):
    """Return the one archive that all engines write and read."""
    archives = set()
    for name in names or engines.available():
        engines.use(name)
        archives.add(archive := huffpress.compress(data, method=method))
        assert huffpress.decompress(archive) == data, name
    assert len(archives) == 1
    return archive


def test_the_kernel_was_built_if_it_could_be():
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cl").split()[0]
    if not shutil.which(compiler):
        pytest.skip("there is no C compiler")
    assert "portable" in engines.available()


def test_every_kernel_function_has_a_twin():
    kernel = pytest.importorskip("huffpress.engine._kernel")
    functions = {name for name, _ in inspect.getmembers(kernel, inspect.isbuiltin)}
    assert functions - {"engines", "select"} == {
        name for name, _ in inspect.getmembers(twin, inspect.isfunction)
    }


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", SHAPES)
def test_shapes_of_data(shape, method):
    data = SHAPES[shape]
    assert len(on_every_engine(data, method)) <= len(data) + 32


def test_lengths_around_every_vector():
    for data in samples.skewed(600, 9), samples.skewed(600):
        for size in range(len(data)):
            on_every_engine(data[:size], "huffman")


@pytest.mark.parametrize("edge", [1024, 16384, 32768, 65536, 131072, 262144, MIB])
@pytest.mark.parametrize("method", ["huffman", "planes"])
def test_lengths_around_every_edge(edge, method):
    data = (samples.skewed(16384, 5) + samples.audio(8192)) * 33
    for size in edge - 1, edge, edge + 1:
        on_every_engine(data[:size], method)


def test_lengths_around_a_sorted_block():
    data = samples.text(5000) * 1700
    for size, nblocks in (8 * MIB - 1, 1), (8 * MIB, 1), (8 * MIB + 1, 2):
        assert (
            len(methods_of(on_every_engine(data[:size], "sorted", engines.available()[:1])))
            == nblocks
        )


@pytest.mark.parametrize("height", range(1, 9))
def test_complete_subtrees_of_every_height(height):
    leaves = samples.noise(20001).translate(bytes(255 - i % (1 << height) for i in range(256)))
    on_every_engine(leaves + bytes(range(256)) * (height == 8), "huffman")
    on_every_engine(leaves + bytes(len(leaves) + 3), "huffman")


@given(mixtures, st.sampled_from(["huffman", "planes", "sorted", "repeats"]))
def test_every_segment_is_optimal(data, method):
    archive = on_every_engine(data, method)
    with watching("read_strips") as segments:
        assert unhuff.decode(archive) == data
    assert segments or set(methods_of(archive)) == {"stored"}
    assert all(segment.nbits == optimum(segment.result) for segment in segments)


def test_classic_is_one_optimal_tree_for_the_whole_input():
    data = samples.text(MIB) + b"a tee " * 5000
    tree_nbits = 10 * len(set(data))
    payloads = len(huffpress.compress(data, method="classic")) - 24 - 2 * 43
    assert 0 <= 8 * payloads - 2 * tree_nbits - optimum(data) < 16


@pytest.mark.parametrize("method", METHODS)
def test_threads_change_nothing(method):
    data = (samples.text(400000) + samples.floats(150000) + samples.noise(MIB)) * 2
    data *= 3 if method in ("auto", "repeats") else 1  # their blocks are larger
    (archive,) = {huffpress.compress(data, method=method, threads=n) for n in (1, 2, 7, None)}
    assert all(huffpress.decompress(archive, threads=n) == data for n in (1, 2, 7))


@pytest.mark.parametrize("shape", ["text", "skewed", "fibonacci", "changing", "two symbols"])
def test_size_is_near_the_optimum(shape):
    data = SHAPES[shape] * 30
    for method in "auto", "fast":
        assert len(huffpress.compress(data, method=method)) <= optimum(data) / 8 * 1.002 + 256


@pytest.mark.parametrize("size", [0, 1, 1000, MIB, MIB + 1, 3 * MIB, 9 * MIB])
def test_random_data_hardly_grows(size):
    for threads in 1, 2:
        archive = huffpress.compress(data := samples.noise(size), threads=threads)
        assert len(archive) <= size + 32 + size // 10000
        assert huffpress.decompress(archive) == data


def test_a_repeated_byte_costs_one_byte_a_block():
    assert len(huffpress.compress(bytes(MIB))) == 33


@pytest.mark.parametrize("header", [b"", b"seven.."])
@pytest.mark.parametrize(
    ("numbers", "most"),
    [
        (samples.floats(30000), 0.84),
        (samples.floats(30000, 2), 0.675),
        (samples.floats(30000, 8), 0.9),
        (samples.audio(30000), 0.76),
        (samples.audio(30000, 2, 2), 0.76),
        (samples.audio(30000, 3), 0.84),
        (samples.audio(30000, 3, 2), 0.84),
        (array("q", range(0, 90000, 3)).tobytes(), 0.1),
    ],
    ids=["f32", "bf16", "f64", "mono16", "stereo16", "mono24", "stereo24", "i64"],
)
def test_arrays_of_numbers_are_found(header, numbers, most):
    archive = huffpress.compress(header + numbers, method="fast")
    assert methods_of(archive) == ["planes"]
    assert len(archive) < most * len(numbers)
    assert len(huffpress.compress(header + numbers)) < 1.01 * len(archive)  # it looks more hastily


def test_the_sample_does_not_fall_in_with_the_rows_of_an_image():
    wave = samples.audio(4096)
    image = b"".join(bytes(384) + wave[2 * row : 2 * row + 384] for row in range(1024))
    assert methods_of(huffpress.compress(image, method="fast")) == ["planes"]


def test_best_takes_the_smallest_method():
    for data, method in (
        (samples.text(99999), "sorted"),
        (samples.floats(30000), "records"),
        (samples.skewed(99999), "huffman"),
    ):
        best = huffpress.compress(data, method="best")
        assert methods_of(best) == [method]
        assert len(best) == min(len(huffpress.compress(data, 9, method=m)) for m in NAMES[1:])


def test_best_falls_back_on_the_blocks_of_auto():
    data = samples.floats(MIB // 4) + samples.floats(MIB // 2, 2) + bytes(99)
    assert huffpress.compress(data, method="best") == huffpress.compress(data)


def test_any_buffer_will_do():
    numbers = numpy.arange(6000.0).reshape(60, 100)
    with mmap.mmap(-1, 100) as mapped:
        for buffer in (
            bytearray(b"abc"),
            array("i", range(99)),
            numbers,
            numbers[::2],
            numbers.T,
            numbers[:0],
            mapped,
        ):
            archive = bytearray(huffpress.compress(buffer))
            assert huffpress.decompress(memoryview(archive)) == memoryview(buffer).tobytes()


def test_wrong_arguments():
    with pytest.raises(TypeError):
        huffpress.compress("text")
    with pytest.raises(TypeError):
        huffpress.compress(numpy.array([None]))
    with pytest.raises(ValueError, match="method must be one of"):
        huffpress.compress(b"", method="zip")
    with pytest.raises(ValueError, match="threads"):
        huffpress.compress(b"", threads=-1)


def test_a_view_kept_by_a_debugger_does_no_harm(monkeypatch):
    expected, kept, encode = huffpress.compress(samples.STORY), [], engines.active.huffman_encode
    monkeypatch.setattr(
        engines.active, "huffman_encode", lambda *views: kept.append(views) or encode(*views)
    )
    assert huffpress.compress(samples.STORY, threads=1) == expected
