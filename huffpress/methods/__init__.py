"""The table of methods. A method turns a block's bytes into a payload and back.

To add one, write a module of its name that fits `Coder`, and give it a row in `METHODS`. A level
uses it once it is among the candidates in levels/table.py.
"""

from __future__ import annotations

from functools import cache
from importlib import import_module
from math import inf
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

from huffpress import engine
from huffpress.engine.limits import COLUMNS_MAX_SIZE, ESTIMATE_MIN_SIZE, GREEDY, SORTED_MAX_SIZE
from huffpress.engine.room import FRESH, Room
from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes

if TYPE_CHECKING:
    from huffpress.huffman.tree import Tree

MaybeTree: TypeAlias = "Tree[int] | None"  # as text, since importing trees would slow every start
BLOCK_SIZE = 1 << 20
REPEATS_BLOCK_SIZE = 4 * BLOCK_SIZE  # a match stays in its block; 2 MiB cost text up to 4% more


class Options(NamedTuple):
    """The tree that classic codes with, if it is not to build one for each block."""

    tree: MaybeTree = None
    shared: bool = False  # the reader has the tree too


class Effort(NamedTuple):
    """How hard a method searches, in its inner streams too."""

    strategy: int = GREEDY  # how LZ77 parses
    sorts: bool = False  # block sorting may be used


NO_OPTIONS, LEAST_EFFORT = Options(), Effort()


class Sample:
    """What a method is shown of a block. It looks at as little of the data as it can."""

    def __init__(
        self,
        data: memoryview,
        effort: Effort = LEAST_EFFORT,
        forced: bool = False,
        options: Options = NO_OPTIONS,
        room: Room = FRESH,
        hurries: bool = False,
    ) -> None:
        self.data = data  # the whole block, which holds at least two different bytes
        self.effort = effort
        self.forced = forced  # the user named the method, so it takes whatever it can code
        self.options = options
        self.room = room  # a payload that is written here may be spared a copy
        self.hurries = hurries  # the block is so small that a close look would cost too much
        self.size_to_beat = inf  # of the best payload so far; a plan may spare work that is in vain
        self._huffman_size = self._repeats_size = 0

    def huffman_size(self) -> int:
        """About what Huffman coding alone would leave of the block, in bytes."""
        if not self._huffman_size:
            self._huffman_size = engine.active.estimate_huffman(self.data)
        return self._huffman_size

    def repeats_size(self) -> int:
        """About what greedy LZ77 would leave. It is 0 if the block is too small to sample."""
        if not self._repeats_size and len(self.data) >= ESTIMATE_MIN_SIZE:
            self._repeats_size = engine.active.estimate_repeats(self.data)
        return self._repeats_size


class Plan(Protocol):
    """How a method would code one block. Each method has a type of its own for this."""

    @property
    def estimate(self) -> float:
        """The expected size of the payload, in bytes. It is not read if there is no rival."""

    def encode(self) -> Bytes | None:
        """Return the payload, which belongs to the caller, or None to give the block up."""


class Coder(Protocol):
    """The two functions of a method's module."""

    def propose(self, sample: Sample) -> Plan | None:
        """Return a plan, or None if the block does not suit the method."""

    def decode(self, payload: memoryview, out: memoryview, options: Options) -> int:
        """Fill out, and return how many bytes of the payload that took."""


class Method(NamedTuple):
    name: str
    block_size: int = BLOCK_SIZE  # how much input the writer gives it at a time
    least_size: int = 0  # a level that hurries does not ask it about a smaller block
    guesses: bool = False  # it judges from samples, so more effort may give a larger payload


# A row's place is the method's number in archives, so rows are only ever added at the end.
METHODS = (
    Method("stored"),
    Method("classic"),
    Method("huffman"),
    Method("planes"),
    Method("sorted", SORTED_MAX_SIZE),
    Method("repeats", REPEATS_BLOCK_SIZE),
    Method("branches", REPEATS_BLOCK_SIZE),
    Method("columns", COLUMNS_MAX_SIZE, least_size=1 << 15, guesses=True),
    Method("records", REPEATS_BLOCK_SIZE, least_size=1 << 15),
)
NAMES = tuple(method.name for method in METHODS)
STORED = NAMES.index("stored")


@cache
def coder(name: str) -> Coder:
    """Import a method on first use: start-up time is part of speed."""
    return import_module(f"{__name__}.{name}")


def decode(method: int, payload: memoryview, out: memoryview, tree: MaybeTree) -> None:
    """Fill out from a payload, all of which must be used. `tree` is the user's shared tree."""
    options = Options(tree, True) if tree else NO_OPTIONS
    if coder(NAMES[method]).decode(payload, out, options) != len(payload):
        raise CodingError("the payload is longer than its contents")
