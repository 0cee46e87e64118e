"""Short, seeded runs of the fuzz targets. tests/fuzz/run.py does the long ones."""

from functools import cache

import pytest
from archives import changed
from fuzz import differential, parsers, run
from hypothesis import given, settings
from hypothesis import strategies as st
from toolchain import require


@st.composite
def mutants(draw):
    data = draw(st.sampled_from(sorted(run.parser_seeds())))
    for _ in range(draw(st.integers(0, 3))):
        position = draw(st.one_of(st.integers(0, 40), st.integers(0, 6000))) % len(data)
        data = changed(data, position, draw(st.integers(1, 255)))
    return data[: draw(st.none() | st.integers(0, len(data)))] + draw(st.binary(max_size=4))


@settings(max_examples=300)
@given(mutants())
def test_the_container_parser(data):
    parsers.container(data)


@settings(max_examples=300)
@given(st.one_of(mutants(), st.binary(), st.text(",,,xyab\\", max_size=24).map(str.encode)))
def test_the_tree_parsers(data):
    parsers.trees(data)


@cache
def body_seeds():
    return list(differential.body_seeds())


@settings(max_examples=150)
@given(st.data())
def test_the_decoders_of_columns_agree(data):
    seed = data.draw(st.sampled_from(body_seeds()))
    position = data.draw(st.integers(0, len(seed) - 1))
    differential.decoders(changed(seed, position, data.draw(st.sampled_from([1, 2, 3, 128]))))


def test_the_kernel_under_sanitizers(tmp_path):
    require("clang")
    if "portable" not in run.KERNEL_TARGETS:
        pytest.skip("the kernel is not built")
    fuzzer = run.build(tmp_path)
    for target in run.KERNEL_TARGETS:
        runs = 100 if target in ("round-trip", "repeats-encode", "columns-encode") else 1500
        assert run.fuzz(fuzzer, target, tmp_path, f"-runs={runs}") >= runs
