"""The one loop: ask a setting's candidates for plans, run the close ones, keep the smallest."""

from typing import NamedTuple

from huffpress.engine.limits import HEADER_SIZE, MAX_BLOCK_SIZE, SHORT_END_SIZE
from huffpress.engine.room import Room
from huffpress.levels.table import Setting
from huffpress.methods import METHODS, NAMES, STORED, Options, Plan, Sample, coder, stored
from huffpress.methods.sampling import cut
from huffpress.runtime.buffers import Bytes

NUMBERS = {name: number for number, name in enumerate(NAMES)}
HUFFMAN, REPEATS = NUMBERS["huffman"], NUMBERS["repeats"]
FILTERED = "repeats", "sorted"  # the methods that can follow the branch filter


class Coded(NamedTuple):
    """A block's worth of data, and its payload under some method."""

    data: memoryview
    method: int
    payload: Bytes


def cost(blocks: list[Coded]) -> int:
    """What blocks add to an archive. A lone one has a short end record; several, a whole header."""
    if len(blocks) == 1:
        return len(blocks[0].payload)
    return sum(HEADER_SIZE + len(block.payload) for block in blocks) - SHORT_END_SIZE


class OneBlock:
    """A proposal to code some data as one block, by one method's plan."""

    __slots__ = ("_estimate", "data", "is_huffman", "method", "plan")

    def __init__(self, data: memoryview, method: int, plan: Plan) -> None:
        self.data, self.method, self.plan = data, method, plan
        self.is_huffman = method == HUFFMAN
        self._estimate: float | None = None

    def estimate(self) -> float:
        if self._estimate is None:
            self._estimate = self.plan.estimate
        return self._estimate

    def run(self) -> list[Coded] | None:
        data, payload = self.data, self.plan.encode()
        if payload is None:
            return None
        if len(data) > MAX_BLOCK_SIZE:  # a header cannot count the last byte of 16 MiB
            head, rest = data[:MAX_BLOCK_SIZE], data[MAX_BLOCK_SIZE:]
            return [_block(head, self.method, payload), Coded(rest, STORED, rest)]
        return [_block(data, self.method, payload)]


def _block(data: memoryview, method: int, payload: Bytes) -> Coded:
    """A block that would not shrink is stored."""
    return Coded(data, method, payload) if len(payload) < len(data) else Coded(data, STORED, data)


class InParts:
    """A proposal to code some data in parts, each by the best of its own proposals."""

    method = None

    def __init__(self, parts: list[list["Proposal"]], setting: Setting) -> None:
        self._parts, self._setting = parts, setting
        self.is_huffman: bool = all(proposal.is_huffman for part in parts for proposal in part)

    def estimate(self) -> float:
        return sum(HEADER_SIZE + part[0].estimate() for part in self._parts)

    def run(self) -> list[Coded]:
        return [block for part in self._parts for block in choose(part, self._setting)]


Proposal = OneBlock | InParts


def _block_size(name: str, setting: Setting) -> int:
    """Repeats gain from every byte of history, so they take as much as the setting does."""
    return setting.piece_size if name == "repeats" else METHODS[NUMBERS[name]].block_size


def _ask(name: str, data: memoryview, sample: Sample, setting: Setting) -> list[Proposal]:
    """What one method proposes: nothing, or its plan, which may lie behind the branch filter."""
    plan = coder(name).propose(sample)
    if plan is None:
        return []
    plain = OneBlock(data, NUMBERS[name], plan)
    if setting.filters and name in FILTERED:
        from huffpress.methods import branches

        if filtered := branches.propose_before(name, sample):
            behind_filter = OneBlock(data, NUMBERS["branches"], filtered)
            return [behind_filter, plain] if filtered.may_lose() else [behind_filter]
    return [plain]


def propose(data: memoryview, setting: Setting, options: Options, room: Room) -> list[Proposal]:
    """The ways in which a setting could code some data, the most promising first."""
    sample = Sample(data[:MAX_BLOCK_SIZE], setting.effort, not setting.levels, options, room)
    if len(data) <= MAX_BLOCK_SIZE and stored.is_run(data):
        return [OneBlock(data, STORED, stored.propose(sample))]
    proposals: list[Proposal] = []
    too_small = []  # the methods whose blocks cannot hold this much
    for name in dict.fromkeys((*setting.candidates, "huffman")):
        if len(data) > _block_size(name, setting):
            too_small.append(name)
        elif len(data) >= METHODS[NUMBERS[name]].least_size or sample.forced:
            proposals += _ask(name, data, sample, setting)
    if too_small:
        size = max(_block_size(name, setting) for name in too_small)
        narrower = setting._replace(candidates=tuple(too_small))
        parts = [propose(part, narrower, options, room) for part in cut(data, size)]
        proposals.append(InParts(parts, setting))
    return ranked(proposals)


def ranked(proposals: list[Proposal]) -> list[Proposal]:
    """Order by estimate. huffman goes last, since every other plan expects to beat it. So a plan
    that has no other rival is never asked for its estimate."""
    rivals = [proposal for proposal in proposals if not proposal.is_huffman]
    if len(rivals) > 1:
        rivals.sort(key=lambda proposal: proposal.estimate())
    return rivals + [proposal for proposal in proposals if proposal.is_huffman]


def choose(proposals: list[Proposal], setting: Setting) -> list[Coded]:
    """Run the first proposal and those that come close, each once. Return the smallest result."""
    best: list[Coded] = []
    for proposal in proposals:
        if best:
            margin = setting.huffman_margin if proposal.is_huffman else setting.margin
            to_beat = proposals[0].estimate() if setting.trusts_estimates else cost(best)
            if proposal.estimate() > margin * to_beat:
                continue
        blocks = proposal.run()
        if blocks and (not best or cost(blocks) <= cost(best)):
            best = blocks
    return best
