"""Huffman's algorithm (David Huffman, 1952): merge the two lightest trees until one is left.

This is its two-queue form, which is Jan van Leeuwen's (1976).
"""

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

from huffpress.errors import CodingError
from huffpress.huffman.tree import Leaf, Node, S, Tree


def count_symbols(*parts: Iterable[S]) -> Counter[S]:
    """Count the symbols of a message, given whole or in parts, in one pass.

    A mapping is read as its keys, each once. To use it as weights, give it to `build_tree`.
    """
    return Counter(chain.from_iterable(parts))


def checked(weights: Mapping[S, float]) -> dict[S, float]:
    """Refuse impossible weights, and make integers Python's own, which cannot overflow."""
    if not hasattr(weights, "items"):
        raise CodingError(
            f"weights are a mapping from symbols to numbers, not {type(weights).__name__}; "
            "count_symbols makes one from a message"
        )
    for symbol, weight in weights.items():
        try:
            possible = 0 <= weight < math.inf
        except (TypeError, ArithmeticError):  # a Decimal NaN will not be compared
            raise CodingError(f"{symbol!r} has weight {weight!r}, which is no number") from None
        if not possible:
            raise CodingError(f"{symbol!r} has weight {weight}; it must be finite and not negative")
    return {s: int(w) if hasattr(w, "__index__") else w for s, w in weights.items()}


def sorted_leaves(weights: Mapping[S, float]) -> list[Leaf[S]]:
    """Lightest first. Ties go by symbol or, if symbols have no order, by the mapping's."""
    weights = checked(weights)
    symbols: list[Any] = list(weights)
    with suppress(TypeError):
        symbols = sorted(symbols)
    symbols.sort(key=weights.__getitem__)
    return [Leaf(symbol, weights[symbol]) for symbol in symbols]


def merges(weights: Mapping[S, float]) -> Iterator[Node[S]]:
    """Yield the node that each step of the algorithm makes. The last is the root.

    Merged trees arise in order of weight, so two queues do the work of a heap, and the
    sort is all that costs O(n log n). A tie goes to the leaf, which keeps the tree shallow.
    """
    unmerged = deque(sorted_leaves(weights))
    merged: deque[Node[S]] = deque()

    def lightest() -> Tree[S]:
        if unmerged and (not merged or unmerged[0].weight <= merged[0].weight):
            return unmerged.popleft()
        return merged.popleft()

    for _ in range(len(unmerged) - 1):
        merged.append(Node(lightest(), lightest()))
        yield merged[-1]


def build_tree(weights: Mapping[S, float]) -> Tree[S]:
    """Return an optimal tree for these counts or probabilities by symbol."""
    if not weights:
        raise CodingError("a tree needs at least one symbol")
    last = deque(merges(weights), maxlen=1)
    return last[0] if last else sorted_leaves(weights)[0]


def byte_weights(counts: Iterable[int]) -> dict[int, int]:
    """Turn 256 counts into the weights of the bytes that occur."""
    return {byte: count for byte, count in enumerate(counts) if count}
