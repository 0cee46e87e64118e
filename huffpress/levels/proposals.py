"""What a level asks of each method, and the proposals that it makes of the answers."""

from typing import NamedTuple

from huffpress.engine.limits import HEADER_SIZE, MAX_BLOCK_SIZE, SHORT_END_SIZE
from huffpress.levels.table import Setting
from huffpress.methods import METHODS, NAMES, STORED, Effort, Plan, Sample, coder, repeats
from huffpress.runtime.buffers import Bytes

BRANCHES = NAMES.index("branches")
PROMISING_SHARE = 0.98  # of what repeats leaves in a trial
HOPELESS_FACTOR = 1.4  # less effort has made a payload smaller by a fifth, but never by this much


class Coded(NamedTuple):
    """A block's worth of data, and its payload under some method."""

    data: memoryview
    method: int
    payload: Bytes


def block_of(data: memoryview, method: int, payload: Bytes) -> Coded:
    """A block that would not shrink is stored."""
    return Coded(data, method, payload) if len(payload) < len(data) else Coded(data, STORED, data)


def cost(blocks: list[Coded]) -> int:
    """What blocks add to an archive. A lone one has a short end record; several, a whole header."""
    if len(blocks) == 1:
        return len(blocks[0].payload)
    return sum(HEADER_SIZE + len(block.payload) for block in blocks) - SHORT_END_SIZE


class OneBlock:
    """A proposal to code some data as one block, by one method's plan."""

    __slots__ = ("_estimate", "data", "method", "plan")

    def __init__(self, data: memoryview, method: int, plan: Plan) -> None:
        self.data, self.method, self.plan = data, method, plan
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
            head, last_byte = data[:MAX_BLOCK_SIZE], data[MAX_BLOCK_SIZE:]
            return [block_of(head, self.method, payload), Coded(last_byte, STORED, last_byte)]
        return [block_of(data, self.method, payload)]


class _AtSeveralEfforts(NamedTuple):
    """A method's plan, and what it would do with less effort. That keeps the levels in order."""

    name: str
    plan: Plan
    sample: Sample
    efforts: tuple[Effort, ...]

    @property
    def estimate(self) -> float:
        return self.plan.estimate

    def encode(self) -> Bytes | None:
        best = self.plan.encode()
        if best is not None and len(best) > HOPELESS_FACTOR * self.sample.size_to_beat:
            return best
        for effort in self.efforts:
            plan = coder(self.name).propose(Sample(self.sample.data, effort))
            payload = None if plan is None else plan.encode()
            if payload is not None and (best is None or len(payload) < len(best)):
                best = payload
        return best


def _wins_a_trial(name: str, data: memoryview) -> bool:
    """Does a method, if it is forced, beat repeats when both take the least effort?"""
    plan = coder(name).propose(Sample(data, forced=True))
    payload = None if plan is None else plan.encode()
    return payload is not None and len(payload) <= PROMISING_SHARE * len(repeats.encode(data))


def _with_filter(plain: OneBlock, sample: Sample) -> list[OneBlock]:
    """In machine code, a plan behind the branch filter replaces the plain one, or rivals it."""
    from huffpress.methods import branches

    if plain.method not in branches.INNER:
        return [plain]
    plan = branches.propose_before(NAMES[plain.method], sample)
    if plan is None:
        return [plain]
    filtered = OneBlock(plain.data, BRANCHES, plan)
    return [filtered, plain] if plan.may_lose() else [filtered]


def ask(method: int, data: memoryview, sample: Sample, setting: Setting) -> list[OneBlock]:
    """What one method proposes for some data, which is mostly one plan or none."""
    name = NAMES[method]
    plan = coder(name).propose(sample)
    if plan is not None and setting.lower_efforts and METHODS[method].guesses:
        plan = _AtSeveralEfforts(name, plan, sample, setting.lower_efforts)
    if plan is None and setting.doubts_refusals and _wins_a_trial(name, sample.data):
        plan = coder(name).propose(Sample(sample.data, sample.effort, forced=True))
    if plan is None:
        return []
    plain = OneBlock(data, method, plan)
    return _with_filter(plain, sample) if setting.filters else [plain]
