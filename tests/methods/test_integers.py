"""Sequences of integers, through the inner streams and back."""

import random
from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from huffpress import engine as engines
from huffpress.engine.limits import GREEDY, MAX_ORDER
from huffpress.methods import Effort, integers, streams

QUICK = Effort(GREEDY, False)
LOWEST, HIGHEST = -(2**63), 2**63 - 1


def coded(values, order, kind="q"):
    body = streams.Body()
    integers.Integers(memoryview(array(kind, values)), order, 0).write(body)
    return streams.encode(body, QUICK, 8 * len(values))


def decoded(payload, n):
    body, sizes, used = streams.decode(memoryview(payload), 8 * n)
    assert used == len(payload)
    return array("q", engines.active.integers_decode(body, sizes, n)).tolist()


@st.composite
def sequences(draw):
    nbits, step = draw(st.integers(0, 64)), draw(st.sampled_from([1, 1, 2, 3, 1000, 2**40, 2**63]))
    base = draw(st.sampled_from([0, -5, LOWEST, HIGHEST]))
    rng, n = random.Random(draw(st.integers(0, 99))), draw(st.sampled_from([1, 2, 5, 257, 1100]))
    numbers = (base + step * rng.getrandbits(rng.randint(0, nbits)) for _ in range(n))
    return [(number - LOWEST) % 2**64 + LOWEST for number in numbers]


@given(sequences(), st.integers(0, MAX_ORDER))
def test_every_engine_writes_and_reads_the_same(values, order):
    results = set()
    for name in engines.available():
        engines.use(name)
        payload = coded(values, order)
        assert decoded(payload, len(values)) == values
        results.add((payload, *engines.active.integer_costs(array("q", values), 8, MAX_ORDER)))
    assert len(results) == 1


@pytest.mark.parametrize("order", range(MAX_ORDER + 1))
def test_narrow_integers_are_coded_as_wide_ones(engine, order):
    values = [0, 2**32 - 1, 7, 2**31, 12]
    assert coded(values, order, "I") == coded(values, order)


@pytest.mark.parametrize(
    ("nbits", "top_nbits"),
    [(8, 7), (9, 6), (10, 5), (12, 5), (13, 4), (19, 4), (20, 3), (34, 3), (35, 2), (63, 2)],
)
def test_a_bin_holds_as_many_top_bits_as_fit(engine, nbits, top_nbits):
    assert engines.active.integers_encode(array("q", [0, 1, 2**nbits - 1]), 8, 0)[2] == top_nbits


@pytest.mark.parametrize(
    ("formula", "order"),
    [
        (lambda i: random.Random(i).randrange(251), 0),
        (lambda i: 10**15 + 60 * i, 1),
        (lambda i: i**2, 2),
        (lambda i: i**3, 3),
    ],
)
def test_the_sample_finds_the_order(engine, formula, order):
    values = memoryview(array("q", map(formula, range(3000))))
    assert integers.cheapest(values, MAX_ORDER).order == order


def test_a_common_divisor_costs_only_its_own_bytes(engine):
    values = random.Random(1).choices(range(200), k=2000)
    assert len(coded([1_000_003 * value for value in values], 0)) == len(coded(values, 0)) + 2


def test_the_estimate_is_near_the_size(engine):
    rng = random.Random(2)
    values = [int(rng.gauss(0, 5000)) for _ in range(5000)]
    estimate = integers.cheapest(memoryview(array("q", values)), 0).estimate
    assert estimate == pytest.approx(len(coded(values, 0)), rel=0.03)
