"""What a report is about: symbols and their weights, from a text or from a table."""

import codecs
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias

from huffpress.engine.counter import ByteCounter, read_all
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
    """`start` is as much of the message as was kept.

    A `shared` tree replaces Huffman's. So does a `given_code`, but that has no `tree`, since it
    may not be prefix-free. With either, there may be no weights.
    """

    weights: Weights
    unit: Unit = "byte"
    start: Sequence[Symbol] = ()
    notation: Notation = field(default_factory=Notation)
    shared: Tree[int] | None = None
    given_code: Mapping[Any, str] | None = None

    @cached_property
    def total(self) -> Any:
        return sum(self.weights.values())

    @property
    def has_counts(self) -> bool:
        """Are the weights those of some message, so that its bits can be counted?"""
        is_whole = all(weight.denominator == 1 for weight in self.weights.values())
        return is_whole and self.notation.style == "decimal"

    @property
    def looks_like_utf8(self) -> bool:
        """Are these the bytes of a text beyond ASCII?

        In UTF-8, each leading byte says how many continuation bytes follow, so the counts agree.
        """
        counts = [self.weights.get(byte, 0) for byte in range(256)]
        expected = sum(counts[0xC2:0xE0]) + 2 * sum(counts[0xE0:0xF0]) + 3 * sum(counts[0xF0:0xF5])
        return not counts[0] and bool(0 < expected == sum(counts[0x80:0xC0]))

    @cached_property
    def tree(self) -> Tree[Any]:
        if self.shared is None:
            return build_tree(self.weights)
        symbols = ((path, leaf.symbol) for path, leaf in leaves(self.shared))
        return from_leaves((path, Leaf(s, self.weights.get(s, 0))) for path, s in symbols)

    @cached_property
    def code(self) -> dict[Symbol, str]:
        """Heaviest symbol first. A lone symbol needs no bits, so its code word is empty."""
        if self.given_code:
            return dict(self.given_code)  # in its table's order
        if not self.weights and self.shared is None:
            return {}
        words = {leaf.symbol: path for path, leaf in leaves(self.tree)}
        ties = {symbol: len(word) if self.shared else 0 for symbol, word in words.items()}
        order = sorted(words, key=lambda s: (-self.weights.get(s, 0), ties[s], s))
        return {symbol: words[symbol] for symbol in order}


class CharacterCounter:
    """Counts the characters of a text that comes in parts.

    The text is UTF-8, unless a byte-order mark or its zero bytes say UTF-16 or UTF-32.
    """

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._decoder: codecs.IncrementalDecoder | None = None
        self._nbytes = 0

    def add(self, data: Bytes, *, last: bool = False) -> None:
        if self._decoder is None:
            self._decoder = codecs.getincrementaldecoder(json.detect_encoding(bytes(data[:4])))()
        self._nbytes += len(data)
        try:
            self._counts.update(self._decoder.decode(bytes(data), last))
        except UnicodeDecodeError as error:
            offset = self._nbytes - len(error.object) + error.start
            cause = f"is not {error.encoding.upper()} text at byte {offset}"
            raise HuffpressError(f"{cause}; save it as UTF-8, or leave out --chars") from None

    def finish(self, start: str = "") -> Exercise:
        self.add(b"", last=True)
        return Exercise(dict(self._counts), "character", start)


def as_utf8(argument: str) -> bytes:
    """A command's argument in UTF-8, whatever the locale made of it."""
    return argument.encode(errors="surrogateescape")


def read_message(source: Source, chars: bool, keep: int) -> Exercise:
    """Count bytes or characters, and keep the first `keep` of them."""
    counter = CharacterCounter() if chars else ByteCounter()
    start = bytearray()
    kept_size = 4 * (1 + keep)  # a byte-order mark, then UTF-32 at worst
    for data in read_all(source):
        counter.add(data)
        start += data[: kept_size - len(start)]
    if isinstance(counter, CharacterCounter):
        return counter.finish(start.decode(json.detect_encoding(start), "ignore")[:keep])
    return Exercise(byte_weights(counter.counts), "byte", start[:keep])
