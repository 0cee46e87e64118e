"""Budgets of work: how many bytes each level may put through each of the engine's coders."""

from collections import Counter
from functools import cache

import pytest
import samples
from samples import MIB
from toolchain import needs_kernel

import huffpress
from huffpress import engine as engines
from huffpress.engine.limits import LAZY_DEEP, OPTIMAL
from huffpress.methods import Effort, Sample, repeats, sampling

pytestmark = needs_kernel
SIZE = MIB // 2
PARSERS = "greedy", "lazy", "deep", "optimal"
SAMPLES = 0.05  # of a pass, for all that is not in a budget

INPUTS = {
    "noise": lambda: samples.noise(SIZE),
    "skewed": lambda: samples.skewed(SIZE),
    "weights": lambda: samples.floats(SIZE // 4),
    "text": lambda: samples.text(SIZE),
    "echoes": lambda: samples.echoes(SIZE),
    "log": lambda: samples.log(40000),
    "run": lambda: bytes(SIZE),
}


@cache
def sample(name):
    return INPUTS[name]()


@pytest.fixture
def passes(monkeypatch):
    """Compress, and return the passes over the data that each coder made."""
    nbytes = Counter()

    def watch(function, name_of):
        original = getattr(engines.active, function)

        def counted(data, *rest):
            nbytes[name_of(*rest)] += len(data)
            return original(data, *rest)

        monkeypatch.setattr(engines.active, function, counted)

    watch("lz77_encode", lambda _, strategy: PARSERS[strategy])
    watch("huffman_encode", lambda *_: "huffman")
    watch("planes_encode", lambda *_: "planes")
    watch("estimate_repeats", lambda: "estimate")
    watch("bwt", lambda *_: "sorted")

    def compress(data, level):
        huffpress.compress(data, level, threads=1)
        return {name: total / len(data) for name, total in nbytes.items()}

    return compress


@pytest.mark.parametrize(
    ("name", "levels", "budget"),
    [
        ("run", [1, 3, 9], {}),
        ("noise", [1, 3, 6, 8], {"huffman": 1}),
        ("skewed", [1, 3, 6, 8], {"huffman": 1}),
        ("weights", [1, 2, 3, 6], {"planes": 1}),
        ("text", [1], {"huffman": 1}),
        ("text", [2, 3], {"greedy": 1}),
        ("text", [6], {"lazy": 1}),
        ("text", [7], {"deep": 1}),
        ("text", [8], {"optimal": 1, "deep": 1, "lazy": 1, "greedy": 1, "huffman": 1}),
    ],
)
def test_a_clear_case_is_coded_once(name, levels, budget, passes):
    for nruns, level in enumerate(levels, 1):
        found = {coder: share / nruns for coder, share in passes(sample(name), level).items()}
        whole = {coder: round(share, 1) for coder, share in found.items() if share > SAMPLES}
        assert whole == budget


def test_the_top_level_runs_no_slow_coder_twice(passes):
    found = passes(sample("text"), 9)
    assert found["sorted"] == 1
    assert max(found.get(parser, 0) for parser in PARSERS[1:]) <= 1 + 1 / sampling.TRIAL_PART


@pytest.mark.parametrize(
    ("name", "share", "parses"),
    [
        ("text", 0.7, False),
        ("text", 0.85, True),
        ("echoes", 0.7, False),
        ("echoes", 0.8, True),
        ("log", 0.01, True),
    ],
)
def test_optimal_parsing_is_spared_only_if_another_method_is_far_ahead(name, share, parses):
    """`share` is of what lazy parsing leaves. On regular data, no trial can be trusted."""
    block = Sample(memoryview(sample(name)), Effort(OPTIMAL))
    lazy = len(repeats.encode(block.data, LAZY_DEEP))
    block.size_to_beat = share * lazy
    assert (len(repeats.Plan(block).encode()) < lazy) == parses


@pytest.mark.parametrize("name", ["noise", "weights"])
def test_the_top_level_gives_data_without_repeats_only_a_trial_of_optimal_parsing(name, passes):
    assert passes(sample(name), 9)["optimal"] == 1 / sampling.TRIAL_PART
