"""Huffman's algorithm: count the symbols, then merge the two lightest trees until one is left."""

import math
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from huffpress.errors import CodingError
from huffpress.huffman.tree import Leaf, Node, S, Tree


def count_symbols(*pieces: Iterable[S]) -> Counter[S]:
    """Count the symbols of a message, given whole or in pieces, in one pass."""
    counts: Counter[S] = Counter()
    for piece in pieces:
        counts.update(iter(piece))
    return counts


def checked(weights: Mapping[S, float]) -> dict[S, float]:
    """Refuse impossible weights, and make integers Python's own, which cannot overflow."""
    for symbol, weight in weights.items():
        if not 0 <= weight < math.inf:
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
    if len(weights) == 1:
        return sorted_leaves(weights)[0]
    return deque(merges(weights), maxlen=1)[0]


def byte_weights(counts: Iterable[int]) -> dict[int, int]:
    """Turn 256 counts into the weights of the bytes that occur."""
    return {byte: count for byte, count in enumerate(counts) if count}
