"""The papers' values and theorems, on the public library."""

import doctest
import math
import pickle
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import product
from types import MappingProxyType

import numpy
import pytest
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st
from samples import fibonacci_counts

from huffpress import HuffpressError
from huffpress import huffman as h

symbols = st.one_of(
    st.integers(0, 30), st.text("abc", max_size=2), st.tuples(st.booleans()), st.none()
)
messages = st.lists(symbols, min_size=1, max_size=80)
weights = st.dictionaries(symbols, st.integers(1, 1000), min_size=2, max_size=40)
partial_trees = st.recursive(
    st.just(h.Leaf(0)),
    lambda below: st.one_of(
        st.builds(h.Node, below, below),
        st.builds(h.Node, below, st.none()),
        st.builds(h.Node, st.none(), below),
    ),
).filter(lambda tree: isinstance(tree, h.Node))
prefix_codes = partial_trees.map(
    lambda tree: dict(enumerate(path for path, node in h.walk(tree) if isinstance(node, h.Leaf)))
)


def code_for(text):
    return h.code_from_tree(h.build_tree(Counter(text)))


def test_the_docstring_example():
    assert doctest.testmod(h) == (0, 3)


def test_caba():
    tree = h.build_tree(h.count_symbols("ca", "ba"))
    assert h.code_from_tree(tree) == {"a": "0", "b": "10", "c": "11"}
    assert h.encode(h.code_from_tree(tree), "caba") == bitarray("110100")
    assert h.tree_to_text(tree) == "x,a,,y,b,,,x,y,,y,c"


@pytest.mark.parametrize(("text", "bits", "fixed"), [("HELLOOOO", 14, 16), ("bonneannee", 21, 30)])
def test_weights_from_the_papers(text, bits, fixed):
    assert len(h.encode(code_for(text), text)) == h.weight(code_for(text), text) == bits
    assert h.weight(h.fixed_code(text), text) == fixed
    assert not h.is_optimal(h.fixed_code(text), text)


def test_the_fixed_code_of_bonneannee():
    assert h.fixed_code("bonneannee") == {
        "b": "000",
        "o": "001",
        "n": "010",
        "e": "011",
        "a": "100",
    }


def test_a_code_that_is_not_prefix_free():
    code = {"E": "0", "H": "1", "L": "00", "O": "11"}
    assert h.find_clash(code) == ("E", "L")
    assert not h.is_prefix_free(code)
    assert not h.is_optimal(code, "HELLOOOO")
    with pytest.raises(HuffpressError, match="'E'=0 begins 'L'=00"):
        h.decode(code, "00")


def test_therys_examples():
    text = "abbcccddddeeeee"
    assert [len(code_for(text)[symbol]) for symbol in "abcde"] == [3, 3, 2, 2, 2]
    assert h.weight(code_for(text), text) == 33
    assert h.mean_length(code_for(text), text) == pytest.approx(2.2)
    assert h.stdev_length(code_for(text), text) == pytest.approx(0.4)
    code = {"a": "101", "b": bitarray("0")}
    assert h.encode(code, "bab") == bitarray("01010")
    assert h.decode(code, bitarray("00101")) == list("bba")
    assert h.code_from_tree(h.contract(h.tree_from_code(code))) == {"b": "0", "a": "1"}


def test_judging_codes():
    assert h.has_empty_word({"a": ""})
    assert not h.has_empty_word({"a": "0"})
    assert not h.is_optimal({"a": ""}, "aa")
    assert h.is_optimal({"a": "1"}, "aa")
    assert h.find_clash({"a": "01", "b": "01"}) == ("a", "b")
    assert h.covers({"a": "0"}, {"a": 2, "b": 0})
    assert not h.covers({"a": "0"}, "ab")
    assert not h.is_optimal({"a": "0"}, "ab")


@pytest.mark.parametrize("tenth", [0.1, Fraction(1, 10), Decimal("0.1")])
def test_probabilities(tenth):
    chances = {"a": tenth, "b": 2 * tenth, "c": 3 * tenth, "d": 4 * tenth}
    code = h.code_from_tree(h.build_tree(chances))
    assert float(h.weight(code, chances)) == pytest.approx(1.9)
    assert h.entropy(chances) == pytest.approx(1.846439)
    assert h.is_optimal(code, chances)
    assert not h.is_optimal(h.fixed_code(chances), chances)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: h.encode({"a": "0"}, "ab"), "'b' has no code word"),
        (lambda: h.weight({"a": "0"}, "ab"), "'b' has no code word"),
        (lambda: h.decode({"a": "0", "b": "101"}, "010"), "left over.*: 10, at bit 1"),
        (lambda: h.decode({"a": "0", "b": "101"}, "011"), "no code word begins 11, at bit 1"),
        (lambda: h.decode({"a": "0"}, "0x0"), "string of 0 and 1"),
        (lambda: h.decode({"a": "0"}, b"00"), "string of 0 and 1"),
        (lambda: h.encode({"a": ""}, "a"), "empty"),
        (lambda: h.encode({"a": "020"}, "a"), "not a string of 0 and 1"),
        (lambda: h.build_tree({}), "at least one"),
        (lambda: h.build_tree({"a": -1, "b": 1}), "negative"),
        (lambda: h.build_tree({"a": math.nan}), "finite"),
        (lambda: h.code_from_tree(h.Node(h.Leaf(1), h.Leaf(1))), "twice"),
        (lambda: h.tree_to_text(h.Leaf("word")), "not one"),
        (lambda: h.tree_to_text(h.Leaf(256)), "not one"),
        (lambda: h.decode({}, "0"), "at least one"),
        (lambda: h.decode({"a": "10"}, "1"), ": 1, at bit 0"),
        (lambda: h.count_shapes(0), "at least one, not 0"),
        (lambda: h.count_shapes(2.5), "whole number"),
        (lambda: h.Node(None, None), "needs a child"),
        (lambda: h.Node("a", "b"), "must be trees"),
        (lambda: h.Node(h.Leaf("a", "1"), h.Leaf("b", 1)), "weights add up"),
        (lambda: h.build_tree("caba"), "not str; count_symbols"),
        (lambda: h.build_tree(7), "not int"),
        (lambda: list(h.merges([("a", 1)])), "not list"),
        (lambda: h.build_tree({"a": "5"}), "'a' has weight '5', which is no number"),
        (lambda: h.entropy({"a": Decimal("NaN")}), "no number"),
        (lambda: h.build_tree({"a": math.inf}), "finite"),
        (lambda: h.code_from_tree({"a": 1}), "a Leaf or a Node, not dict"),
        (lambda: h.contract("ab"), "a Leaf or a Node"),
        (lambda: h.encode(h.Leaf("a"), "a"), "is no Leaf"),
        (lambda: h.tree_from_code({}), "at least one"),
        (lambda: h.tree_from_text(b"x,a,,,x,b"), "is a str, not bytes"),
    ],
)
def test_errors(call, cause):
    with pytest.raises(HuffpressError, match=cause):
        call()


@pytest.mark.parametrize("call", [lambda: h.count_shapes(0), lambda: h.Node(None, None)])
def test_errors_are_value_errors_too(call):
    with pytest.raises(ValueError, match=r"a tree|a node"):
        call()


def test_count_symbols_reads_a_mapping_as_its_keys():
    assert h.count_symbols({"a": 45, "b": 13}) == {"a": 1, "b": 1}
    assert h.entropy({"a": 3, "b": 1}) == pytest.approx(0.811278)


def test_a_tree_from_its_text_form_codes_bytes():
    code = h.code_from_tree(h.tree_from_text("x,a,,y,b,,,x,y,,y,c"))
    assert h.encode(code, b"caba") == bitarray("110100")


def test_no_bits_decode_to_nothing():
    assert h.decode({}, "") == h.decode({"a": "0"}, "") == []


def test_trees_are_values():
    tree, same, mirrored = (h.Node(h.Leaf(a, 1), h.Leaf(b, 1)) for a, b in ("ab", "ab", "ba"))
    assert tree == same and tree != mirrored and tree != "ab"
    assert hash(tree) == hash(same) != hash(mirrored)
    assert repr(tree) == "<Node of 2 leaves, weight 2>"
    assert h.Node(tree, None).weight == h.Node(None, tree).weight == 2


@pytest.mark.parametrize(("a", "b"), [(10**15, 10**15 + 1), (1.0, 1 + 1e-10)])
def test_a_code_that_is_nearly_optimal_is_not(a, b):
    weights = {"a": a, "b": b, "c": a}
    assert h.is_optimal({"b": "0", "a": "10", "c": "11"}, weights)
    assert not h.is_optimal({"a": "0", "b": "10", "c": "11"}, weights)


def test_a_text_may_be_any_iterable():
    assert h.entropy(iter("aabc")) == h.entropy(MappingProxyType({"a": 2, "b": 1, "c": 1})) == 1.5


def test_unusual_weights():
    unused = {"a": 1, "b": 1, "c": 0}
    assert h.is_optimal(h.code_from_tree(h.build_tree(unused)), unused)
    assert h.is_optimal({"a": "0", "b": "1"}, unused)
    narrow = dict(enumerate(numpy.array([200, 100, 160, 210, 220], numpy.uint8)))
    assert h.weight(h.code_from_tree(h.build_tree(narrow)), narrow) == 2040


def test_tree_shapes_by_listing_them():
    shapes = {1: {()}}
    for n in range(2, 11):
        pairs = (product(shapes[k], shapes[n - k]) for k in range(1, n))
        shapes[n] = {tuple(sorted(pair)) for group in pairs for pair in group}
    assert [h.count_shapes(n) for n in shapes] == [len(found) for found in shapes.values()]
    assert h.count_shapes(8) == 23


@given(messages)
def test_decoding_undoes_encoding(message):
    code = code_for(message)
    assert h.is_prefix_free(code)
    assert h.is_optimal(code, message)
    assert h.decode(code, h.encode(code, message)) == message


@given(weights)
def test_the_shape_and_the_sums(weights):
    tree = h.build_tree(weights)
    nodes = [node for _, node in h.walk(tree)]
    inner = [node for node in nodes if isinstance(node, h.Node)]
    assert len(nodes) == 2 * len(weights) - 1
    assert all(node.weight == node.left.weight + node.right.weight for node in inner)
    assert tree.weight == sum(weights.values())
    assert h.weight(h.code_from_tree(tree), weights) == sum(node.weight for node in inner)


@given(weights)
def test_the_sibling_property(weights):
    nodes = (node for _, node in h.walk(h.build_tree(weights)) if isinstance(node, h.Node))
    pairs = sorted(sorted((node.left.weight, node.right.weight)) for node in nodes)
    listed = [weight for pair in pairs for weight in pair]
    assert listed == sorted(listed)


@given(st.lists(st.integers(1, 30), min_size=2, max_size=6))
def test_no_prefix_code_is_lighter(counts):
    """By Kraft's inequality, these are the lengths of all prefix codes that could win."""
    n = len(counts)
    least = min(
        sum(count * length for count, length in zip(counts, lengths, strict=True))
        for lengths in product(range(1, n), repeat=n)
        if sum(1 << n - length for length in lengths) <= 1 << n
    )
    weights = dict(enumerate(counts))
    assert h.weight(h.code_from_tree(h.build_tree(weights)), weights) == least


@given(messages.filter(lambda message: len(set(message)) > 1), st.randoms())
def test_neither_ties_nor_order_change_the_weight(message, generator):
    forest, total = [h.Leaf(*item) for item in Counter(message).items()], 0
    while len(forest) > 1:
        generator.shuffle(forest)
        forest.sort(key=lambda tree: tree.weight)
        forest[:2] = [h.Node(*generator.sample(forest[:2], 2))]
        total += forest[0].weight
    assert h.is_optimal(h.code_from_tree(forest[0]), message)
    shuffled = generator.sample(message, len(message))
    assert len(h.encode(code_for(shuffled), shuffled)) == total


@given(weights)
def test_the_bounds(weights):
    code = h.code_from_tree(h.build_tree(weights))
    assert h.entropy(weights) - 1e-9 <= h.mean_length(code, weights) < h.entropy(weights) + 1
    assert h.weight(code, weights) <= h.weight(h.fixed_code(weights), weights)


@given(weights, st.data())
def test_the_swap_lemma(weights, data):
    code = h.code_from_tree(h.build_tree(weights))
    a, b = (data.draw(st.sampled_from(list(code))) for _ in range(2))
    change = h.weight({**code, a: code[b], b: code[a]}, weights) - h.weight(code, weights)
    assert change == (weights[a] - weights[b]) * (len(code[b]) - len(code[a])) >= 0


@given(prefix_codes)
def test_code_and_tree_are_inverses_and_contraction_adds_no_weight(code):
    tree = h.tree_from_code(code)
    assert h.code_from_tree(tree) == code
    assert h.tree_from_code(h.code_from_tree(tree)) == tree
    assert h.tree_from_text(h.tree_to_text(tree)) == tree
    contracted = h.contract(tree)
    assert len(list(h.walk(contracted))) == 2 * len(code) - 1
    assert all(len(word) <= len(code[s]) for s, word in h.code_from_tree(contracted).items())


@pytest.mark.parametrize("nsymbols", [3, 256, 1500])
def test_fibonacci_counts_give_the_deepest_tree(nsymbols):
    counts = fibonacci_counts(nsymbols)
    tree = h.build_tree(dict(enumerate(counts)))
    code = h.code_from_tree(tree)
    assert max(map(len, code.values())) == nsymbols - 1
    assert h.contract(h.tree_from_code(code, dict(enumerate(counts)))) == tree
    assert h.decode(code, h.encode(code, [0, 1, 2])) == [0, 1, 2]
    assert pickle.loads(pickle.dumps(tree)) == tree
