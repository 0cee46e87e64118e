"""Headers, the short cut for an archive of one block, and what the parser says of a file."""

import io

import forge
import pytest
from archives import changed, forged, in_blocks, records, source

import huffpress
from huffpress import HuffpressError
from huffpress.archive.format import MARKER, START, Header, Place, frame, unframe, unpack_header
from huffpress.archive.parser import summarize
from huffpress.engine.limits import MAX_BLOCK_SIZE
from huffpress.runtime.sources import StreamSource


@pytest.mark.parametrize("size", [1, 0x123456, MAX_BLOCK_SIZE])
@pytest.mark.parametrize("payload_size", [1, 0x065432, MAX_BLOCK_SIZE])
def test_a_frame_is_an_opening_and_a_short_end(size, payload_size):
    header = Header(START, 5, size, payload_size, 2**64 - 3)
    assert frame(*header[1:]) == (header.pack(), header.short_end())
    archive = header.pack() + bytes(payload_size) + header.short_end()
    assert unframe(memoryview(archive)) == (5, size, 2**64 - 3)


@pytest.mark.parametrize(("payload", "size"), [(b"", 1), (b"x", 0)])
def test_a_block_needs_both_data_and_a_payload(payload, size):
    archive = forged("stored", payload, size)
    assert unframe(memoryview(archive)) is None
    with pytest.raises(HuffpressError, match="block 1, at offset 0: impossible sizes"):
        huffpress.decompress(archive)


def test_the_position_wraps_at_four_gib():
    place = Header(Place(9, 2**32 - 50, 1, 1), 0, 10, 10).next_place()
    assert unpack_header(Header(place, 0).pack()).place[:2] == (19, 3)


def test_a_later_header_needs_its_marker_and_a_place():
    place = bytes(19) + b"\1"
    assert unpack_header(forge.header(MARKER + place, 0, 1, 1, 0))
    assert not unpack_header(forge.header(changed(MARKER, 3) + place, 0, 1, 1, 0))
    assert not unpack_header(forge.header(MARKER + bytes(20), 0, 1, 1, 0))


THREE = in_blocks(b"one", b"two", b"three")


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (b"", "not a huffpress archive: it is empty$"),
        (b"plain", "not a huffpress archive$"),
        (THREE[:4], "ends in or just after block 1;"),
        (THREE[:-1], "ends in or just after block 3;"),
        (THREE + THREE[:9], "ends in or just after block 4;"),
        (changed(THREE, 9), "damaged in block 1, at offset 0: bad header"),
        (THREE[:1] + THREE, "cut short, and another follows"),
        (changed(THREE, 24), "the checksum does not match$"),
        *(
            (records(THREE)[0][:-size] + THREE, "the checksum does not match; try")
            for size in (1, 2, 3)
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_message_is_exact(file, message, tmp_path):
    (tmp_path / "f").write_bytes(file)
    with pytest.raises(HuffpressError, match=message), huffpress.open(tmp_path / "f") as opened:
        opened.read()


def test_the_summary_counts_blocks_by_method():
    file = THREE + bytes(9) + huffpress.compress(b"ab" * 99, method="classic") + bytes(5)
    assert summarize(source(file)) == (11 + 198, {"stored": 3, "classic": 1})
    for may_seek in True, False:  # list takes the file's size from where the walk has stopped
        summarize(stream := StreamSource(io.BytesIO(file), may_seek=may_seek))
        assert stream.position == len(file)


def test_the_writer_spells_headers_and_end_as_the_format_does():
    parts = b"one", b"two", b"three"
    assert b"".join(forge.stored_blocks(*parts)) + forge.long_end(parts) == THREE
