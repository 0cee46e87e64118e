"""The tree header: a full binary tree over bytes, spelled as transitions or as depths.

Depths are delta coded, in Rice codes (Robert Rice, after Solomon Golomb). The runs of symbols
in use are in Peter Elias's gamma code.
"""

from itertools import groupby, pairwise

from bitarray import bitarray

from huffpress.errors import CodingError
from huffpress.huffman.bits import BitReader, new_bits, number_bits, unary_bits
from huffpress.huffman.canonical import canonical_tree, depths_of
from huffpress.huffman.tree import Leaf, Tree, join, walk

FIRST_DEPTH = 8  # what the first symbol's depth is compared with


def write_transitions(tree: Tree[int]) -> bitarray:
    """In preorder: 0 for an inner node, 1 and eight bits for a leaf. 10n - 1 bits in all."""
    bits = new_bits()
    for _, node in walk(tree):
        if isinstance(node, Leaf):
            bits += new_bits("1") + number_bits(node.symbol, 8)
        else:
            bits += new_bits("0")
    return bits


def read_transitions(reader: BitReader) -> Tree[int]:
    """Read the nodes in preorder: 0 for an inner node, or 1 and eight bits for a leaf.

    The tree ends when no subtree is waiting. No symbol may come twice.
    """
    depths: dict[int, int] = {}
    waiting = [0]  # the depths of the subtrees still to read
    while waiting:
        depth = waiting.pop()
        if reader.number(1):
            symbol = reader.number(8)
            if symbol in depths:
                raise CodingError("malformed tree")
            depths[symbol] = depth
        else:
            waiting += depth + 1, depth + 1
            if len(depths) + len(waiting) > 256:
                raise CodingError("malformed tree")
    return join((depth, Leaf(symbol)) for symbol, depth in depths.items())


def write_depths(tree: Tree[int]) -> bitarray:
    """Which symbols are in use, as runs; then the step from each one's depth to the next."""
    depths = depths_of(tree)
    bits = new_bits()
    # Runs of unused and used symbols take turns. Starting at -1 keeps the first from being empty.
    for _, symbols in groupby(range(-1, 256), depths.__contains__):
        run = len(list(symbols))
        top = run.bit_length() - 1
        bits += unary_bits(top) + number_bits(run - (1 << top), top)

    in_order = [FIRST_DEPTH, *(depths[symbol] for symbol in sorted(depths))]
    steps = [2 * (b - a) if b >= a else 2 * (a - b) - 1 for a, b in pairwise(in_order)]
    # The Rice parameter: so many low bits of each step are written as they are, the rest in unary.
    k = min(range(4), key=lambda k: sum((step >> k) + k for step in steps))
    bits += number_bits(k, 2)
    for step in steps:
        bits += number_bits(step % (1 << k), k)
    for step in steps:
        bits += unary_bits(step >> k)
    return bits


def _read_used_symbols(reader: BitReader) -> list[int]:
    """Runs of unused and used symbols take turns, and must cover exactly 256."""
    used: list[int] = []
    start = -1  # the first run's length is stored plus one
    is_used = False
    while start < 256:
        top = reader.unary()
        if top > 8:
            raise CodingError("malformed tree")
        end = start + (1 << top) + reader.number(top)
        if end > 256:
            raise CodingError("malformed tree")
        if is_used:
            used += range(start, end)
        start = end
        is_used = not is_used
    return used


def read_depths(reader: BitReader) -> Tree[int]:
    """Read which symbols are in use and how deep each lies, and build the canonical tree.

    Each depth is a step from the one before. The depths must lie between 1 and 255, and make a
    full tree.
    """
    used = _read_used_symbols(reader)
    k = reader.number(2)
    low_parts = [reader.number(k) for _ in used]
    depths = {}
    depth = FIRST_DEPTH
    for symbol, low_part in zip(used, low_parts, strict=True):
        step = reader.unary() << k | low_part
        depth += -(step + 1) // 2 if step % 2 else step // 2
        depths[symbol] = depth
        if not 1 <= depth <= 255:
            raise CodingError("malformed tree")
    return canonical_tree(depths)


def write_header(tree: Tree[int]) -> bitarray:
    """One bit for the spelling, then the shorter spelling of a canonical tree."""
    transitions = new_bits("0") + write_transitions(tree)
    if isinstance(tree, Leaf):
        return transitions
    return min(transitions, new_bits("1") + write_depths(tree), key=len)


def read_header(reader: BitReader) -> Tree[int]:
    """One bit says how the tree is spelled: 0 for transitions, 1 for depths."""
    return read_depths(reader) if reader.number(1) else read_transitions(reader)
