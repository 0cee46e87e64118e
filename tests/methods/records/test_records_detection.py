"""What the levels find in arrays, unaided. Each size is compared with what the data's own noise
must cost, or with the same data in a plainer form."""

import lzma
import random
import struct
from math import log2

import arrays
import pytest
import samples
from archives import methods_of
from arrays import packed, walk, words
from toolchain import needs_kernel

import huffpress
from huffpress.methods import Sample, records

pytestmark = needs_kernel
COUNT = 40000


def nbits_each(data, count=COUNT, level=None):
    archive = huffpress.compress(data, level)
    assert huffpress.decompress(archive) == data
    assert "records" in methods_of(archive)
    return 8 * len(archive) / count


def fields_of(data):
    """The size of a record, and where its fields begin in the data, with their widths."""
    (stretch,) = records.propose(Sample(memoryview(data))).stretches
    size, start = stretch.layout.size, stretch.layout.start
    return size, sorted(((start + f.offset) % size, f.width) for f in stretch.layout.fields)


@pytest.mark.parametrize("order", ["little", "big"])
@pytest.mark.parametrize("width", [1, 2, 3, 4, 8])
def test_every_width_and_byte_order_behind_any_header(width, order):
    stride = 3 if width == 1 else 7 << 8 * (width - 2)
    data = words(walk(COUNT, stride), width, order)
    for header_size in 0, 5, 1234:
        header_nbits = 12 * header_size / COUNT
        assert (
            nbits_each(samples.text(header_size) + data) < log2(2 * stride + 1) + header_nbits + 0.3
        )


def test_channels_are_predicted_apart():
    channels = [walk(COUNT // 5, 15, seed) for seed in range(5)]
    frames = zip(*channels, strict=True)
    data = packed("<h", (x + 4000 * k for frame in frames for k, x in enumerate(frame)))
    assert nbits_each(data) < log2(31) + 0.2


@pytest.mark.parametrize("has_alpha", [False, True])
def test_a_channel_predicts_the_next(has_alpha):
    pixels = arrays.photo(COUNT)
    if has_alpha:
        pixels = b"".join(pixels[i : i + 3] + b"\xff" for i in range(0, len(pixels), 3))
    assert nbits_each(pixels) < log2(32) + 2 * 1.5 + 0.3


def test_the_fields_of_a_struct():
    data = arrays.trades(COUNT)
    size, fields = fields_of(data)
    assert size == 27
    assert {(0, 8), (8, 8)} <= set(fields)
    assert nbits_each(data) < 3 + log2(41) + log2(1000) + log2(7) + 1 + 0.5


@pytest.mark.parametrize(("size", "is_found"), [(256, True), (257, False)])
def test_the_longest_record(size, is_found):
    constants = samples.noise(size - 4)
    data = b"".join(constants + words([value], 4) for value in walk(1000, 300))
    plan = records.propose(Sample(memoryview(data)))
    assert (plan is not None and plan.stretches[0].layout.size == size) == is_found


def test_a_header_and_a_trailer_do_not_spoil_the_common_divisor():
    times = packed("<q", ((10**9 + value) * 10**9 for value in walk(COUNT, 7)))
    assert nbits_each(samples.text(128) + times + samples.text(77)) < log2(15) + 0.2


@pytest.mark.parametrize("code", ["<f", ">f", "<d", ">d"])
def test_decimals_cost_what_their_digits_do(code):
    values = arrays.readings(COUNT)
    assert nbits_each(packed(code, values)) < log2(41) + 0.2
    values[::100] = [float("nan")] * (COUNT // 100)
    assert nbits_each(packed(code, values)) < log2(41) + 0.3


def test_decimals_that_arithmetic_left_inexact():
    generator = random.Random(0)
    values = (generator.randrange(1 << 20) * 0.1 for _ in range(COUNT))
    assert nbits_each(packed("<d", values)) < 20 + 1.3


def test_sound_that_was_scaled_to_floats():
    generator = random.Random(0)
    values = (generator.randrange(-32768, 32768) / 32768 for _ in range(COUNT))
    assert nbits_each(packed("<f", values)) < 16.2


def test_few_distinct_values():
    generator = random.Random(0)
    choices = [generator.random() for _ in range(512)]
    assert nbits_each(packed("<d", generator.choices(choices, k=COUNT))) < 9 + 0.8


def test_floats_keep_their_order_across_zero():
    zigzags = (abs(value % 8000 - 4000) - 2000 for value in walk(COUNT, 70))
    floats = (value if value >= 0 else 2**31 - 1 - value for value in zigzags)
    assert nbits_each(words(floats, 4)) < log2(141) + 0.15


@pytest.mark.parametrize("width", [100, 333, 2001])
def test_rows_are_found(width):
    height = 2 * COUNT // width
    data = packed(">i", arrays.terrain(height, width))
    first_row_and_column = log2(401) * (1 / height + 1 / width)
    assert nbits_each(data, height * width) < 3.4 + first_row_and_column


def test_higher_levels_fit_the_predictor():
    data = packed("<h", arrays.tone(COUNT))
    assert nbits_each(data, level=6) < log2(81) + 0.35 < nbits_each(data) - 0.5


def test_each_array_of_a_block_has_its_own_layout():
    count = 1 << 19
    data = words(walk(count, 7), 2) + words(walk(count // 3, 7) * 2, 3, "big")
    plan = records.propose(Sample(memoryview(data)))
    assert [stretch.layout.size for stretch in plan.stretches] == [2, 3]
    assert huffpress.decompress(huffpress.compress(data, method="records")) == data


REGULAR = {
    "counter": lambda: packed("<q", range(COUNT)),
    "time axis": lambda: packed("<d", (i / 30000 for i in range(COUNT))),
    "gradient": lambda: packed("<H", (13 * x + 7 * y for y in range(200) for x in range(300))),
    "gradient of bytes": lambda: bytes(x * 255 // 699 for x in range(700)) * 512,
}


@pytest.mark.parametrize("name", REGULAR)
def test_regular_arrays_are_smaller_than_with_xz(name):
    data = REGULAR[name]()
    assert len(huffpress.compress(data)) < len(lzma.compress(data))


NO_RECORDS = {
    "text": lambda: samples.text(200000),
    "Greek": lambda: (
        samples.text(99999).decode().translate({k: k + 848 for k in range(97, 122)}).encode()
    ),
    "noise": lambda: samples.noise(200000),
    "skewed bytes": lambda: samples.skewed(200000),
    "bfloat16 weights": lambda: samples.floats(100000, 2),
    "float32 weights": lambda: samples.floats(50000),
    "float16 weights": lambda: packed("<e", struct.unpack("<50000f", samples.floats(50000))),
}


@pytest.mark.parametrize("name", NO_RECORDS)
def test_other_data_gets_no_plan(name):
    assert records.propose(Sample(memoryview(NO_RECORDS[name]()))) is None


def test_an_array_that_repeats_itself_is_left_to_repeats():
    data = words(walk(5000, 1 << 20), 4) * 20
    assert len(huffpress.compress(data)) <= 1.02 * len(huffpress.compress(data, 2))


def test_levels_1_and_2_do_not_write_records():
    data = arrays.trades(5000)
    for level in range(1, 10):
        assert ("records" in methods_of(huffpress.compress(data, level))) == (level >= 3)


@pytest.mark.parametrize("header", [b"", b"ab"])
def test_channels_that_are_much_alike_are_found(header):
    frames = zip(walk(COUNT, 300), walk(COUNT, 1, 1), strict=True)
    data = words((sample for left, side in frames for sample in (left, left + side)), 2)
    assert nbits_each(header + data) < log2(601) + log2(3) + 0.3


def test_an_image_of_printable_bytes_is_not_taken_for_text():
    pixels = bytes(40 + abs(value % 160 - 80) for value in walk(COUNT, 2))
    assert nbits_each(pixels) < log2(5) + 0.2


def test_a_padded_string_in_a_struct_is_coded_as_text():
    data = arrays.notes(10000)
    assert fields_of(data)[0] == 38
    archive = huffpress.compress(data, method="records")
    assert huffpress.decompress(archive) == data
    assert len(archive) < 0.9 * len(huffpress.compress(data, 2))


@needs_kernel
def test_no_level_codes_a_gradient_worse_than_the_default():
    rows = (bytes((x // 4, y // 4, (x + y) // 8, 255)) for y in range(1024) for x in range(1024))
    data = b"".join(rows)
    default = len(huffpress.compress(data))
    assert len(huffpress.compress(data, 6)) <= default
