"""What a report is about: symbols and their weights, from a text or from a table."""

import codecs
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

from huffpress.engine.counter import ByteCounter, pieces
from huffpress.errors import HuffpressError
from huffpress.huffman.build import build_tree, byte_weights
from huffpress.huffman.labels import Notation
from huffpress.huffman.tree import Leaf, Tree, from_leaves, leaves
from huffpress.runtime.buffers import Bytes
from huffpress.runtime.sources import Source

Symbol: TypeAlias = int | str  # a byte, or else a character or a word
Weights: TypeAlias = Mapping[Any, Any]  # from Symbol to int or Fraction, so sums are exact
Unit: TypeAlias = Literal["byte", "character", "symbol"]  # "symbol" is for a table


@dataclass(frozen=True)
class Exercise:
    """`start` is as much of the message as was kept. A `shared` tree replaces Huffman's."""

    weights: Weights
    unit: Unit = "byte"
    start: Sequence[Symbol] = ()
    notation: Notation = field(default_factory=Notation)
    shared: Tree[int] | None = None

    @cached_property
    def total(self) -> Any:
        return sum(self.weights.values())

    @property
    def has_counts(self) -> bool:
        """Are the weights those of some message, so that its bits can be counted?"""
        is_whole = all(weight.denominator == 1 for weight in self.weights.values())
        return is_whole and self.notation.style == "decimal"

    @cached_property
    def tree(self) -> Tree[Any]:
        if self.shared is None:
            return build_tree(self.weights)
        symbols = ((path, leaf.symbol) for path, leaf in leaves(self.shared))
        return from_leaves((path, Leaf(s, self.weights.get(s, 0))) for path, s in symbols)

    @cached_property
    def code(self) -> dict[Symbol, str]:
        """Heaviest symbol first. A lone symbol needs no bits, so its code word is empty."""
        if not self.weights and self.shared is None:
            return {}
        words = {leaf.symbol: path for path, leaf in leaves(self.tree)}
        ties = {symbol: len(word) if self.shared else 0 for symbol, word in words.items()}
        order = sorted(words, key=lambda s: (-self.weights.get(s, 0), ties[s], s))
        return {symbol: words[symbol] for symbol in order}


class CharacterCounter:
    """Counts the characters of a text that comes in pieces, and keeps the first `keep` of them.

    The text is UTF-8, unless a byte-order mark or its zero bytes say UTF-16 or UTF-32.
    """

    def __init__(self, keep: int = 0) -> None:
        self._keep = keep
        self._counts: Counter[str] = Counter()
        self._kept: list[str] = []
        self._decoder: codecs.IncrementalDecoder | None = None
        self._nbytes = 0

    def add(self, data: Bytes, *, last: bool = False) -> None:
        if self._decoder is None:
            self._decoder = codecs.getincrementaldecoder(json.detect_encoding(bytes(data[:4])))()
        self._nbytes += len(data)
        try:
            text = self._decoder.decode(bytes(data), last)
        except UnicodeDecodeError as error:
            offset = self._nbytes - len(error.object) + error.start
            raise HuffpressError(
                f"is not {error.encoding.upper()} text at byte {offset}; "
                "save it as UTF-8, or leave out --chars"
            ) from None
        self._counts.update(text)
        if self._keep:
            self._kept.append(text[: self._keep])
            self._keep -= len(self._kept[-1])

    def finish(self) -> Exercise:
        self.add(b"", last=True)
        return Exercise(dict(self._counts), "character", "".join(self._kept))


def as_utf8(argument: str) -> bytes:
    """A command's argument in UTF-8, whatever the locale made of it."""
    return argument.encode(errors="surrogateescape")


def read_characters(source: Source, keep: int = 0) -> Exercise:
    counter = CharacterCounter(keep)
    for piece in pieces(source):
        counter.add(piece)
    return counter.finish()


def read_bytes(source: Source, keep: int = 0) -> Exercise:
    counter, start = ByteCounter(), bytearray()
    for piece in pieces(source):
        counter.add(piece)
        start += piece[: keep - len(start)]
    return Exercise(byte_weights(counter.counts), "byte", start)


def looks_like_unicode(exercise: Exercise) -> bool:
    """Do these byte counts fit UTF-8 text beyond ASCII?

    Each leading byte is followed by one, two or three bytes from 0x80 to 0xbf.
    """

    def count(first: int, last: int) -> int:
        return sum(exercise.weights.get(byte, 0) for byte in range(first, last + 1))

    following = count(0xC2, 0xDF) + 2 * count(0xE0, 0xEF) + 3 * count(0xF0, 0xF4)
    return 0 < following == count(0x80, 0xBF) and not count(0, 0)
