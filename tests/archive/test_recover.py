import re
from itertools import accumulate, product
from pathlib import Path

import pytest
import samples
from archives import changed, in_blocks, records, recovered, source, without
from commands import error_of, make, run
from fuzz import parsers
from fuzz import run as fuzz_run
from hypothesis import given
from hypothesis import strategies as st

import huffpress
from huffpress.archive.format import START, Header
from huffpress.archive.recovery import recover

PARTS = [samples.text(300), samples.noise(200), samples.text(250, 1), samples.noise(100, 1)]
DATA, ARCHIVE = b"".join(PARTS), in_blocks(*PARTS)


def what_is_claimed(data, losses):
    """A pattern for the original: this data, but anything where a loss was reported."""
    pattern, done = b"", 0
    for start, end in losses:
        pattern += re.escape(data[done:start]) + (b".{%d}" % (end - start) if end else b".*")
        done = end or start
        assert not any(data[start:done])
    return pattern + re.escape(data[done:])


def nested():
    """Parts that hold whole archives and pieces of one, and will be stored as they are."""
    inner = in_blocks(*(samples.noise(150, seed) for seed in range(5, 9)))
    whole = huffpress.compress(samples.noise(150, 9))
    parts = [whole + inner[:500], inner[500:] + samples.noise(99), inner, whole]
    assert all(part in in_blocks(*parts) for part in parts)
    return parts


@pytest.mark.parametrize(
    "archives",
    [
        [PARTS],
        [PARTS[:1], PARTS[1:2], PARTS[2:]],
        [PARTS[:2], PARTS[:2]],
        [nested()],
        [nested()[3:]],
    ],
    ids=["one", "concatenated", "twice", "nested", "compressed twice"],
)
def test_one_damaged_byte_costs_at_most_its_block(archives):
    parts = [part for parts in archives for part in parts]
    file = b"".join(in_blocks(*parts) for parts in archives)
    allowed = [without(parts), *(without(parts, i) for i in range(len(parts)))]
    for position in range(len(file)):
        mask = file[position] or 0x80  # zeros, which look like padding, are the hardest
        assert recovered(changed(file, position, mask)) in allowed, position


@pytest.mark.parametrize("parts", [PARTS, nested()], ids=["plain", "nested"])
@pytest.mark.parametrize("index", range(4))
@pytest.mark.parametrize("harm", ["header wiped", "dropped", "bytes lost", "bytes added"])
def test_a_damaged_stretch(parts, index, harm):
    blocks = records(in_blocks(*parts))
    block = blocks[index]
    blocks[index] = {
        "header wiped": bytes(20) + block[20:],
        "dropped": b"",
        "bytes lost": block[:60] + block[99:],
        "bytes added": block[:60] + b"?" * 77 + block[60:],
    }[harm]
    assert recovered(b"".join(blocks)) == without(parts, index)


def test_swapped_and_repeated_blocks_go_to_their_places():
    a, b, c, d, end = records(ARCHIVE)
    assert recovered(a + c + b + b + d + end) == (DATA, [])


@pytest.mark.parametrize("index", range(4))
@pytest.mark.parametrize("differing", [0, None], ids=["unrelated", "another version"])
def test_a_foreign_block_is_not_passed_off(index, differing):
    other = [part[::-1] if i in (index, differing) else part for i, part in enumerate(PARTS)]
    blocks = records(ARCHIVE)
    blocks[index] = records(in_blocks(*other))[index]
    assert recovered(b"".join(blocks)) == without(PARTS, index)


def test_a_cut_archive_with_another_after_it():
    cut = b"".join(records(ARCHIVE)[:3])[:-100]
    data, losses = without(PARTS[:3], 2)
    assert recovered(cut) == (data, [*losses, (len(data), None)])
    assert recovered(cut + huffpress.compress(b"more")) == (
        data + b"more",
        [*losses, (len(data), None)],
    )


def test_a_lost_opening_does_not_uncover_the_archive_inside():
    outer = huffpress.compress(huffpress.compress(samples.noise(300)))
    assert recovered(b"?" * 24 + outer[24:] + ARCHIVE) == (DATA, [(0, None)])


def test_an_absurd_offset_does_not_fill_the_disk():
    far = Header(START._replace(offset=1 << 60, position=1), 255).pack()
    assert recovered(records(ARCHIVE)[0] + far) == (PARTS[0], [(300, None)])


def test_the_command():
    make("sound.huf", ARCHIVE)
    assert run("recover", "sound.huf", "-o", "all").stderr == b""
    assert Path("all").read_bytes() == DATA
    damaged = changed(ARCHIVE, ARCHIVE.index(PARTS[1]))
    make("bad.huf", damaged)
    assert (
        b"bad.huf: lost bytes 300:500" in run("recover", "bad.huf", "-o", "part", status=1).stderr
    )
    assert Path("part").read_bytes() == without(PARTS, 1)[0]
    assert run("recover", "-", "-o", "-", input=damaged, status=1).stdout == without(PARTS, 1)[0]
    assert "is also an input" in error_of("recover", "bad.huf", "-fo", "bad.huf")
    assert error_of("recover", "all", "-o", "nothing").endswith("not a huffpress archive")


def test_any_wiped_stretch_spares_the_blocks_outside_it_and_is_reported():
    archives = [PARTS[:3], [b"one block"], [part[::-1] for part in PARTS]]
    pieces = [record for parts in archives for record in records(in_blocks(*parts))]
    parts = [part for parts in archives for part in (*parts, b"")]
    file, starts = b"".join(pieces), [0, *accumulate(map(len, pieces))]
    for start, size in product(range(0, len(file), 7), (30, 130, 500)):
        end = min(start + size, len(file))
        data, losses = recovered(file[:start] + b"?" * (end - start) + file[end:])
        spared = [p for i, p in enumerate(parts) if starts[i + 1] <= start or starts[i] >= end]
        assert re.search(b".*".join(map(re.escape, spared)), data, re.DOTALL), (start, size)
        assert re.fullmatch(what_is_claimed(data, losses), b"".join(parts), re.DOTALL), (
            start,
            size,
        )


def test_an_intact_archive_between_two_damaged_ones():
    other = in_blocks(*PARTS[::-1])
    data, losses = recovered(b"?" * 99 + ARCHIVE + changed(other, 10))
    assert (data, losses) == (DATA + b"".join(PARTS[::-1]), [(0, None)])


def test_a_lost_head_that_takes_an_inner_opening_with_it():
    inner = in_blocks(*(samples.noise(200, seed) for seed in range(9)))
    parts = [inner[start : start + 700] for start in range(0, len(inner), 700)]
    assert recovered(in_blocks(*parts)[99:]) == without(parts, 0)


def test_the_zeros_are_bounded():
    ends = (Header(START._replace(offset=99 << 24, identity=n), 255) for n in range(1, 101))
    with pytest.raises(huffpress.HuffpressError, match="claim more data"):
        recover(source(b"".join(end.pack() for end in ends)), len)
    assert "size limit" in error_of("recover", make("f", ARCHIVE), "-o", "out", "--max-size", "500")


@given(st.sampled_from(sorted(fuzz_run.recover_seeds())), st.data())
def test_the_fuzz_target(file, data):
    start = data.draw(st.integers(0, len(file)))
    end = data.draw(st.integers(start, start + 50))
    parsers.recovery(file[:start] + data.draw(st.binary(max_size=50)) + file[end:])


@pytest.mark.parametrize("start", [b"\0", b"XXXX", bytes(5)])
def test_the_advice_for_a_damaged_magic_restores_everything(start):
    make("f.huf", start + huffpress.compress(b"contents")[len(start) :])
    assert error_of("-t", "f.huf").endswith("try 'huffpress recover'")
    assert run("recover", "f.huf", "-o", "-").stdout == b"contents"
