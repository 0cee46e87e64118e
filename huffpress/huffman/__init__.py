"""Huffman's theory as a library, for any hashable symbols.

>>> code = code_from_tree(build_tree(count_symbols("caba")))
>>> code
{'a': '0', 'b': '10', 'c': '11'}
>>> encode(code, "caba")
bitarray('110100')
"""

from huffpress.huffman.build import build_tree, count_symbols, merges
from huffpress.huffman.codes import (
    code_from_tree,
    decode,
    encode,
    find_clash,
    fixed_code,
    tree_from_code,
)
from huffpress.huffman.measures import (
    count_shapes,
    covers,
    entropy,
    has_empty_word,
    is_optimal,
    is_prefix_free,
    mean_length,
    stdev_length,
    weight,
)
from huffpress.huffman.text import tree_from_text, tree_to_text
from huffpress.huffman.tree import Leaf, Node, Tree, contract, walk

__all__ = [
    "Leaf",
    "Node",
    "Tree",
    "build_tree",
    "code_from_tree",
    "contract",
    "count_shapes",
    "count_symbols",
    "covers",
    "decode",
    "encode",
    "entropy",
    "find_clash",
    "fixed_code",
    "has_empty_word",
    "is_optimal",
    "is_prefix_free",
    "mean_length",
    "merges",
    "stdev_length",
    "tree_from_code",
    "tree_from_text",
    "tree_to_text",
    "walk",
    "weight",
]
