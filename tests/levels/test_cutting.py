"""Data of another kind, amid a piece, gets blocks of its own."""

from functools import cache
from itertools import accumulate

import pytest
import samples
from archives import methods_of
from samples import MIB
from toolchain import needs_kernel

import huffpress
from huffpress.levels.cutting import WHOLE_SIZE, stretches
from huffpress.levels.kinds import Survey
from huffpress.methods import coder

pytestmark = needs_kernel
PARTS = {
    "text": lambda: samples.text(150001),
    "other text": lambda: samples.text(90000, 1),
    "audio": lambda: samples.audio(60000),
    "floats": lambda: samples.floats(40000),
    "noise": lambda: samples.noise(100000),
    "code": lambda: samples.machine_code(120000),
}


@cache
def part(name):
    return PARTS[name]()


def ends(data):
    return list(accumulate(map(len, stretches(memoryview(data)))))


@pytest.mark.parametrize(
    "names",
    [
        ["audio", "text"],
        ["text", "audio"],
        ["text", "audio", "other text"],
        ["floats", "text", "audio"],
    ],
    ids=", ".join,
)
def test_cuts_fall_between_kinds_and_cost_little(names):
    parts = list(map(part, names))
    data = b"".join(parts)
    assert ends(data) == pytest.approx(list(accumulate(map(len, parts))), abs=16)
    for level in 3, 6:
        archive = huffpress.compress(data, level)
        assert huffpress.decompress(archive) == data
        assert len(archive) < 1.01 * sum(len(huffpress.compress(each, level)) for each in parts)


@pytest.mark.parametrize("names", [["text", "noise", "other text"], ["text", "code"]], ids=str)
def test_what_repeats_code_as_well_is_not_cut_out(names):
    data = b"".join(map(part, names))
    assert ends(data) == [len(data)]


def test_a_cut_that_would_part_two_copies_is_not_made():
    data = part("noise") + part("text") + part("audio") + part("noise")
    assert methods_of(huffpress.compress(data)) == ["repeats"]


def test_level_2_and_small_pieces_are_not_cut():
    data = part("audio") + part("text")
    assert len(methods_of(huffpress.compress(data, 2))) == 1
    assert len(methods_of(huffpress.compress(data[:WHOLE_SIZE]))) == 1
    assert len(methods_of(huffpress.compress(data[: WHOLE_SIZE + 1]))) == 2


@pytest.mark.parametrize("name", ["text", "floats"])
def test_uniform_data_gets_only_a_glance(name, monkeypatch):
    looks, look = [], Survey._kind_at
    monkeypatch.setattr(Survey, "_kind_at", lambda *given: looks.append(given) or look(*given))
    assert ends((part(name) * 9)[:MIB]) == [MIB]
    assert len(looks) == 5


@pytest.mark.parametrize(
    ("other", "is_alike"),
    [
        (lambda: samples.audio(90000, 2, 1)[1:], True),
        (lambda: b"".join(n.to_bytes(3, "little") for n in range(60000)), False),
        (lambda: bytes(128 + byte % 128 for byte in part("audio")) * 2, True),
        (lambda: "ключ ".encode() * 20000, False),
    ],
    ids=["shifted", "another width", "no control bytes", "UTF-8"],
)
def test_which_data_is_like_an_array(other, is_alike):
    runs = list(Survey(memoryview(part("audio") + other())).runs())
    assert len(runs) == (0 if is_alike else 2)


def test_a_large_piece_is_cut_as_the_default_cuts_it_but_keeps_its_repeats_together():
    text = part("text") * 60
    assert ends(text) == [len(text)]
    assert ends(text[: 8 * MIB] + part("floats")) == [8 * MIB, 8 * MIB + len(part("floats"))]


def test_a_part_that_columns_gives_up_falls_to_repeats(monkeypatch):
    columns = coder("columns")
    encode = columns.Plan.encode
    monkeypatch.setattr(
        columns.Plan, "encode", lambda plan: encode(plan) if len(plan.sample.data) > MIB else None
    )
    data = b"".join(b"%d,%d,row\n" % (n, n * n % 1009) for n in range(330000))
    assert methods_of(huffpress.compress(data, 6)) == ["columns", "repeats"]
