"""Tables and logs are found unaided, however they are saved and wherever they stand."""

import io
import json
import random
import tarfile
from functools import cache
from itertools import accumulate
from pathlib import Path

import fsspec
import pytest
import samples
from archives import changed, in_blocks, methods_of, recovered, source, without
from commands import make, run
from saved_forms import FORMS, written
from tables import WORDS, csv_file, json_array, long_insert, orders, server_log
from toolchain import needs_kernel

import huffpress
from huffpress.archive.parser import entries

pytestmark = needs_kernel


@cache
def rows():
    return orders(3000)


@cache
def table():
    return written(rows())


def size(data, level=None):
    return len(huffpress.compress(data, level))


def by_open(data):
    with huffpress.open("t.huf", "wb") as file:
        file.writelines(io.BytesIO(data))
    return Path("t.huf").read_bytes()


def by_filesystem(data):
    with fsspec.open("huffpress://t.huf", "wb") as file:
        file.write(data)
    return Path("t.huf").read_bytes()


WAYS = {
    "file": lambda data: run("-c", make("t", data)).stdout,
    "pipe": lambda data: run(input=data).stdout,
    "compress": huffpress.compress,
    "open": by_open,
    "filesystem": by_filesystem,
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_in(way):
    archive = WAYS[way](table())
    assert methods_of(archive) == ["columns"]
    assert huffpress.decompress(archive) == table()


@pytest.mark.parametrize("level", range(10))
def test_from_level_3_on(level):
    for data in table(), server_log(2000):
        archive = huffpress.compress(data, level)
        assert ("columns" in methods_of(archive)) == (level >= 3)
        assert level < 3 or len(archive) < 0.7 * size(data, 2)
        assert huffpress.decompress(archive) == data


def test_a_stretch_of_a_tar():
    members = [samples.text(200_000), table(), samples.audio(60_000)]
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as tar:
        for number, member in enumerate(members):
            info = tarfile.TarInfo(str(number))
            info.size = len(member)
            tar.addfile(info, io.BytesIO(member))
    archive = huffpress.compress(out.getvalue())
    assert "columns" in methods_of(archive)
    assert len(archive) < 1.05 * sum(map(size, members))
    assert huffpress.decompress(archive) == out.getvalue()


@pytest.mark.parametrize("level", [3, 6])
@pytest.mark.parametrize("form", FORMS)
def test_a_saved_table_keeps_its_gain(form, level):
    data = FORMS[form](rows())
    archive = huffpress.compress(data, level)
    assert len(archive) <= 1.1 * size(table(), level)
    assert huffpress.decompress(archive) == data


def with_stack_traces(log):
    """After one entry in twenty, so that they are nearly half of all lines."""
    trace = "".join(f"\tat org.{word}.Main.run(Main.java:{len(word)})\n" for word in WORDS[:15])
    lines = enumerate(log.splitlines(keepends=True))
    return b"".join(line + (trace.encode() if k % 20 == 9 else b"") for k, line in lines)


def nested_json_lines():
    return "".join(json.dumps({"a": {"b": row}}) + "\n" for row in rows()).encode()


OTHER_FORMS = {
    "UTF-16": lambda: table().decode().encode("utf-16"),
    "a long INSERT": lambda: long_insert(rows()),
    "a JSON array": lambda: json_array(rows()),
    "nested JSON lines": nested_json_lines,
    "stack traces": lambda: with_stack_traces(server_log(3000)),
}


@pytest.mark.parametrize("form", OTHER_FORMS)
def test_other_forms_gain_too(form):
    data = OTHER_FORMS[form]()
    archive = huffpress.compress(data)
    assert methods_of(archive) == ["columns"]
    assert len(archive) < 0.8 * size(data, 2)
    assert huffpress.decompress(archive) == data


@pytest.mark.parametrize(("ncolumns", "nrows"), [(2, 20_000), (2000, 150)])
def test_few_columns_and_many(ncolumns, nrows):
    """Each column rises by 0 to 3 from a start of its own."""
    chance = random.Random(0)
    steps = (chance.choices(range(4), k=nrows) for _ in range(ncolumns))
    columns = [accumulate(column, initial=chance.randrange(10**6)) for column in steps]
    data = written(zip(*columns, strict=True))
    archive = huffpress.compress(data)
    assert methods_of(archive) == ["columns"]
    assert len(archive) < 0.5 * size(data, 2)
    assert huffpress.decompress(archive) == data


def cost_of_last_column(first, last, level):
    """In bits a row. A column between the two keeps whole lines from recurring."""
    middle = random.Random(1).choices(range(1000), k=len(first))
    tables = (written(zip(first, middle, cells, strict=True)) for cells in (last, "-" * len(first)))
    with_it, without_it = (size(data, level) for data in tables)
    return 8 * (with_it - without_it) / len(first)


@pytest.mark.parametrize("level", [6, 9])
def test_a_key_predicts_a_column(level):
    chance = random.Random(0)
    codes = chance.choices(chance.sample(range(10_000, 100_000), 300), k=20_000)
    towns = {code: "".join(chance.choices("abcd", k=3)) for code in codes}  # of six bits
    assert cost_of_last_column(codes, map(towns.get, codes), level) < 0.5


@pytest.mark.parametrize("level", [6, 9])
def test_a_reference_predicts_a_number(level):
    chance = random.Random(0)
    sent = chance.choices(range(10**8), k=5000)
    paid = [number + chance.randrange(4) for number in sent]
    assert cost_of_last_column(sent, paid, level) < 2.5


@cache
def blocks_that_cut_rows():
    parts = [table()[start : start + 80_000] for start in range(0, len(table()), 80_000)]
    archive = in_blocks(*parts)
    assert methods_of(archive) == ["columns"] * 3
    return parts, archive


def test_seeking():
    with huffpress.open(io.BytesIO(blocks_that_cut_rows()[1])) as file:
        for offset in 200_000, 79_990, 0, len(table()) - 7:
            file.seek(offset)
            assert file.read(99) == table()[offset : offset + 99]


def test_recover_loses_only_the_damaged_block():
    parts, archive = blocks_that_cut_rows()
    second = list(entries(source(archive)))[1]
    for position in range(second.position + 43, second.end_position, 997):
        assert recovered(changed(archive, position)) == without(parts, 1)


def test_rsyncable_keeps_the_blocks_after_an_edit():
    first = csv_file(30_000)
    data = first + b"".join(first.replace(b"2021", b"20%d" % year) for year in range(22, 27))
    before, after = (run("--rsyncable", input=head + data).stdout for head in (b"", b"Title\n"))
    assert methods_of(after).count("columns") >= 3
    kept = {entry.header.checksum for entry in entries(source(before))}
    assert all(entry.header.checksum in kept for entry in list(entries(source(after)))[1:])
    assert huffpress.decompress(after) == b"Title\n" + data
