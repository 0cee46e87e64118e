"""Shared trees, which an archive names instead of holding: presets and tree files."""

import json
from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain
from typing import TypeVar

from xxhash import xxh3_64_intdigest

from huffpress.errors import CodingError, HuffpressError, MissingTreeError
from huffpress.huffman.build import build_tree
from huffpress.huffman.canonical import canonical_tree, depths_of
from huffpress.huffman.header import write_transitions
from huffpress.huffman.presets import PRESET_COUNTS
from huffpress.huffman.text import tree_from_text
from huffpress.huffman.tree import Node, Tree, walk

IDENTIFIER_NBITS = 32
TREE_FILE_MAX_SIZE = 1 << 16  # a tree of 256 leaves takes about 4 KB

R = TypeVar("R")


def once_per_tree(function: Callable[[Tree[int]], R]) -> Callable[[Tree[int]], R]:
    """Cache by identity, since hashing a tree means walking it. A run has three shared trees at
    most, and may have millions of blocks that name them."""
    results: dict[int, tuple[Tree[int], R]] = {}  # holding the tree keeps its id from being reused

    def cached(tree: Tree[int]) -> R:
        if id(tree) not in results:
            results[id(tree)] = tree, function(tree)
        _, result = results[id(tree)]
        return result

    return cached


def train(counts: Sequence[int]) -> Tree[int]:
    """Return a tree for all 256 bytes. One that was never seen counts as seen 1/16 times."""
    weights = {byte: 16 * count + 1 for byte, count in enumerate(counts)}
    return canonical_tree(depths_of(build_tree(weights)))


@cache
def preset(name: str) -> Tree[int]:
    return train([PRESET_COUNTS[name].get(chr(byte), 0) for byte in range(256)])


@once_per_tree
def identifier(tree: Tree[int]) -> int:
    return xxh3_64_intdigest(write_transitions(tree).tobytes()) % (1 << IDENTIFIER_NBITS)


def find_tree(wanted: int, given: Tree[int] | None) -> Tree[int]:
    """Return the tree with this identifier: the user's own, or a preset."""
    for tree in chain([given], map(preset, PRESET_COUNTS)):
        if tree and identifier(tree) == wanted:
            return tree
    if given is None:
        error = MissingTreeError(f"needs the tree file it was made with (tree {wanted:08x})")
        error.add_note("Only the huffpress command can be given a tree file.")
        raise error
    raise HuffpressError(f"wrong tree file: needs tree {wanted:08x}, not {identifier(given):08x}")


def parse_tree_file(contents: bytes) -> Tree[int]:
    """Read the text form of a full tree, however an editor has saved it."""
    try:
        if len(contents) > TREE_FILE_MAX_SIZE:
            raise CodingError("it is too large")
        # This tells UTF-8, UTF-16 and UTF-32 apart for any text that begins in ASCII or with a BOM.
        text = contents.decode(json.detect_encoding(contents))
        tree = tree_from_text(text.replace("\ufeff", "").rstrip().removesuffix("\x1a"))
        if not isinstance(tree, Node):
            raise CodingError("it has only one symbol")
        if any(isinstance(node, Node) and not (node.left and node.right) for _, node in walk(tree)):
            raise CodingError("a node has only one child; is the end missing?")
    except UnicodeDecodeError:
        raise CodingError("not a tree file: it is not text") from None
    except CodingError as error:
        raise CodingError(f"not a tree file: {error}") from None
    return tree
