"""Reading a part of the original."""

import io
from itertools import combinations_with_replacement

import pytest
from archives import changed, forged, in_blocks, source

import huffpress
from huffpress import HuffpressError
from huffpress.archive.reader import read_archive

DATA = b"abcdefghi"
ARCHIVE = in_blocks(b"abc", b"def", b"ghi")


def part(archive, **options):
    read_archive(source(archive), (out := io.BytesIO()).write, 1, **options)
    return out.getvalue()


def test_every_range_and_its_size_limit():
    for start, end in combinations_with_replacement(range(len(DATA) + 2), 2):
        wanted = DATA[start:end]
        assert part(ARCHIVE, start=start, end=end, max_size=len(wanted)) == wanted
        if wanted:
            with pytest.raises(HuffpressError, match="size limit"):
                part(ARCHIVE, start=start, end=end, max_size=len(wanted) - 1)


def test_the_blocks_on_either_side_are_not_decoded():
    damaged = changed(changed(ARCHIVE, ARCHIVE.index(b"abc")), ARCHIVE.index(b"ghi"))
    assert part(damaged, start=3, end=6) == b"def"
    for start, end in (2, 6), (3, 7):
        with pytest.raises(HuffpressError, match="checksum"):
            part(damaged, start=start, end=end)


def test_an_empty_block_is_verified_too():
    assert part(huffpress.compress(b"")) == b""
    with pytest.raises(HuffpressError, match="checksum"):
        part(forged("stored", b"", 0, b"other data"))
