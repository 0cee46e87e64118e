"""Which method codes a block, under each setting."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from huffpress.engine.limits import SORTED_MAX_SIZE
from huffpress.methods import BLOCK_SIZE, METHODS, NAMES, STORED, Known, coder, layouts, stored
from huffpress.runtime.buffers import Buffers, Bytes

if TYPE_CHECKING:
    from huffpress.huffman.tree import Tree

# The settings, with how much input each takes at a time. A method's name forces that method.
PIECE_SIZES = {"auto": BLOCK_SIZE, "fast": BLOCK_SIZE, "best": SORTED_MAX_SIZE} | {
    method.name: method.block_size for method in METHODS if method.name != "stored"
}
SETTINGS = tuple(PIECE_SIZES)
FIRST_BEST_LEVEL = 6
SURE_SAVING = 8  # percent; a sample that promises less is checked against huffman
BLOCK_COST = 43  # bytes; what the container adds for each block


def setting_for(level: int | None, method: str | None = None) -> str:
    """The setting that gzip's levels stand for, unless a method is named. -1 is the default."""
    if level is not None and not -1 <= level <= 9:
        raise ValueError(f"compresslevel must be from -1 to 9, not {level}")
    if method is not None:
        return method
    if level in (0, 1):
        return "fast"
    return "best" if level and level >= FIRST_BEST_LEVEL else "auto"


class Coded(NamedTuple):
    """A block's worth of data, and its payload under some method."""

    data: memoryview
    method: int
    payload: Bytes


class _Contest:
    """Tries methods on one block and keeps the smallest payload, the earliest among equals."""

    def __init__(self, data: memoryview, buffers: Buffers) -> None:
        self.data, self._buffers = data, buffers
        self.winner = Coded(data, STORED, data)

    def enter(self, name: str, known: Known) -> bool:
        """Return whether the method could code the block at all."""
        if self.winner.method != STORED:
            self.keep()  # the next payload takes its place in the buffers
        payload = coder(name).encode(self.data, self._buffers, known)
        if payload is not None and len(payload) < len(self.winner.payload):
            self.winner = Coded(self.data, NAMES.index(name), payload)
        return payload is not None

    def keep(self) -> Coded:
        self.winner = self.winner._replace(payload=bytes(self.winner.payload))
        return self.winner


def _as_run(data: memoryview) -> Coded | None:
    return Coded(data, STORED, bytes(data[:1])) if stored.is_run(data) else None


class Encoder:
    """Codes pieces of `piece_size` bytes, independently of each other.

    `tree` is for classic: counted from the whole input or, if `shared`, known to the reader.
    """

    def __init__(
        self, setting: str = "auto", tree: Tree[int] | None = None, shared: bool = False
    ) -> None:
        if setting not in SETTINGS:
            raise ValueError(f"method must be one of {', '.join(SETTINGS)}, not {setting!r}")
        self.setting, self.known = setting, Known(tree, shared)
        self.piece_size = PIECE_SIZES[setting]

    def encode(self, data: memoryview, buffers: Buffers) -> list[Coded]:
        """The blocks for a piece. Their payloads may lie in data or in the buffers."""
        if run := _as_run(data):
            return [run]
        if self.setting == "best":
            return self._best(data, buffers)
        contest = _Contest(data, buffers)
        if self.setting in ("auto", "fast"):
            self._huffman_alone(contest)
        elif not contest.enter(self.setting, self.known):
            contest.enter("huffman", self.known)
        return [contest.winner]

    def _huffman_alone(self, contest: _Contest, *, thorough: bool = False) -> None:
        """huffman or planes as a sample suggests, and both if it is in doubt or we are thorough."""
        layout, saving = layouts.promising_layout(contest.data) or (None, 0)
        if thorough or saving < SURE_SAVING:
            contest.enter("huffman", self.known)
        if thorough or layout:
            contest.enter("planes", Known(layout=layout))

    def _best(self, data: memoryview, buffers: Buffers) -> list[Coded]:
        """One sorted block, or the very blocks that auto would cut, each at its smallest."""
        whole = _Contest(data, buffers)
        whole.enter("sorted", self.known)
        parts = []
        for start in range(0, len(data), BLOCK_SIZE):
            part = _Contest(data[start : start + BLOCK_SIZE], buffers)
            if not (run := _as_run(part.data)):
                self._huffman_alone(part, thorough=True)
            parts.append(run or part.keep())
        # A lone block gets the short end record, which only adds to its lead.
        return min(
            [whole.winner],
            parts,
            key=lambda blocks: sum(BLOCK_COST + len(b.payload) for b in blocks),
        )
