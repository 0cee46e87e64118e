"""The choice of a method finds the one that wins, and does not try those that cannot."""

import random
from functools import cache

import pytest
import samples
from archives import changed, methods_of

import huffpress
from huffpress import engine as engines
from huffpress import methods
from huffpress.engine.limits import AT_ANY_COST, CAREFULLY, HASTILY
from huffpress.engine.python import plane_layout as layouts
from huffpress.methods import Sample, repeats, sampling

SIZE = 1 << 17


def quarters(size, seed=0):
    """Four symbols, equally likely."""
    return samples.noise(size, seed).translate(bytes(64 * seed + n % 4 for n in range(256)))


def with_copy(data, share):
    return data + data[: int(share * len(data)) // 48 * 48]


def short_copies():
    """Noise in which every other stretch of twelve bytes is a copy from far away."""
    generator, front = random.Random(0), samples.noise(4 * SIZE, 1)
    starts = (generator.randrange(len(front)) for _ in range(SIZE // 6))
    return front + b"".join(front[at : at + 12] + generator.randbytes(12) for at in starts)


INPUTS = {
    "noise": lambda: samples.noise(SIZE),
    "skewed": lambda: samples.skewed(SIZE),
    "floats": lambda: samples.floats(SIZE // 4),
    "audio": lambda: samples.audio(SIZE // 2),
    "log": lambda: samples.log(SIZE // 16),
    "numbers": lambda: b",".join(b"%d" % (10**6 + n) for n in range(0, SIZE, 7)),
    "a far copy": lambda: with_copy(samples.noise(4 * SIZE), 0.1),
    "short far copies": short_copies,
    "nearly one byte": lambda: bytes(SIZE) + b"!",
    "changing alphabets": lambda: with_copy(
        b"".join(quarters(SIZE // 2, n) for n in range(4)), 0.1
    ),
    "audio with a short copy": lambda: with_copy(sample("audio"), 0.15),
    "audio with a long copy": lambda: with_copy(sample("audio"), 0.5),
    "audio and silence": lambda: sample("audio") + bytes(SIZE),
}


@cache
def sample(name):
    return INPUTS[name]()


@pytest.mark.parametrize("name", INPUTS)
def test_the_default_is_as_small_as_the_better_of_fast_and_repeats(name):
    data = sample(name)
    archive = huffpress.compress(data)
    assert huffpress.decompress(archive) == data
    rivals = (huffpress.compress(data, method=method) for method in ("fast", "repeats"))
    assert len(archive) <= min(map(len, rivals))


@pytest.mark.parametrize("size", [layouts.MIN_SIZE - 1, layouts.MIN_SIZE, 200, 300, 600, 2000])
def test_no_method_beats_the_top_level_on_little_data(size):
    pairs = bytes(byte for n in samples.noise(size) for byte in (n % 4, 200 + n % 7))
    for data in pairs[:size], sample("audio")[:size], sample("floats")[:size]:
        forced = (huffpress.compress(data, method=name) for name in methods.NAMES[2:])
        assert len(huffpress.compress(data, 9)) <= min(map(len, forced))


def test_planes_need_enough_bytes_for_a_sample():
    data = b"\0\1\0\2" * layouts.MIN_SIZE
    for size, method in (layouts.MIN_SIZE - 1, "huffman"), (layouts.MIN_SIZE, "planes"):
        assert methods_of(huffpress.compress(data[:size], method="planes")) == [method]


def test_samples_estimate_the_bits_for_a_byte():
    data = memoryview(quarters(SIZE) + quarters(SIZE, 1))
    assert sampling.bits_per_byte(data) == pytest.approx(2, rel=0.06)


def best_layout(data):
    return engines.active.find_planes(data, AT_ANY_COST)


@pytest.mark.parametrize("size", [95, 96, 255, 256, 1727, 1728, 3455, 3456, 70001])
def test_every_engine_finds_the_same_planes(size, engine):
    arrays = samples.floats(9000, 8), samples.audio(12000, 3, 2), samples.machine_code(70001)
    for data in *arrays, sample("floats")[3:], sample("audio"), sample("log"), bytes(size):
        for care in HASTILY, CAREFULLY, AT_ANY_COST:
            wanted = layouts.find_planes(data[:size], care)
            assert engines.active.find_planes(data[:size], care) == wanted


@pytest.mark.parametrize("lead", range(4))
def test_floats_keep_the_differences_of_their_low_planes_at_any_alignment(lead):
    data = bytearray(sample("floats"))
    data[1::4] = bytes(range(256)) * (SIZE // 1024)
    layout, _ = best_layout(memoryview(bytes(lead) + data))
    assert layout == (4, lead, True, 0b10)


def test_the_layout_of_wide_elements():
    floats = samples.floats(4000)
    padded = b"".join(bytes(4) + floats[at : at + 4] for at in range(0, len(floats), 4))
    assert best_layout(memoryview(padded))[0][:3] == (8, 0, True)
    assert best_layout(memoryview(samples.audio(4000, 3)))[0][:3] == (3, 0, False)


def test_rotated_planes_take_no_differences():
    costs, every_plane = [1 << 40] * 4, 0b1111
    choices = layouts._as_floats(samples.floats(400), costs, every_plane)
    assert [layout.differences for _, layout in choices] == [0b11] * 4


@pytest.mark.parametrize("nruns", [layouts.GLANCE_NRUNS, layouts.SAMPLE_NRUNS])
def test_numbers_are_seen_in_a_block_about_as_large_as_a_sample(nruns):
    for extra in 0, 1, nruns * layouts.ROW:
        data = sample("audio")[: nruns * layouts.RUN_NROWS * layouts.ROW + extra]
        assert methods_of(huffpress.compress(data, 1)) == ["planes"]


def test_a_glance_is_enough_for_what_holds_no_numbers(monkeypatch):
    monkeypatch.delattr(layouts, "_best_layout")
    for data in sample("log"), quarters(SIZE):
        assert layouts.find_planes(data, CAREFULLY) is None


def test_one_other_byte_anywhere_makes_it_no_run():
    for position in range(100):
        data = changed(bytes(100), position)
        assert huffpress.decompress(huffpress.compress(data)) == data


def test_planes_are_not_tried_on_too_few_bytes_for_a_sample(monkeypatch):
    monkeypatch.delattr(methods.coder("planes"), "Plan")
    data = samples.text(layouts.MIN_SIZE - 1)
    assert huffpress.decompress(huffpress.compress(data, 9)) == data


def test_a_block_that_sorted_cannot_code_is_left_to_huffman(monkeypatch):
    """With fields of one byte, a small block has too many symbols for them."""
    monkeypatch.setattr(methods.coder("sorted"), "FIELD_SIZE", 1)
    data = samples.skewed(400)
    assert huffpress.compress(data, method="sorted") == huffpress.compress(data, method="huffman")


@pytest.mark.parametrize(("level", "size"), [(1, samples.MIB), (3, 4 * samples.MIB)])
def test_the_size_of_a_block(level, size):
    assert len(methods_of(huffpress.compress(bytes(size), level))) == 1
    assert len(methods_of(huffpress.compress(bytes(size + 1), level))) == 2


@pytest.mark.parametrize(
    ("name", "searches"),
    [
        ("noise", False),
        ("skewed", False),
        ("floats", False),
        ("numbers", True),
        ("a far copy", True),
        ("short far copies", True),
        ("nearly one byte", True),
    ],
)
def test_repeats_are_proposed_only_where_there_are_some(name, searches):
    assert bool(repeats.propose(Sample(memoryview(sample(name))))) == searches


def test_samples_may_see_a_single_byte():
    data = bytes(SIZE) + samples.noise(40)
    for level in 3, 6:
        assert len(huffpress.compress(data, level)) < 150


@pytest.mark.parametrize(
    ("make_data", "width"),
    [
        (lambda: sample("audio"), 2),
        (lambda: samples.audio(3000, 3), 3),
        (lambda: samples.audio(3000, 2, 2), 4),
        (lambda: sample("floats"), 4),
        (lambda: samples.floats(3000, 8), 8),
        (lambda: sample("skewed"), None),
        (lambda: sample("log"), None),
    ],
)
def test_a_hasty_look_finds_the_width_of_an_array(make_data, width):
    found = engines.active.find_planes(make_data()[:8192], HASTILY)
    assert (found and found[0][0]) == width
