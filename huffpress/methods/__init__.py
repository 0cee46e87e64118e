"""The table of methods. A method turns a block's bytes into a payload and back.

To add one, write a module of its name that fits `Coder`, and give it a row in `METHODS`.
"""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

from huffpress.engine.limits import GREEDY, SORTED_MAX_SIZE
from huffpress.errors import CodingError
from huffpress.runtime.buffers import Buffers, Bytes

if TYPE_CHECKING:
    from huffpress.huffman.tree import Tree
    from huffpress.methods.branches.machine_code import Filtered
    from huffpress.methods.sampling import Layout

MaybeTree: TypeAlias = "Tree[int] | None"  # as text, since importing trees would slow every start
BLOCK_SIZE = 1 << 20
REPEATS_BLOCK_SIZE = 4 * BLOCK_SIZE  # a match stays in its block; 2 MiB cost text up to 4% more


class Effort(NamedTuple):
    """How hard a method works, and the methods inside it."""

    strategy: int  # how LZ77 parses
    sorts: bool  # block sorting is tried too


class Options(NamedTuple):
    """How to code a block. A method takes what it has use for."""

    tree: MaybeTree = None
    shared: bool = False  # the reader has the tree too
    layout: Layout | None = None
    strategy: int = GREEDY
    filtered: Filtered | None = None
    inner: str = "repeats"  # the method behind the filter


class Coder(Protocol):
    """The two functions of a method's module."""

    def encode(self, data: memoryview, buffers: Buffers, options: Options) -> Bytes | None:
        """Return the payload, which may lie in the buffers, or None if the method cannot code
        this block. The block holds at least two different bytes."""

    def decode(self, payload: memoryview, out: memoryview, options: Options) -> int:
        """Fill out, and return how many bytes of the payload that took."""


class Method(NamedTuple):
    name: str
    block_size: int = BLOCK_SIZE  # how much input the writer gives it at a time


# A row's place is the method's number in archives, so rows are only ever added at the end.
METHODS = (
    Method("stored"),
    Method("classic"),
    Method("huffman"),
    Method("planes"),
    Method("sorted", SORTED_MAX_SIZE),
    Method("repeats", REPEATS_BLOCK_SIZE),
    Method("branches", REPEATS_BLOCK_SIZE),
)
NAMES = tuple(method.name for method in METHODS)
STORED = NAMES.index("stored")
NO_OPTIONS = Options()


@cache
def coder(name: str) -> Coder:
    """Import a method on first use: start-up time is part of speed."""
    return import_module(f"{__name__}.{name}")


def decode(method: int, payload: memoryview, out: memoryview, tree: MaybeTree) -> None:
    """Fill out from a payload, all of which must be used. `tree` is the user's shared tree."""
    options = Options(tree, True) if tree else NO_OPTIONS
    if coder(NAMES[method]).decode(payload, out, options) != len(payload):
        raise CodingError("the payload is longer than its contents")
