"""Measures of a code: its length, its optimality, and Claude Shannon's entropy (1948).

A text may be given as itself or as its weights by symbol.
"""

import math
from collections import Counter
from collections.abc import Container, Iterable, Mapping
from typing import TypeAlias

from huffpress.errors import CodingError
from huffpress.huffman.build import checked, merges
from huffpress.huffman.codes import Code, find_clash, words_of
from huffpress.huffman.tree import S

Text: TypeAlias = Mapping[S, float] | Iterable[S]


def _weights(text: Text[S], unused: Container[S] = ()) -> dict[S, float]:
    """Symbols of weight 0 are left out, except those in `unused`."""
    weights = checked(text if isinstance(text, Mapping) else Counter(text))
    return {symbol: weight for symbol, weight in weights.items() if weight or symbol in unused}


def is_prefix_free(code: Code[S]) -> bool:
    """Does no word begin another? `find_clash` names a pair that does."""
    return find_clash(code) is None


def has_empty_word(code: Code[S]) -> bool:
    """Is any symbol coded with no bits?"""
    return "" in words_of(code).values()


def covers(code: Code[S], text: Text[S]) -> bool:
    """Does every symbol of the text have a code word?"""
    return all(symbol in code for symbol in _weights(text))


def weight(code: Code[S], text: Text[S]) -> float:
    """The length of the coded text in bits: an integer for counts."""
    words = words_of(code)
    weights = _weights(text)
    for symbol in weights:
        if symbol not in words:
            raise CodingError(f"{symbol!r} has no code word")
    return sum(count * len(words[symbol]) for symbol, count in weights.items())


def is_optimal(code: Code[S], text: Text[S]) -> bool:
    """Is the code decodable, and no other such code shorter on this text?

    Exact for integers and fractions. Floats get a tolerance for rounding. A symbol of weight
    0 that has a code word is taken to need one.
    """
    weights = _weights(text, unused=code)
    if has_empty_word(code) or not is_prefix_free(code) or not covers(code, weights):
        return False
    # The inner nodes add up to the optimum. A lone symbol has none, but needs its one bit.
    least = sum(node.weight for node in merges(weights)) or sum(weights.values())
    actual = weight(code, weights)
    return (
        math.isclose(actual, least, rel_tol=1e-12) if isinstance(least, float) else actual == least
    )


def entropy(text: Text[S]) -> float:
    """Shannon's lower bound in bits per symbol."""
    counts = _weights(text).values()
    total = sum(counts)
    return math.fsum(float(n / total) * (math.log2(total) - math.log2(n)) for n in counts)


def mean_length(code: Code[S], text: Text[S]) -> float:
    """Bits per symbol of the coded text."""
    weights = _weights(text)
    return weight(code, weights) / sum(weights.values()) if weights else 0.0


def stdev_length(code: Code[S], text: Text[S]) -> float:
    """The standard deviation of the code word lengths over the text."""
    weights = _weights(text)
    mean = mean_length(code, weights)
    total = sum(weights.values())
    return math.sqrt(sum(n / total * (len(code[s]) - mean) ** 2 for s, n in weights.items()))


def count_shapes(nleaves: int) -> int:
    """How many full binary trees have this many leaves, if swapping children changes nothing.

    These are the Wedderburn-Etherington numbers. For eight leaves Januel and Mohin get 24, not
    23: where both halves are of one size, they count the pairs (a, b) and (b, a) apart.
    """
    if not hasattr(nleaves, "__index__") or nleaves < 1:
        raise CodingError(f"a tree has a whole number of leaves, at least one, not {nleaves!r}")
    shapes = [0, 1]
    for n in range(2, nleaves + 1):
        unequal = sum(shapes[small] * shapes[n - small] for small in range(1, (n + 1) // 2))
        shapes.append(unequal + (0 if n % 2 else math.comb(shapes[n // 2] + 1, 2)))
    return shapes[nleaves]
