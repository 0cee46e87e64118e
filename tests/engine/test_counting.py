"""Every engine counts exactly, whatever a sample of the data leads it to expect."""

import random
from collections import Counter

import pytest
import samples

from huffpress import engine as engines

SIZES = 2047, 2048, 2049, 4095, 5000, 16383, 16384, 16385, 40000


def assert_counted(data):
    counts = Counter(data)
    assert list(engines.active.count(data)) == [counts[symbol] for symbol in range(256)]


@pytest.mark.parametrize("ncommon", [1, 2, 8, 9, 16, 17, 40])
@pytest.mark.parametrize("share", [0.5, 0.7, 0.99, 1])
def test_a_few_common_symbols_among_rare_ones(engine, ncommon, share):
    generator = random.Random(ncommon)
    common = generator.sample(range(256), ncommon)
    weights = [share / ncommon] * ncommon + [(1 - share) / 256] * 256
    data = bytes(generator.choices([*common, *range(256)], weights, k=max(SIZES)))
    for size in SIZES:
        assert_counted(data[:size])


def test_each_symbol_as_the_common_one(engine):
    for symbol in range(256):
        assert_counted(bytes([symbol]) * 2000 + bytes(range(256)) + bytes([symbol]) * 2000)


@pytest.mark.parametrize("period", [63, 64, 65])
def test_data_that_falls_in_with_the_sample(engine, period):
    data = bytearray(samples.noise(16384))
    data[::period] = bytes(len(data[::period]))
    assert_counted(data)
