"""The inner streams of columns and records."""

import random

import pytest
import samples

from huffpress import engine as engines
from huffpress.engine.limits import GREEDY, LAZY, MAX_BLOCK_SIZE, OPTIMAL
from huffpress.errors import CodingError
from huffpress.methods import NAMES, Effort, streams
from huffpress.methods.streams import Body

QUICK = Effort(GREEDY, False)
STORED = NAMES.index("stored")


def varint(number):
    body = Body()
    body.describe(number)
    return bytes(body.description)


def parts_of(payload, block_size):
    body, sizes, used = streams.decode(memoryview(payload), block_size)
    assert used == len(payload)
    return [bytes(body[sum(sizes[:k]) :][:size]) for k, size in enumerate(sizes)]


def with_text_streams(*headers):
    """A payload whose text is these streams, each of one repeated byte."""
    fields = (varint(method) + varint(size) + b"\1x" for method, size in headers)
    return b"\0" + varint(len(headers)) + b"".join(fields) + b"\0\0"


@pytest.mark.parametrize("effort", [QUICK, Effort(LAZY, False), Effort(OPTIMAL, True)])
def test_the_parts_come_back(engine, effort):
    texts = [b"", b"short", samples.text(4200), b"", b"last"]
    bins = [bytes(300), b"", samples.skewed(600)]
    body = Body(bytearray(b"\1\2"), texts, bins, [samples.noise(100), b""])
    expected = [b"\1\2", b"".join(texts), b"".join(bins), samples.noise(100)]
    assert parts_of(streams.encode(body, effort, 5000), 5000) == expected


def test_empty_parts_take_a_byte_each():
    assert streams.encode(Body(texts=[b""], bins=[b""]), QUICK, 1) == bytes(4)
    assert parts_of(bytes(4), 1) == [b""] * 4


def test_bins_that_recur_get_repeats(engine):
    period = bytes(random.Random(1).choices(range(16), k=500))
    assert len(streams.encode(Body(bins=[period * 12]), QUICK, 6000)) < len(period)


def test_every_engine_finds_the_same_long_matches():
    stream = samples.skewed(3000) + bytes(500) + samples.skewed(3000)[1000:]
    found = set()
    for name in engines.available():
        engines.use(name)
        found.add(tuple(engines.active.long_matches(stream, size) for size in (5, 8, 13, 32)))
    (by_key_size,) = found
    assert all(ncovered >= 2400 for _, ncovered in by_key_size)


def test_many_items_share_streams():
    bins = [bytes([k % 256]) for k in range(3 * streams.MAX_NSTREAMS)]
    payload = streams.encode(Body(bins=bins), Effort(LAZY, False), len(bins))
    assert parts_of(payload, len(bins))[2] == b"".join(bins)


def test_a_body_may_be_four_times_its_block_and_256_bytes():
    assert streams.encode(Body(texts=[bytes(296)]), QUICK, 10)
    assert streams.encode(Body(texts=[bytes(297)]), QUICK, 10) is None
    assert parts_of(with_text_streams((STORED, 296)), 10)[1] == b"x" * 296
    with pytest.raises(CodingError, match="too large for the block"):
        parts_of(with_text_streams((STORED, 296), (STORED, 1)), 10)


def test_a_part_may_have_8192_streams():
    assert parts_of(with_text_streams(*[(STORED, 1)] * 8192), 9000)[1] == b"x" * 8192
    with pytest.raises(CodingError, match="too many inner streams"):
        parts_of(with_text_streams(*[(STORED, 1)] * 8193), 9000)


def test_a_stream_is_as_long_as_a_block_may_be():
    assert parts_of(with_text_streams((STORED, MAX_BLOCK_SIZE)), MAX_BLOCK_SIZE)[1]
    for size in 0, MAX_BLOCK_SIZE + 1:
        with pytest.raises(CodingError, match="impossible inner stream"):
            parts_of(with_text_streams((STORED, size)), MAX_BLOCK_SIZE)


@pytest.mark.parametrize("method", [1, 6, 7, 8, 9])
def test_a_stream_holds_no_method_that_holds_others(method):
    with pytest.raises(CodingError, match="impossible inner stream"):
        parts_of(with_text_streams((method, 5)), 10)
