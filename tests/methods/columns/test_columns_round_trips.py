"""Every byte comes back from the method columns, and every engine writes the same archive."""

import pytest
import samples
import unhuff
from archives import methods_of
from commands import run
from fuzz.differential import on_every_engine
from hypothesis import given, settings
from hypothesis import strategies as st
from tables import WORDS, csv_file, server_log

import huffpress

ODD_CELLS = [
    *("", " ", "NA", "-", "-0", "-0.0", "+1", "007", ".5", "5.", "1,5", "1e-9", "1.2.3", "--1"),
    *("9" * 18, "-" + "9" * 18, "9" * 19, "0" * 40, "0." + "0" * 17 + "1", "x" * 64 + "1"),
    *('"', '"a,b"', '"a\nb"', '"a""b"', "it's", "\r", "\0", "\1", "\1b", "é", "٣"),
]
# Each makes a cell from a source of chance, the row's number and a number that the row shares.
CELLS = [
    lambda chance, row, key: "same",
    lambda chance, row, key: str(1000 + 3 * row),
    lambda chance, row, key: str(key),
    lambda chance, row, key: str(key + chance.randrange(2)),
    lambda chance, row, key: WORDS[key % 7],
    lambda chance, row, key: f"{chance.randrange(-999, 999):05d}",
    lambda chance, row, key: f"${chance.gauss(0, 99):.2f}",
    lambda chance, row, key: repr(round(chance.gauss(0, 1), chance.randrange(17))),
    lambda chance, row, key: str(chance.randrange(-(10**18), 10**18)),
    lambda chance, row, key: f"2021-02-{1 + row // 9:02d}T{chance.randrange(24):02d}:00",
    lambda chance, row, key: f"10.{key % 3}.{chance.randrange(256)}:{row:0{1 + key % 3}d}",
    lambda chance, row, key: f"{chance.getrandbits(40):x}",
    lambda chance, row, key: '"' + " ".join(chance.choices(WORDS, k=key % 4)) + '"',
    lambda chance, row, key: chance.choice(ODD_CELLS),
]


@st.composite
def tables(draw):
    """With blanks and a time stamp in front, it is a log."""
    chance = draw(st.randoms(use_true_random=True))
    columns = draw(st.lists(st.sampled_from(CELLS), min_size=1, max_size=6))
    delimiter = draw(st.sampled_from([",", ", ", ";", "\t", "|", "\1", " ", "   "]))
    line_end = draw(st.sampled_from(["\n", "\r\n", "\r", "),("]))
    odd_share = draw(st.sampled_from([0, 0.01, 0.1]))
    is_log = draw(st.booleans())
    lines = []
    for row in range(draw(st.sampled_from([1, 9, 20, 70, 300]))):
        key = chance.randrange(10 ** (1 + row % 2 * 3))
        cells = [make(chance, row, key) for make in columns]
        cells = [chance.choice(ODD_CELLS) if chance.random() < odd_share else c for c in cells]
        if chance.random() < (0.5 if is_log else odd_share):
            del cells[chance.randrange(len(cells)) :]
        stamp = f"12:{row // 60:02d}:{row % 60:02d} " if is_log else ""
        lines.append(stamp + delimiter.join(cells) + line_end)
    data = "".join(lines).encode()
    return data[draw(st.integers(0, 9)) : len(data) - draw(st.integers(0, 9))]


def forced(data, level=3):
    archive = on_every_engine(lambda: huffpress.compress(data, level, method="columns"))
    assert on_every_engine(lambda: huffpress.decompress(archive)) == data
    assert unhuff.decode(archive) == data
    return archive


@settings(max_examples=80)
@given(tables(), st.sampled_from([3, 3, 6]))
def test_generated_tables_and_logs(data, level):
    forced(data, level)


@pytest.mark.parametrize("level", [3, 6, 7, 8, 9])
def test_every_effort(level):
    for data in csv_file(60), server_log(80):
        assert methods_of(forced(data, level)) == ["columns"]


NO_TABLES = {
    "prose": samples.STORY,
    "one line": samples.text(3000).replace(b"\n", b" "),
    "line ends": b"\n" * 999 + b"x",
    "commas": b"," * 999 + b"\n" * 99,
    "quotes": b'"\n,"' * 500,
    "digits": b"1234567890" * 300,
    "every byte in every line": bytes(range(256)) * 20,
    "every byte between quotes": (b'a,"' + bytes(range(256)).replace(b'"', b'""') + b'"\n') * 20,
    "UTF-16": csv_file(40).decode().encode("utf-16"),
}


@pytest.mark.parametrize("name", NO_TABLES)
def test_the_method_takes_anything(name):
    assert methods_of(forced(NO_TABLES[name])) == ["columns"]


@pytest.mark.parametrize("data", [b"", b"\n", b"1,2\n", samples.noise(2000)], ids=len)
def test_what_would_not_shrink_is_stored(data):
    assert methods_of(forced(data)) in ([], ["stored"])


def test_the_option():
    archive = run("--method", "columns", input=samples.STORY).stdout
    assert methods_of(archive) == ["columns"]
    assert run("-d", input=archive).stdout == samples.STORY
