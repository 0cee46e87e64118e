"""How recovery tells an archive's own headers from its neighbours' and from those in its data."""

from itertools import islice

import pytest
import samples
from archives import changed, in_blocks, records, recovered, source, without
from hostile import stored

import huffpress
from huffpress.archive import damage_scan
from huffpress.archive.entry_list import EntryList, SortedEntries
from huffpress.archive.format import END, START, Header, unpack_header
from huffpress.archive.parser import entries
from huffpress.engine.limits import HEADER_SIZE, MAX_BLOCK_SIZE, OPENING_SIZE

PARTS = [samples.noise(200, seed) for seed in range(4)]
DATA, ARCHIVE = b"".join(PARTS), in_blocks(*PARTS)
RECORDS = records(ARCHIVE)
SMALL = huffpress.compress(b"small")
CUT = RECORDS[0] + RECORDS[1]  # it holds DATA[:400]


def wiped(record):
    return b"?" * OPENING_SIZE + record[OPENING_SIZE:]


@pytest.mark.parametrize("index", [0, 1, 4], ids=["opening", "later", "end record"])
def test_any_one_byte_of_a_header_is_repaired(index):
    start = len(b"".join(RECORDS[:index]))
    for position in range(start, start + (HEADER_SIZE if index else OPENING_SIZE)):
        assert recovered(changed(ARCHIVE, position)) == (DATA, []), position


def test_a_header_that_is_cut_is_not_repaired():
    for size in range(1, HEADER_SIZE):
        assert recovered(CUT + RECORDS[2][:size]) == (DATA[:400], [(400, None)]), size


def test_a_short_end_record_may_have_one_wrong_byte():
    once = changed(SMALL, len(SMALL) - 2)
    assert recovered(once) == (b"small", [])
    for file in changed(once, len(SMALL) - 3), SMALL[:-2], SMALL[:-8]:
        assert recovered(file) == (b"small", [(5, None)])


def test_only_a_first_block_can_have_a_short_end_record():
    file = CUT + unpack_header(RECORDS[1]).short_end()
    assert recovered(file) == (DATA[:400], [(400, None)])
    assert recovered(file[len(RECORDS[0]) :])[1] == [(0, 200), (400, None)]
    with pytest.raises(huffpress.HuffpressError, match="cut short"):
        huffpress.decompress(file)


def test_an_end_record_cannot_open_an_archive():
    assert recovered(Header(START, END).pack() + SMALL) == (b"small", [(0, None)])


@pytest.mark.parametrize("padding", [0, 1, 99])
@pytest.mark.parametrize("first", [SMALL[:1], b"\0"], ids=["sound", "zeroed"])
def test_padding_is_told_from_a_zero_in_the_magic(padding, first):
    assert recovered(SMALL + bytes(padding) + first + SMALL[1:]) == (b"smallsmall", [])


def test_a_header_is_found_across_the_edge_of_a_scan(monkeypatch):
    file = RECORDS[0] + wiped(RECORDS[1]) + b"".join(RECORDS[2:])
    for size in range(len(CUT) - HEADER_SIZE - 1, len(CUT) + 2 * HEADER_SIZE):
        monkeypatch.setattr(damage_scan, "SCAN_SIZE", size)
        assert recovered(file) == without(PARTS, 1), size


@pytest.mark.parametrize("size", [*range(4092, 4098), 99, MAX_BLOCK_SIZE])
def test_the_short_end_record_shows_where_a_lost_archive_ends(size):
    lost = wiped(stored((b"\xe5..." + SMALL).ljust(size, b".")))
    file = b"?" * 99 + SMALL + lost + wiped(stored(SMALL)) + ARCHIVE
    assert recovered(file) == (b"small" + DATA, [(0, None), (5, None)])


@pytest.mark.parametrize("between", [b"", b"?", b"?" * 99], ids=len)
@pytest.mark.parametrize(
    "later",
    [SMALL, ARCHIVE, changed(in_blocks(b"a", b"b"), 9)],
    ids=["small", "the same again", "with a wrong byte"],
)
def test_an_archive_after_one_that_is_cut_between_blocks(between, later):
    data = DATA[:400] + recovered(later)[0]
    assert len(data) > 400
    assert recovered(CUT + between + later) == (data, [(400, None)])


def test_an_archive_that_has_lost_its_head_after_one_that_has_lost_its_tail():
    parts = [samples.noise(999, 9), b"second", b"third"]
    data, losses = recovered(CUT + in_blocks(*parts)[900:])
    assert (data, losses) == (DATA[:400] + without(parts, 0)[0], [(400, None), (400, 1399)])


def test_blocks_of_such_an_archive_are_found_where_the_cut_block_should_have_gone_on():
    parts = [samples.noise(999, 9), b"second", samples.noise(300, 8), b"fourth"]
    data, _ = recovered(CUT[:-190] + in_blocks(*parts)[1000:])
    assert data == without(PARTS[:2], 1)[0] + without(parts, 0)[0]


def test_an_archive_in_a_stored_block_that_is_cut_stays_data():
    parts = [PARTS[0], SMALL + PARTS[1]]
    data, losses = without(parts, 1)
    assert recovered(in_blocks(*parts)[:-99]) == (data, [*losses, (len(data), None)])


@pytest.mark.parametrize("index", range(2))
def test_the_rest_of_a_cut_archive_stays_data_inside_another(index):
    parts = [b"first", b"second"]
    parts[index] = b"".join(RECORDS[2:])
    file = CUT + b"?" * 99 + in_blocks(*parts)
    assert recovered(file) == (DATA[:400] + b"".join(parts), [(400, None)])


@pytest.mark.parametrize("lost", [0, 30], ids=["whole", "without its head"])
def test_another_version_inside_a_block_whose_header_is_wiped(lost):
    """Both begin with the same block, so only the positions tell them apart."""
    parts = [*PARTS[:2], b"".join(RECORDS[2:]), samples.noise(99, 9)]
    blocks = records(in_blocks(*parts))
    blocks[2] = wiped(blocks[2])
    assert recovered(b"".join(blocks)[lost:]) == without(parts, *[0] * bool(lost), 2)


def test_a_foreign_block_does_not_discredit_the_one_before_it():
    other = records(in_blocks(PARTS[0], PARTS[1][::-1], PARTS[2][::-1], PARTS[3]))
    assert recovered(CUT + other[2] + b"".join(RECORDS[3:])) == without(PARTS, 2)


@pytest.mark.parametrize("front", [b"", ARCHIVE], ids=["first", "after positions wrap round"])
def test_data_like_a_short_end_record_does_not_end_a_longer_archive(front, monkeypatch):
    monkeypatch.setattr(damage_scan, "WORD", 500)  # in place of 4 GiB
    parts = [DATA if front else b"", b"\xe5\0\0\0" + samples.noise(99, 9), b"second"]
    assert recovered(front + wiped(in_blocks(*parts[1:]))) == without(parts, 1)


def test_an_archive_without_its_head_that_was_written_over_a_longer_one():
    parts = [samples.noise(99, 9), b"second"]
    newer = in_blocks(*parts)
    data, _ = recovered((newer + ARCHIVE[len(newer) :])[30:])
    assert data == without(parts, 0)[0] + without(PARTS, 0)[0]


def test_the_scan_moves_on_from_a_header_that_lies_where_another_archive_began():
    parts = [samples.noise(999, 9), b"second"]
    file = CUT + RECORDS[2][:HEADER_SIZE] + in_blocks(*parts)[HEADER_SIZE:]
    assert len(list(islice(damage_scan.DamageScan(source(file)).archives(), 9))) == 2
    assert recovered(file)[0] == without(PARTS[:3], 2)[0] + without(parts, 0)[0]


def test_a_header_in_the_data_hides_no_block_by_ending_at_another_header():
    stray = stored(bytes(HEADER_SIZE + 5))[:OPENING_SIZE]  # it spans just the third block
    parts = [PARTS[0], PARTS[1] + stray, b"third", b"fourth"]
    blocks = records(in_blocks(*parts))
    blocks[1] = wiped(blocks[1])
    assert recovered(b"".join(blocks)) == without(parts, 1)


def test_entries_are_found_by_key_at_both_ends_of_the_order():
    found = EntryList(entries(source(ARCHIVE)))
    by_parity = SortedEntries(found, lambda entry: entry.number % 2)
    assert [by_parity.first_after(key, -1).number for key in (0, 1)] == [2, 1]
    assert [by_parity.last(key).number for key in (0, 1)] == [4, 3]
    assert by_parity.first_after(0, found[3].position) is by_parity.last(2) is None
