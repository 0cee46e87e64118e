"""The methods, which turn a block's bytes into a payload and back.

Each module has an `encode`, and a `decode(payload, out)` that fills out and returns how many
bytes of the payload it read.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from huffpress.errors import CodingError
from huffpress.methods import huffman, planes, stored
from huffpress.runtime.buffers import Bytes

if TYPE_CHECKING:
    from huffpress.huffman.tree import Tree

NAMES = "stored", "classic", "huffman", "planes", "sorted"
STORED, CLASSIC, HUFFMAN, PLANES, SORTED = range(len(NAMES))  # as archives number them


def decode(method: int, payload: Bytes, out: memoryview, tree: Tree[int] | None = None) -> None:
    """Fill out from a payload, all of which must be used. `tree` is the user's shared tree."""
    if method == CLASSIC:
        from huffpress.methods import classic

        used = classic.decode(payload, out, tree)
    elif method == SORTED:
        from huffpress.methods import sorted as sorted_method

        used = sorted_method.decode(payload, out)
    else:
        used = {STORED: stored, HUFFMAN: huffman, PLANES: planes}[method].decode(payload, out)
    if used != len(payload):
        raise CodingError("the payload is longer than its contents")
