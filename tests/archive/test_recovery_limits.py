"""How much recovery writes, whatever the headers claim, and when it gives up."""

import io

import pytest
from archives import changed, in_blocks, records, recovered, source

import huffpress
from huffpress import HuffpressError
from huffpress.archive.format import END, Header, unpack_header
from huffpress.archive.recovery import recover
from huffpress.engine.limits import MAX_BLOCK_SIZE
from huffpress.methods import NAMES, STORED

FIRST, SECOND, LAST = records(in_blocks(b"abc", b"defg"))
AFTER_FIRST = unpack_header(SECOND).place


def end_at(offset):
    return Header(AFTER_FIRST._replace(offset=offset), END).pack()


def bad_second(size, method=STORED):
    return Header(AFTER_FIRST, method, size, 2).pack() + b"??"


@pytest.mark.parametrize(
    ("file", "size"),
    [
        (FIRST + SECOND + LAST, 7),
        (FIRST + LAST, 7),
        (FIRST + bad_second(9), 12),
        (FIRST + bad_second(9) + end_at(5), 5),
        (FIRST + SECOND + end_at(5), 7),
    ],
    ids=["sound", "dropped", "no end", "bad block past the end", "good block past the end"],
)
def test_max_size_is_exact_and_what_fits_is_written(file, size):
    recover(source(file), (out := io.BytesIO()).write, max_size=size)
    assert out.tell() == size
    with pytest.raises(HuffpressError, match="size limit"):
        recover(source(file), (out := io.BytesIO()).write, max_size=size - 1)
    assert out.getvalue() == b"abc"


def test_an_end_record_is_believed_as_far_as_a_file_of_that_size_could_go():
    most = 2 * MAX_BLOCK_SIZE  # there is room for two headers
    assert recover(source(FIRST + end_at(most)), len) == [(3, most)]
    assert recover(source(FIRST + end_at(most + 1)), len) == [(3, None)]


def test_a_loss_reaches_as_far_as_any_header_claims():
    assert recovered(FIRST + bad_second(9) + bad_second(4))[1] == [(3, 12), (12, None)]


def test_a_method_from_the_future_is_no_damage():
    for read in recovered, huffpress.decompress:
        with pytest.raises(HuffpressError, match=f"needs a newer huffpress: method {len(NAMES)}"):
            read(FIRST + bad_second(4, len(NAMES)))


def test_one_header_is_enough_to_make_it_an_archive():
    assert recovered(changed(huffpress.compress(b""), 0)) == (b"", [])
    assert recovered(LAST) == (bytes(7), [(0, 7)])
