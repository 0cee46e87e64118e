"""Estimates of a payload's size: the same on every engine, and near the truth."""

import pytest
import samples
from toolchain import needs_kernel

from huffpress import HuffpressError
from huffpress import engine as engines
from huffpress.engine import python
from huffpress.engine.limits import ESTIMATE_MIN_SIZE
from huffpress.methods import huffman, repeats

SIZE = 1 << 19
INPUTS = {
    "text": lambda: samples.text(SIZE),
    "noise": lambda: samples.noise(SIZE),
    "a far copy": lambda: samples.noise(SIZE) * 2,
    "a far copy of text": lambda: samples.text(SIZE // 2) * 2,
    "spreadsheet": lambda: samples.spreadsheet(5000),
    "changing alphabets": lambda: b"".join(samples.skewed(SIZE // 4, 9, n) for n in range(4)),
}


@needs_kernel
@pytest.mark.parametrize("name", INPUTS)
def test_estimates_are_near_the_size(name):
    data = INPUTS[name]()
    kernel = engines.active
    assert kernel.estimate_huffman(data) == pytest.approx(len(huffman.encode(data)), rel=0.08)
    assert kernel.estimate_repeats(data) == pytest.approx(len(repeats.encode(data)), rel=0.25)


@pytest.mark.parametrize("size", [ESTIMATE_MIN_SIZE, 9999, 70000, 200000])
def test_every_engine_gives_the_same_estimates(size, engine):
    for data in samples.echoes(size), samples.log(size // 14)[:size], bytes(size):
        assert engines.active.estimate_repeats(data) == python.estimate_repeats(data)
        for part in data, data[:959], data[:960], data[:1], b"":
            assert engines.active.estimate_huffman(part) == python.estimate_huffman(part)


def test_too_little_to_sample_is_refused(engine):
    with pytest.raises(HuffpressError):
        engines.active.estimate_repeats(bytes(ESTIMATE_MIN_SIZE - 1))


def test_the_traits_of_a_window(engine):
    classes = bytes(range(256))
    counts = engines.active.count_traits(b"\0\1\2\xff" * 200, classes)
    assert counts == [200, 200, 200] + [0] * 9 + [0, 0, 0, 784] * 4
    for size in 0, 16, 17, 256, 257, 2048:
        window = samples.skewed(size, 40)
        assert engines.active.count_traits(window, classes) == python.count_traits(window, classes)
    with pytest.raises(HuffpressError):
        engines.active.count_traits(b"", classes[1:])
