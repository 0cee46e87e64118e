"""Turn input into blocks: which method, and how much input at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from huffpress.archive.format import HEADER_SIZE, checksum_of
from huffpress.engine.limits import SORTED_MAX_SIZE
from huffpress.engine.memory import Buffers
from huffpress.methods import (
    CLASSIC,
    HUFFMAN,
    PLANES,
    SORTED,
    STORED,
    huffman,
    layouts,
    planes,
    stored,
)
from huffpress.runtime.buffers import Bytes

if TYPE_CHECKING:
    from huffpress.huffman.tree import Tree

SETTINGS = "auto", "huffman", "classic", "planes", "sorted", "best"
BLOCK_SIZE = 1 << 20
SURE_SAVING = 8  # percent; a sample that promises less is checked against huffman

Coded = tuple[int, Bytes]  # a method and its payload


class Block(NamedTuple):
    method: int
    size: int
    checksum: int
    payload: Bytes


def _block(data: memoryview, *candidates: Coded) -> Block:
    """The smallest candidate, or the data stored if none is smaller than it."""
    method, payload = min((STORED, data), *candidates, key=lambda coded: len(coded[1]))
    return Block(method, len(data), checksum_of(data), payload)


def _auto(data: memoryview, buffers: Buffers, *, thorough: bool = False) -> list[Coded]:
    """huffman or planes as a sample suggests, and both if it is in doubt or we are thorough."""
    found = layouts.promising_layout(data)
    if thorough and len(data) >= layouts.MIN_SIZE:
        found = (found or layouts.best_layout(data))[0], 0
    if not found:
        return [(HUFFMAN, huffman.encode(data, buffers))]
    layout, saving = found
    by_planes = planes.encode(data, layout, buffers)
    if saving >= SURE_SAVING:
        return [(PLANES, by_planes)]
    kept = bytes(by_planes)  # the next payload takes its place
    return [(HUFFMAN, huffman.encode(data, buffers)), (PLANES, kept)]


class Encoder:
    """Codes pieces of `piece_size` bytes, independently of each other.

    `tree` is for classic: counted from the whole input or, if `shared`, known to the reader.
    """

    def __init__(
        self, setting: str = "auto", tree: Tree[int] | None = None, shared: bool = False
    ) -> None:
        if setting not in SETTINGS:
            raise ValueError(f"method must be one of {', '.join(SETTINGS)}, not {setting!r}")
        self.setting, self.tree, self.shared = setting, tree, shared
        self.piece_size = SORTED_MAX_SIZE if setting in ("sorted", "best") else BLOCK_SIZE

    def encode(self, data: memoryview, buffers: Buffers) -> list[Block]:
        """The blocks for a piece. Their payloads may lie in data or in the buffers."""
        if stored.is_run(data):
            return [Block(STORED, len(data), checksum_of(data), bytes(data[:1]))]
        if self.setting == "best":
            return self._best(data, buffers)
        return [_block(data, *self._candidates(self.setting, data, buffers))]

    def _candidates(self, setting: str, data: memoryview, buffers: Buffers) -> list[Coded]:
        if setting == "auto":
            return _auto(data, buffers)
        if setting == "classic":
            from huffpress.methods import classic

            return [(CLASSIC, classic.encode(data, self.tree, self.shared))]
        if setting == "sorted":
            from huffpress.methods import sorted as sorted_method

            payload = sorted_method.encode(data, buffers)
            return [(SORTED, payload)] if payload else []
        if setting == "planes" and len(data) >= layouts.MIN_SIZE:
            return [(PLANES, planes.encode(data, layouts.best_layout(data)[0], buffers))]
        return [(HUFFMAN, huffman.encode(data, buffers))]

    def _best(self, data: memoryview, buffers: Buffers) -> list[Block]:
        """One sorted block, or the very blocks that auto would cut, each at its smallest."""
        whole = _block(data, *self._candidates("sorted", data, buffers))
        parts = []
        for start in range(0, len(data), BLOCK_SIZE):
            part = data[start : start + BLOCK_SIZE]
            run = [(STORED, part[:1])] if stored.is_run(part) else []
            block = _block(part, *(run or _auto(part, buffers, thorough=True)))
            parts.append(block._replace(payload=bytes(block.payload)))
        # A lone block gets the short end record, which only adds to its lead.
        return min(
            [whole], parts, key=lambda blocks: sum(HEADER_SIZE + len(b.payload) for b in blocks)
        )
