"""The repeats method, and how the default chooses it."""

import random
from functools import cache

import numpy
import pytest
import samples
import unhuff
from archives import forged, methods_of, same_on_every_engine, section
from commands import make, run
from hypothesis import given
from hypothesis import strategies as st
from samples import MIB
from toolchain import needs_kernel
from watching import watching

import huffpress
from huffpress import engine as engines
from huffpress.engine import python as twin
from huffpress.engine.python.lz77 import Match
from huffpress.engine.python.lz77.greedy import GreedyParser


def test_matches_worked_by_hand():
    assert GreedyParser(b"abcabcabcabcabc" + b"0123456789ABCDEFG").parse(9) == [Match(3, 12, 3)]
    # "over " is matched first. The match for the rest reaches back over it, and replaces it.
    data = b"-over the lazy dog, over under; over the lazy dog.0123456789ABCDEFG"
    assert GreedyParser(data).parse(9) == [Match(20, 5, 19), Match(7, 17, 31)]


@given(st.builds(samples.echoes, st.integers(1, 9000), st.integers(0, 999)))
def test_any_runs_lengths_and_distances(data):
    archive = forged("repeats", same_on_every_engine(data), len(data), data)
    assert unhuff.decode(archive) == data


def test_every_short_period_at_every_distance_from_the_end():
    for period in range(1, 36):
        for tail in 0, 1, 15, 31, 32, 33, 50:
            pattern = samples.noise(period, period)
            same_on_every_engine(pattern * (70 // period + 1) + samples.noise(tail, 99))


def test_several_sections_and_the_larger_tables():
    words = [samples.noise(6, seed) for seed in range(3000)]
    data = b"".join(random.Random(0).choices(words, k=42000))
    archive = forged("repeats", same_on_every_engine(data), len(data), data)
    with watching("read_section") as sections:
        assert unhuff.decode(archive) == data
    assert sum(call.arguments[2] for call in sections) > 1  # those that are not nested


def test_sections_that_end_in_literals_or_in_a_match():
    data = bytes(MIB - 300) + samples.noise(999) + bytes(MIB + 99) + samples.noise(500)
    assert len(same_on_every_engine(data)) < 1700


def test_regular_data_gets_below_one_bit_a_token():
    """Each line needs a digit of 3.4 bits. A token and a distance would add at least two."""
    assert 8 * len(same_on_every_engine(samples.log(9000))) < 4.5 * 9000


numbers = st.lists(st.sampled_from([0, 1, 40, 223, 224, 255]), max_size=3).map(bytes)


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 1, 6, 7, 248, 249, 255]), st.integers(0, 30)), max_size=3
    ),
    st.integers(0, 12),
    numbers,
    numbers,
    st.binary(max_size=2),
    st.integers(0, 3),
)
def test_all_decoders_agree_on_any_streams(matches, nliterals, runs, lengths, extra, low_nbits):
    tokens, distances = (bytes(match[k] for match in matches) for k in (0, 1))
    literals = samples.STORY[:nliterals]
    payload = section(literals, tokens, runs, lengths, distances, extra, low_nbits)
    size = nliterals + sum(3 + (token >> 3) for token in tokens) + sum(lengths)
    outcomes = set()
    for name in engines.available():
        engines.use(name)
        out = memoryview(bytearray(size))
        try:
            outcomes.add((engines.active.lz77_decode(payload, out), bytes(out)))
        except huffpress.HuffpressError:
            outcomes.add(None)
    assert len(outcomes) == 1


@cache
def weights(size):
    return numpy.random.default_rng(0).normal(0, 0.05, size // 4).astype("<f4").tobytes()


def numbers_below(limit, count, dtype, walk=False):
    values = numpy.random.default_rng(0).integers(0, limit, count)
    return (numpy.cumsum(values - limit // 2) if walk else values).astype(dtype).tobytes()


def letters(alphabet, size, seed=0):
    return samples.noise(size, seed).translate(alphabet * (256 // len(alphabet)))


@needs_kernel
@pytest.mark.parametrize(
    "make_data",
    [samples.noise, weights, lambda n: letters(b"ACGT", n), lambda n: letters(b"01", n)],
    ids=["noise", "weights", "dna", "two symbols"],
)
def test_no_search_where_there_is_nothing_to_find(make_data, monkeypatch):
    data = make_data(5 * MIB)
    searched, search = [], engines.active.lz77_encode
    monkeypatch.setattr(
        engines.active,
        "lz77_encode",
        lambda *views: searched.append(len(views[0])) or search(*views),
    )
    for threads in 1, 2:
        assert huffpress.compress(data, threads=threads) == huffpress.compress(data, 1)
    assert sum(searched) < len(data) / 100


@needs_kernel
@pytest.mark.parametrize("gap", [0, 1, 509, 1234567, 3 * MIB])
@pytest.mark.parametrize("make_data", [samples.noise, weights])
def test_repeats_that_lie_far_apart(make_data, gap):
    data = make_data(4 * MIB)[: 400000 + gap]
    once = len(huffpress.compress(data, method="repeats"))
    assert len(huffpress.compress(data + data[:400000])) < once + 2000


@pytest.mark.parametrize("key_size", [5, 8, 9, 19, 32])
def test_the_probe_and_its_twin(engine, key_size):
    noise = samples.noise(70000)
    assert engines.active.probe(noise, key_size) == 0
    data = noise[:60001] + noise[:10000]  # two sevenths of it lie in a repeat
    assert 14 <= engines.active.probe(data, key_size) == twin.probe(data, key_size) <= 20


@needs_kernel
@pytest.mark.parametrize(
    "make_data",
    [
        lambda: b"".join(b'"%s",\r\n' % samples.noise(20, k).hex().encode() for k in range(9000)),
        lambda: numbers_below(256, MIB // 8, "<i8") + samples.noise(1000) * 70,
        lambda: numbers_below(256, MIB // 4, "<i4") + samples.noise(1000) * 150,
    ],
)
def test_a_modest_saving_is_not_missed(make_data):
    data = make_data()
    assert len(huffpress.compress(data)) <= len(huffpress.compress(data, method="repeats"))


@needs_kernel
def test_short_repeats_at_regular_distances():
    data = b"".join(b"%d\n" % number for number in range(300000))
    assert len(huffpress.compress(data)) < len(huffpress.compress(data, 1)) / 10


@needs_kernel
@pytest.mark.parametrize(
    "make_data",
    [
        lambda: samples.text(300000),
        lambda: samples.log(99),
        lambda: samples.skewed(300000, 6),
        lambda: samples.audio(50000) * 2 + weights(2 * MIB),
        lambda: weights(MIB) + samples.text(200000) + bytes(MIB) + samples.noise(3 * MIB),
        lambda: numbers_below(7, MIB // 2, "<i2", walk=True) + bytes(MIB),
        lambda: bytes(MIB) + numbers_below(4, MIB // 8, "<i8"),
        # Each stretch has an alphabet of its own, so the whole looks like noise.
        lambda: b"".join(letters(bytes(range(k, k + 4)), 32768, k) for k in range(0, 256, 4)),
    ],
)
def test_each_setting_is_at_most_the_one_before(make_data):
    data = make_data()
    fast, default, best = (huffpress.compress(data, level, threads=1) for level in (1, 3, 9))
    assert len(best) <= len(default) <= len(fast)
    assert huffpress.decompress(default) == huffpress.decompress(best) == data
    assert set(methods_of(fast)) <= {"stored", "huffman", "planes"}  # huffpress 1.0.0 has these


@needs_kernel
def test_seeking_listing_and_recovery():
    data = samples.log(500000)
    archive = huffpress.compress(data, 2)
    assert methods_of(archive) == ["repeats"] * 3
    make("f.huf", archive)
    with huffpress.open("f.huf") as file:
        for start in 8 * MIB + 5, 4 * MIB - 5, 0:
            file.seek(start)
            assert file.read(10) == data[start : start + 10]
    assert run("-dc", "--range", "4194300:4194310", "f.huf").stdout == data[4194300:4194310]
    assert b"repeats" in run("list", "f.huf").stdout
    make("g.huf", archive[:99] + b"spoilt" + archive[105:])
    saved = run("recover", "-o", "-", "g.huf", status=1).stdout
    assert saved.endswith(data[4 * MIB :])
