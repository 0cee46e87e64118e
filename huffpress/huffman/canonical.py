"""A canonical Huffman code: the one tree that an archive means by a set of leaf depths.

The idea is Schwartz and Kallick's (1964). Their leaves go by depth alone; ours go by subtree.
"""

from collections import defaultdict
from collections.abc import Mapping

from huffpress.errors import CodingError
from huffpress.huffman.tree import Leaf, S, Tree, join, leaves


def depths_of(tree: Tree[S]) -> dict[S, int]:
    """Return each symbol's depth, with the symbols from left to right."""
    return {leaf.symbol: len(path) for path, leaf in leaves(tree)}


def canonical_tree(depths: Mapping[int, int]) -> Tree[int]:
    """Arrange leaves of these depths so that complete subtrees are as large as they can be.

    The coder crosses a complete subtree in one pass, however high it is. So 13 leaves of one
    depth become subtrees of 8, 4 and 1, and all subtrees go from left to right by the depth
    of their root, then by height. Within a depth, symbols ascend from left to right.
    """
    deepest = max(depths.values(), default=0)
    if sum(1 << (deepest - depth) for depth in depths.values()) != 1 << deepest:
        raise CodingError("malformed tree")  # Kraft's sum is 1 exactly for a full tree

    by_depth = defaultdict(list)
    for symbol in sorted(depths, reverse=True):
        by_depth[depths[symbol]].append(symbol)
    subtrees = sorted(
        (depth - height, height, depth)
        for depth, symbols in by_depth.items()
        for height in range(len(symbols).bit_length())
        if len(symbols) >> height & 1
    )
    return join(
        (depth, Leaf(by_depth[depth].pop()))
        for _, height, depth in subtrees
        for _ in range(1 << height)
    )
