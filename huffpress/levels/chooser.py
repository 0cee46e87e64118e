"""The one loop: ask a setting's candidates for plans, run the close ones, keep the smallest."""

from functools import cache
from typing import NamedTuple

from huffpress.engine.limits import HEADER_SIZE, MAX_BLOCK_SIZE
from huffpress.engine.room import FRESH, Room
from huffpress.levels.proposals import Coded, OneBlock, ask, block_of, cost
from huffpress.levels.table import Setting
from huffpress.methods import (
    BLOCK_SIZE,
    METHODS,
    NAMES,
    NO_OPTIONS,
    STORED,
    Options,
    Sample,
    huffman,
    stored,
)
from huffpress.methods.sampling import cut

HUFFMAN, REPEATS = NAMES.index("huffman"), NAMES.index("repeats")


class InParts:
    """A proposal to code some data in parts, with a choice for each."""

    method = None

    def __init__(self, choices: list["Choice"]) -> None:
        self.choices = choices

    def estimate(self) -> float:
        return sum(HEADER_SIZE + choice.estimate() for choice in self.choices)

    def run(self) -> list[Coded]:
        return [block for choice in self.choices for block in choice.run()]


Proposal = OneBlock | InParts


class Candidate(NamedTuple):
    """A method, and the sizes of block about which a setting asks it."""

    name: str
    method: int
    least_size: int
    most_size: int


@cache
def _candidates(names: tuple[str, ...], piece_size: int) -> list[Candidate]:
    """Repeats gain from every byte of history, so they take as much as the setting does."""
    candidates = []
    for method in map(NAMES.index, names):
        row = METHODS[method]
        most_size = piece_size if method == REPEATS else row.block_size
        candidates.append(Candidate(row.name, method, row.least_size, most_size))
    return candidates


class Choice:
    """The ways in which a setting could code some data. huffman is the last resort."""

    __slots__ = ("_data", "_setting", "proposals", "sample")

    def __init__(
        self, data: memoryview, setting: Setting, options: Options = NO_OPTIONS, room: Room = FRESH
    ) -> None:
        size, forced = len(data), not setting.levels
        hurries = size < setting.hurries_below
        sample = Sample(data[:MAX_BLOCK_SIZE], setting.effort, forced, options, room, hurries)
        self._data, self.sample, self._setting = data, sample, setting
        self.proposals: list[Proposal] = []  # the least estimate first
        if stored.is_run(sample.data):
            self.add(OneBlock(data, STORED, stored.propose(sample)))
            return
        outgrown = {}  # the methods whose blocks cannot hold this much, with the most that they can
        for name, method, least, most in _candidates(setting.candidates, setting.piece_size):
            if size > most:
                outgrown[name] = most
            elif (size >= least or not hurries) and (found := ask(method, data, sample, setting)):
                self.add(*found)
        if outgrown:
            in_parts = self._in_parts(max(outgrown.values()), tuple(outgrown))
            if any(choice.proposals for choice in in_parts.choices):
                self.add(in_parts)

    def _in_parts(self, size: int, candidates: tuple[str, ...]) -> InParts:
        setting, sample = self._setting._replace(candidates=candidates), self.sample
        parts = cut(self._data, size)
        return InParts([Choice(part, setting, sample.options, sample.room) for part in parts])

    def add(self, *proposals: Proposal) -> None:
        """A proposal that has no rival is not asked for its estimate."""
        self.proposals += proposals
        if len(self.proposals) > 1:
            self.proposals.sort(key=lambda proposal: proposal.estimate())

    def estimate(self) -> float:
        return self.proposals[0].estimate() if self.proposals else self.sample.huffman_size()

    def run(self) -> list[Coded]:
        """Run the first proposal and those that come close, each once. Keep the smallest result."""
        setting, sample = self._setting, self.sample
        margin = 1 if sample.hurries else setting.margin
        best: list[Coded] = []
        has_tried_huffman = False
        for proposal in self.proposals:
            if best and proposal.estimate() > margin * sample.size_to_beat:
                break
            blocks = proposal.run()
            if blocks and (size := cost(blocks)) < sample.size_to_beat:
                best, sample.size_to_beat = blocks, size
                if METHODS[blocks[0].method].guesses:  # its estimate was no measurement
                    margin = setting.margin
            has_tried_huffman |= proposal.method in (HUFFMAN, STORED, None)  # parts try it too
        if not best:
            return self._by_huffman()
        to_beat = self.estimate() if setting.trusts_estimates else sample.size_to_beat
        if has_tried_huffman or sample.huffman_size() > setting.huffman_margin * to_beat:
            return best
        return min(self._by_huffman(), best, key=cost)

    def _by_huffman(self) -> list[Coded]:
        if len(self._data) > BLOCK_SIZE:
            return self._in_parts(BLOCK_SIZE, ()).run()
        return [block_of(self._data, HUFFMAN, huffman.encode(self._data, self.sample.room))]
