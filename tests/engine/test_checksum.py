"""The kernel's checksum is the xxhash package's."""

import pytest
import samples
from xxhash import xxh3_64_intdigest

from huffpress import engine as engines
from huffpress.archive.format import checksum_of

NOISE = memoryview(samples.noise(samples.MIB + 99))


def test_every_length_of_the_last_rounds_at_every_alignment(engine):
    for size in *range(300), *range(16300, 18600), samples.MIB, samples.MIB + 1:
        data = NOISE[size % 67 :][:size]
        assert checksum_of(data) == xxh3_64_intdigest(data), size


@pytest.mark.parametrize("byte", [0, 255])
def test_the_extreme_words(engine, byte):
    data = bytes([byte]) * 70001
    assert checksum_of(data) == xxh3_64_intdigest(data)


def test_which_engines_compute_it_themselves(engine):
    assert (engines.active.checksum(NOISE) is None) == (engine not in ("avx2", "python"))
