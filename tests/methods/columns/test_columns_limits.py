"""Up to each of its limits the writer uses a feature, and past it the writer falls back.

What it wrote is seen through the reference decoder."""

import random
from itertools import product
from unittest.mock import patch

import pytest
import unhuff
from archives import methods_of
from toolchain import needs_kernel

import huffpress

END = b"\n" * 64  # so that the last row is no stray


def columns_of(data):
    """The kind and the contents of each column. Inner columns are left out."""
    archive, found, read_column = huffpress.compress(data, method="columns"), [], unhuff.read_column

    def watched(table, kind, count, earlier, allowance):
        column = read_column(table, kind, count, earlier, allowance)
        if allowance is not table.entry_bytes:
            found.append((kind, column))
        return column

    with patch.object(unhuff, "read_column", watched):
        assert unhuff.decode(archive) == huffpress.decompress(archive) == data
    assert methods_of(archive) == ["columns"]
    return found


def with_one_row(cell, usual=b"%d"):
    """A table of two columns. The second has the cell amid others that count up."""
    cells = [usual % (1000 + k) for k in range(400)]
    cells[201] = cell
    return b"a,b\n" + b"".join(b"x," + cell + b"\n" for cell in cells) + END


@pytest.mark.parametrize(("ncolumns", "in_last"), [(4095, 1), (4096, 1), (4097, 2), (5000, 905)])
def test_the_last_of_4096_columns_takes_the_rest(ncolumns, in_last):
    data = b"".join(b",".join([b"%d" % (k // 20)] * ncolumns) + b"\n" for k in range(24))
    columns = columns_of(data + END)
    assert len(columns) == min(ncolumns, 4096)
    assert len(columns[-1][1].cells[0].split(b",")) == in_last


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        (b"9" * 18, 10**18 - 1),
        (b"9" * 19, 0),
        (b"-" + b"9" * 18, 2**64 - (10**18 - 1)),
        (b"9-" * 18, 10**18 - 1),
        (b"9-" * 19, 0),
        (b"x" * 62 + b"7", 7),  # and its line end
        (b"x" * 63 + b"7", 0),
        (b"7-7" + b"x" * 60, 77),
        (b"7-7" + b"x" * 61, 0),
    ],
)
def test_a_number_has_18_digits_and_64_bytes(cell, number, engine):
    kind, column = columns_of(with_one_row(cell))[1]
    assert kind == unhuff.NUMBERS
    assert column.numbers[column.cells.index(cell + b"\n")] == number


@pytest.mark.parametrize(
    ("cell", "has_templates"),
    [(b"x" * 65535, True), (b"x" * 65536, False), (b"\2", True), (b"\1", False)],
    ids=["64 KiB", "one more", "byte 2", "byte 1"],
)
def test_a_template_has_64_kib_and_no_byte_1(cell, has_templates, engine):
    usual = b"%d" + b"-a-message-that-is-too-long-for-a-number" * 20
    kind, _ = columns_of(with_one_row(cell, usual))[1]
    assert (kind == unhuff.TEMPLATES) == has_templates


@pytest.mark.parametrize(("nlines", "is_one_cell"), [(32, True), (33, False)])
def test_a_row_has_32_lines(nlines, is_one_cell, engine):
    cell = b'"' + b"\n".join([b"line"] * nlines) + b'"'
    _, column = columns_of(with_one_row(cell))[1]
    assert (cell + b"\n" in column.cells) == is_one_cell


@pytest.mark.parametrize(("nbytes", "has_rows"), [(255, True), (256, False)])
def test_text_needs_a_byte_to_end_its_cells(nbytes, has_rows, engine):
    chance = random.Random(0)
    odd = b'"' + bytes(range(256 - nbytes, 256)).replace(b'"', b'""') + b'"'
    cells = [bytes(chance.choices(b"abcdefgh", k=12)) for _ in range(400)]
    cells[201] = odd
    data = b"".join(b"x," + cell + b"\n" for cell in cells) + END
    assert bool(columns_of(data)) == has_rows


@needs_kernel
def test_the_largest_dictionary_that_a_block_has_room_for():
    """Each entry is used twice. It would take a block of 8 MiB to reach 2^20 of them."""
    entries = [bytes(letters) + b"\n" for letters in product(range(128, 208), repeat=3)]
    data = b"".join(entries) * 2
    archive = huffpress.compress(data, method="columns")
    assert methods_of(archive) == ["columns"]
    assert huffpress.decompress(archive) == data
