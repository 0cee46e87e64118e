"""Levels 6 to 9: their parsers, and the blocks that they choose."""

import random
import struct
from itertools import accumulate

import pytest
import samples
import unhuff
from archives import forged, methods_of, same_on_every_engine
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import MIB
from toolchain import needs_kernel

import huffpress
from huffpress.engine.limits import GREEDY, LAZY, LAZY_DEEP, OPTIMAL
from huffpress.engine.python.lz77 import encode, lazy
from huffpress.engine.python.lz77.encode import THOROUGH_MAX_SIZE
from huffpress.engine.python.lz77.lazy import LazyParser
from huffpress.engine.python.lz77.optimal import OptimalParser
from huffpress.levels.table import BY_NAME, setting_for
from huffpress.methods import repeats
from huffpress.methods.sampling import is_prose

each_strategy = pytest.mark.parametrize("strategy", [LAZY, LAZY_DEEP, OPTIMAL])


def test_a_short_match_gives_way_to_a_better_one():
    data = b"-Xabcd....abcdefghijklmnop;Xabcdefghijklmnop" + samples.noise(32)
    for parser in LazyParser(data, deep=False), OptimalParser(data):
        last = parser.parse(99)[-1]
        assert (last.length, last.distance) == (16, 18)


@each_strategy
@settings(max_examples=15)
@given(st.builds(samples.echoes, st.integers(1, 6000), st.integers(0, 999)))
def test_any_runs_lengths_and_distances(strategy, data):
    archive = forged("repeats", same_on_every_engine(data, strategy), len(data), data)
    assert unhuff.decode(archive) == data


@each_strategy
def test_a_match_at_every_distance_from_the_end(strategy):
    for tail in 0, 1, 15, 16, 17, 31, 32, 33, 34, 35, 36:
        for period, length in (1, 40), (7, 40), (40, 300):
            pattern = samples.noise(period, period)
            same_on_every_engine((pattern * 99)[: period + length] + samples.noise(tail), strategy)


@each_strategy
def test_text_code_and_sections_with_the_full_tables(strategy):
    data = samples.text(14000) + samples.machine_code(3000) + bytes(MIB) + samples.log(99)
    assert len(same_on_every_engine(data + data[:20000], strategy)) < 7500


@pytest.mark.parametrize("strategy", [LAZY, LAZY_DEEP])
def test_lazy_parsing_finds_the_repeats_in_dna(strategy):
    data = samples.reads(700, genome_size=20000)[: lazy.SAMPLED_MIN_SIZE]
    assert len(same_on_every_engine(data, strategy)) < 0.95 * len(repeats.encode(data))


def test_only_a_small_alphabet_gets_long_keys():
    dna = samples.reads(700, genome_size=20000)
    assert lazy.needs_long_keys(dna[: lazy.SAMPLED_MIN_SIZE])
    assert not lazy.needs_long_keys(dna[: lazy.SAMPLED_MIN_SIZE - 1])
    assert not lazy.needs_long_keys(samples.text(70000))


def orders(nrows):
    """Lines with two counters, a field that alternates, and one of ten words."""
    generator = random.Random(0)
    words = [generator.randbytes(generator.randrange(2, 7)).hex() for _ in range(100)]
    rows = ((n, words[n % 2], generator.choice(words[:10]), 1000 + 3 * n) for n in range(nrows))
    return "".join("{},{},{},{}\n".format(*row) for row in rows).encode()


def readings():
    generator = random.Random(0)
    return b"".join(b"%d:0=%d" % (n, generator.randrange(100)) for n in range(15000))


def test_optimal_parsing_finds_the_repeats_among_the_matches_of_a_table():
    data = samples.spreadsheet(300)
    deep, optimal = (same_on_every_engine(data, strategy) for strategy in (LAZY_DEEP, OPTIMAL))
    assert len(optimal) < 0.95 * len(deep)
    assert unhuff.decode(forged("repeats", optimal, len(data), data)) == data


@pytest.mark.parametrize("size", [THOROUGH_MAX_SIZE, THOROUGH_MAX_SIZE + 1])
def test_only_a_short_stream_is_parsed_optimally(size, monkeypatch):
    strategies = []

    def halve(stream, strategy, may_nest):
        strategies.append(strategy)
        return bytes(size >> 1 + len(strategies))

    monkeypatch.setattr(encode, "encode", halve)
    assert encode.code_stream(samples.noise(size), True, True)[1]
    assert strategies == [GREEDY, OPTIMAL][: 1 + (size == THOROUGH_MAX_SIZE)]


@pytest.mark.parametrize(("thorough", "many"), [(False, 8), (True, 64)])
def test_nesting_must_save_one_part_in_many(thorough, many, monkeypatch):
    stream = b"aaab" * 9000
    plain = len(encode.code_stream(stream, False, thorough)[0])
    most = ((many - 1) * plain - 1) // many
    for size in most, most + 1:
        monkeypatch.setattr(encode, "encode", lambda *_, size=size, **__: bytes(size))
        assert encode.code_stream(stream, True, thorough)[1] == (size == most)


def sizes(data, levels=(5, 6, 7, 8, 9)):
    archives = [huffpress.compress(data, level) for level in levels]
    assert all(huffpress.decompress(archive) == data for archive in archives)
    return [len(archive) for archive in archives]


def runs():
    generator = random.Random(0)
    return b"".join(generator.randbytes(1) * generator.randrange(1, 600) for _ in range(2000))


@needs_kernel
def test_each_level_shrinks_text_further():
    found = sizes(samples.text(600000))
    assert found == sorted(set(found), reverse=True)


@needs_kernel
@pytest.mark.parametrize(
    "make_data",
    [
        lambda: b"a",
        lambda: samples.STORY[:90],
        lambda: samples.machine_code(5000),
        lambda: b"".join(b"%d\n" % number for number in range(200000)),
        lambda: samples.log(40000),
        runs,
        lambda: samples.spreadsheet(9000),
        lambda: orders(8000),
        readings,
        lambda: samples.reads(3000, genome_size=30000),
        lambda: struct.pack("<40000d", *(n / 30000 for n in range(40000))),
        lambda: struct.pack("<20000i", *range(20000)) + 3 * samples.log(4000),
        lambda: samples.audio(60000),
        lambda: samples.text(MIB // 8) * 32 + samples.floats(MIB // 4),
    ],
    ids=[
        *("one byte", "short", "code", "counter", "log", "runs"),
        *("spreadsheet", "orders", "readings", "reads", "time axis", "counter, then a log"),
        *("audio", "text and floats"),
    ],
)
def test_no_level_is_much_larger_than_any_lower_one(make_data):
    found = sizes(make_data(), [1, 2, 3, 6, 7, 8, 9])
    least = accumulate(found, min)
    assert all(size <= 1.02 * lower for size, lower in zip(found, least, strict=True)), found


@needs_kernel
def test_the_top_level_uses_a_method_that_declines_but_wins_a_trial():
    data = samples.reads(3000, genome_size=3000)
    assert methods_of(huffpress.compress(data, 8)) == ["repeats"]
    assert methods_of(huffpress.compress(data, 9)) == ["columns"]


@needs_kernel
@pytest.mark.parametrize("level", [6, 7, 8, 9])
def test_far_copies_cost_one_copy(level):
    assert sizes(samples.noise(2_000_000) * 3, [level])[0] < 2_010_000


@needs_kernel
@pytest.mark.parametrize(
    ("size", "methods"),
    [
        (16 * MIB - 1, ["repeats"]),
        (16 * MIB, ["repeats", "stored"]),
        (16 * MIB + 999, ["repeats", "stored", "repeats"]),
    ],
)
def test_the_largest_block(size, methods):
    data = (samples.text(9000) * 1900)[:size]
    archive = huffpress.compress(data, 6, threads=1)
    assert methods_of(archive) == methods
    assert archive == huffpress.compress(data, 6, threads=2)
    assert huffpress.decompress(archive) == data


@needs_kernel
@pytest.mark.parametrize("level", [6, 7, 8])
def test_noise_and_weights_get_the_blocks_of_fast(level):
    for data in samples.noise(5 * MIB), samples.floats(MIB // 4):
        assert huffpress.compress(data, level) == huffpress.compress(data, 1)


@needs_kernel
def test_only_level_9_sorts():
    data = samples.text(300000)
    assert methods_of(huffpress.compress(data, 9)) == ["sorted"]
    assert methods_of(huffpress.compress(data, 8)) == ["repeats"]


def test_prose_has_few_digits():
    assert is_prose(memoryview(b"fifteen letters1" * 9))
    assert not is_prose(memoryview(b"fifteen letters1" * 8 + b"fifteen letter1"))
    assert not is_prose(memoryview(b"fifteen letters1" * 9 + b"\0"))


@needs_kernel
def test_a_forced_method_parses_as_the_level_says():
    data = samples.text(300000)
    for level in 3, 6, 8:
        assert huffpress.compress(data, level, method="repeats") == huffpress.compress(data, level)


def test_each_number_has_its_setting():
    names = [setting_for(level).name for level in range(-1, 10)]
    assert names == ["auto", "fast", "fast", "2", *["auto"] * 3, "6", "7", "8", "best"]
    assert setting_for(8, "repeats").effort == (OPTIMAL, False)
    assert setting_for(1, "best").effort == (OPTIMAL, True)


@pytest.mark.parametrize("level", ["6", b"6", [6]])
def test_a_level_that_is_no_number_is_named(level):
    with pytest.raises(TypeError, match=r"compresslevel must be a number from -1 to 9, not .*6"):
        huffpress.compress(b"data", level)


def test_the_low_levels_keep_to_the_methods_of_old_releases():
    assert setting_for(1).candidates == ("planes",)
    assert setting_for(2).candidates == ("planes", "repeats")
    assert not setting_for(2).filters


def test_which_settings_need_the_sorter():
    assert [name for name, setting in BY_NAME.items() if setting.sorts] == ["best", "sorted"]
