"""Prefix codes, which map symbols to code words such as "110", and coding with one."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TypeAlias

from bitarray import bitarray

from huffpress.errors import CodingError
from huffpress.huffman.build import checked
from huffpress.huffman.tree import Leaf, Node, S, Tree, from_leaves, leaves

Code: TypeAlias = Mapping[S, str | bitarray]


def words_of(code: Code[S]) -> dict[S, str]:
    """Return the code with every word as a string of 0 and 1."""
    if not hasattr(code, "items"):
        raise CodingError(f"a code maps symbols to code words, and is no {type(code).__name__}")
    words = {s: word.to01() if isinstance(word, bitarray) else word for s, word in code.items()}
    for symbol, word in words.items():
        if not isinstance(word, str) or word.strip("01"):
            raise CodingError(f"the code word of {symbol!r} is {word!r}, not a string of 0 and 1")
    return words


def find_clash(code: Code[S]) -> tuple[S, S] | None:
    """Return two symbols of which the first's word begins the second's, or None."""
    words = words_of(code)
    for first, second in pairwise(sorted(words, key=words.__getitem__)):
        if words[second].startswith(words[first]):
            return first, second
    return None


def _decodable(code: Code[S]) -> dict[S, str]:
    words = words_of(code)
    for symbol, word in words.items():
        if not word:
            raise CodingError(f"the code word of {symbol!r} is empty")
    if clash := find_clash(words):
        first, second = (f"{symbol!r}={words[symbol]}" for symbol in clash)
        raise CodingError(f"the code is not prefix-free: {first} begins {second}")
    return words


def code_from_tree(tree: Tree[S]) -> dict[S, str]:
    """Give each symbol the path to its leaf.

    A tree that is one leaf gets "0", because empty words could not be counted.
    """
    code: dict[S, str] = {}
    for path, leaf in leaves(tree):
        if leaf.symbol in code:
            raise CodingError(f"{leaf.symbol!r} is in the tree twice")
        code[leaf.symbol] = path or "0"
    return code


def tree_from_code(code: Code[S], weights: Mapping[S, float] | None = None) -> Tree[S]:
    """Return the tree of a prefix-free code. An unused branch leaves a node with one child."""
    if not code:
        raise CodingError("a tree needs at least one symbol")
    known = checked(weights or {})
    return from_leaves((word, Leaf(s, known.get(s, 0))) for s, word in _decodable(code).items())


def fixed_code(symbols: Iterable[S]) -> dict[S, str]:
    """Number the distinct symbols as they appear, with words of one length."""
    distinct = dict.fromkeys(symbols)
    length = (len(distinct) - 1).bit_length()
    return {symbol: f"{number:0{length}b}" for number, symbol in enumerate(distinct)}


def encode(code: Code[S], message: Iterable[S]) -> bitarray:
    """Join the code words of a message. The code must be prefix-free and know every symbol."""
    words = {symbol: bitarray(word) for symbol, word in _decodable(code).items()}
    bits = bitarray()
    for symbol in message:
        if symbol not in words:
            raise CodingError(f"{symbol!r} has no code word")
        bits += words[symbol]
    return bits


def decode(code: Code[S], bits: bitarray | str) -> list[S]:
    """Go down the code's tree, and start again at every leaf. The bits must be whole words."""
    if isinstance(bits, str) and not bits.strip("01 "):
        bits = bitarray(bits)
    if not isinstance(bits, bitarray):
        raise CodingError("the bits must be a bitarray or a string of 0 and 1")
    if not code and not bits:
        return []
    root = tree_from_code(code)
    node: Tree[S] | None = root
    message = []
    start = 0  # of the code word that is being read
    for end, bit in enumerate(bits, 1):
        if isinstance(node, Node):
            node = node.right if bit else node.left
        if node is None:
            raise CodingError(f"no code word begins {bits[start:end].to01()}, at bit {start}")
        if isinstance(node, Leaf):
            message.append(node.symbol)
            node = root
            start = end
    if rest := bits[start:].to01():
        raise CodingError(f"bits are left over after the last code word: {rest}, at bit {start}")
    return message
