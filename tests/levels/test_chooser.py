"""The chooser's loop, with made-up methods whose estimates and sizes the tests dictate."""

from math import inf
from typing import NamedTuple

import pytest
import samples

from huffpress import methods
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import FAST, LEVEL_2, setting_for
from huffpress.methods import BLOCK_SIZE, NAMES

DATA = samples.text(9000)


class Plan(NamedTuple):
    name: str
    expected: int | None  # None if nobody may ask
    size: int | None  # None gives up
    runs: list

    @property
    def estimate(self):
        assert self.expected is not None
        return self.expected

    def encode(self):
        self.runs.append(self.name)
        return None if self.size is None else bytes(self.size)


@pytest.fixture
def choose(monkeypatch):
    """Give each method an estimate and a size. Return what was run, and what was chosen."""

    def run(setting, data=DATA, **offers):
        runs = []
        last_resort = Plan("huffman", *offers["huffman"], runs)
        monkeypatch.setattr(methods.Sample, "huffman_size", lambda _: last_resort.estimate)
        monkeypatch.setattr(methods.coder("huffman"), "encode", lambda *_: last_resort.encode())
        for name in "planes", "repeats", "columns":
            plan = Plan(name, *offers[name], runs) if name in offers else None
            monkeypatch.setattr(methods.coder(name), "propose", lambda _, plan=plan: plan)
        blocks = Encoder(setting).encode(memoryview(data))
        assert b"".join(block.data for block in blocks) == data
        return " ".join(runs), " ".join(NAMES[block.method] for block in blocks)

    return run


SETTING = LEVEL_2._replace(margin=1.5, huffman_margin=1.25, hurries_below=0)
HOPELESS = 8000, 8000


@pytest.mark.parametrize(
    ("planes", "repeats", "runs", "chosen"),
    [
        ((151, 50), (100, 100), "repeats", "repeats"),
        ((150, 50), (100, 100), "repeats planes", "planes"),
        ((150, 101), (100, 100), "repeats planes", "repeats"),
        ((99, 100), (151, 50), "planes", "planes"),
        ((300, 300), (10, 200), "repeats planes", "repeats"),  # the size counts, not the estimate
        ((900, 900), (10, None), "repeats planes", "planes"),
        ((900, None), (10, None), "repeats planes huffman", "huffman"),
    ],
)
def test_the_least_estimate_is_run_and_then_those_within_the_margin(
    planes, repeats, runs, chosen, choose
):
    assert choose(SETTING, planes=planes, repeats=repeats, huffman=HOPELESS) == (runs, chosen)


@pytest.mark.parametrize(("estimate", "runs"), [(125, "repeats huffman"), (126, "repeats")])
def test_huffman_has_its_own_margin_and_is_no_reason_to_estimate(estimate, runs, choose):
    assert choose(SETTING, repeats=(None, 100), huffman=(estimate, 200))[0] == runs


def test_without_a_limit_to_the_margin_every_plan_is_run_once(choose):
    setting = SETTING._replace(margin=inf, huffman_margin=inf)
    found = choose(setting, planes=(5000, 9), repeats=(10, 10), huffman=HOPELESS)
    assert found == ("repeats planes huffman", "planes")


@pytest.mark.parametrize(("estimate", "chosen"), [(93, "huffman"), (92, "planes")])
def test_fast_goes_by_estimates_alone(estimate, chosen, choose):
    assert choose(FAST, planes=(estimate, 900), huffman=(100, 100))[1] == chosen


@pytest.mark.parametrize(
    ("below", "estimate", "runs"),
    [(9000, 150, "repeats planes"), (9001, 101, "repeats"), (9001, 100, "repeats planes")],
)
def test_a_small_block_gets_no_margin(below, estimate, runs, choose):
    setting = SETTING._replace(hurries_below=below)
    assert choose(setting, planes=(estimate, 50), repeats=(99, 100), huffman=HOPELESS)[0] == runs


@pytest.mark.parametrize(("estimate", "runs"), [(150, "columns repeats"), (151, "columns")])
def test_a_small_block_keeps_its_margin_against_a_guess(estimate, runs, choose):
    setting = SETTING._replace(hurries_below=1 << 17, candidates=("repeats", "columns"))
    offers = {"columns": (60, 100), "repeats": (estimate, 90), "huffman": HOPELESS}
    assert choose(setting, DATA * 5, **offers)[0] == runs


def test_huffman_wins_a_tie(choose):
    assert choose(SETTING, repeats=(9, 9), huffman=(9, 9))[1] == "huffman"


@pytest.mark.parametrize(("size", "chosen"), [(len(DATA) - 1, "huffman"), (len(DATA), "stored")])
def test_a_block_that_would_not_shrink_is_stored(size, chosen, choose):
    assert choose(SETTING, huffman=(9, size))[1] == chosen


@pytest.mark.parametrize(("size", "chosen"), [(900, "repeats"), (None, "huffman")])
def test_a_forced_method_yields_only_if_it_gives_up(size, chosen, choose):
    assert choose(setting_for(method="repeats"), repeats=(None, size), huffman=(1, 1))[1] == chosen


@pytest.mark.parametrize(("size", "chosen"), [(277, "repeats"), (278, "huffman huffman")])
def test_a_method_with_smaller_blocks_competes_with_their_headers(size, chosen, choose):
    """A second block takes a header of 43 bytes, and lengthens the end record by 35."""
    data = samples.noise(BLOCK_SIZE + 999)
    assert choose(SETTING, data, repeats=(None, size), huffman=(100, 100))[1] == chosen


def test_parts_that_have_tried_huffman_do_not_get_it_again(choose):
    data = samples.noise(BLOCK_SIZE + 999)
    runs, _ = choose(SETTING, data, planes=(100, 100), huffman=(100, 200))
    assert runs == "planes huffman planes huffman"


@pytest.mark.parametrize(
    ("level", "sizes"),
    [(3, [50]), (6, [40, 50]), (6, [50, None]), (7, [50, 40, 60]), (8, [50, 60, 40, 45])],
)
def test_a_method_that_guesses_is_also_run_as_each_lower_level_runs_it(level, sizes, monkeypatch):
    efforts, runs = [setting_for(each).effort for each in (3, 6, 7, 8)], []

    def propose(sample):
        return Plan(sample.effort, 1, sizes[efforts.index(sample.effort)], runs)

    monkeypatch.setattr(methods.coder("columns"), "propose", propose)
    (block,) = Encoder(setting_for(level)).encode(memoryview(samples.text(40000)))
    assert len(block.payload) == min(filter(None, sizes))
    assert sorted(runs) == efforts[: len(sizes)]


@pytest.mark.parametrize(("size", "nruns"), [(140, 2), (141, 1)])
def test_a_method_that_is_far_behind_is_run_only_once(size, nruns, monkeypatch):
    runs = []
    monkeypatch.setattr(methods.coder("repeats"), "propose", lambda _: Plan("", 1, 100, []))
    monkeypatch.setattr(methods.coder("columns"), "propose", lambda _: Plan("", 2, size, runs))
    Encoder(setting_for(6)).encode(memoryview(DATA))
    assert len(runs) == nruns
