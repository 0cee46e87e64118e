"""Cut a piece, so that a table or an array amid other data gets blocks of its own.

A cut costs repeats their history, so it must be expected to pay. The default setting is the judge
of that at every level. So all levels try the same cuts, which keeps them in order.
"""

from functools import cache
from itertools import accumulate, pairwise

from huffpress.engine.limits import parts_in
from huffpress.engine.room import FRESH
from huffpress.levels.chooser import REPEATS, Proposal, propose
from huffpress.levels.kinds import WINDOW_SIZE, Judge, Survey
from huffpress.levels.table import DEFAULT, LEAST_CUT_SIZE
from huffpress.methods import NO_OPTIONS, Sample, coder, repeats

LEAST_PIECE_SIZE = 1 << 17  # a smaller piece is never cut
LEAST_GAIN = 0.02  # a stretch is cut out if that saves this share of the piece's expected size


def _favourite(data: memoryview) -> Proposal:
    return propose(data, DEFAULT, NO_OPTIONS, FRESH)[0]


def _repeats_size(data: memoryview) -> int:
    return repeats.Plan(Sample(data)).estimate


def _gain(data: memoryview) -> float:
    """How many bytes the default expects to save on this data, compared with repeats."""
    favourite = _favourite(data)
    return 0 if favourite.method == REPEATS else _repeats_size(data) - favourite.estimate()


@cache
def _judges() -> list[Judge]:
    modules = map(coder, DEFAULT.candidates)
    return [module.kind_of for module in modules if hasattr(module, "kind_of")]


def _cuts_by_kind(data: memoryview) -> list[int]:
    """Where to cut one of the default's pieces: around each stretch that is worth it."""
    if len(data) < LEAST_PIECE_SIZE:
        return []
    survey = Survey(data, _judges())
    if not survey.is_mixed():
        return []
    gains = {run: _gain(data[run.first : run.last + WINDOW_SIZE]) for run in survey.runs()}
    if not any(gain > 0 for gain in gains.values()):
        return []
    least_gain = LEAST_GAIN * _repeats_size(data)
    edges = [edge for run, gain in gains.items() if gain > least_gain for edge in survey.span(run)]
    cuts = [0]
    for edge in edges:
        if cuts[-1] + LEAST_CUT_SIZE <= edge <= len(data) - LEAST_CUT_SIZE:
            cuts.append(edge)
    return cuts[1:]


def _cut_at(piece: memoryview, cuts: list[int]) -> list[memoryview]:
    return [piece[start:end] for start, end in pairwise([0, *cuts, len(piece)])]


def stretches(piece: memoryview) -> list[memoryview]:
    """The parts of a piece that may be better coded apart. Most pieces come back whole."""
    size = DEFAULT.piece_size
    if len(piece) <= size:
        return _cut_at(piece, _cuts_by_kind(piece))
    # A large piece is cut as the default cuts it. Neighbours that take repeats are joined again.
    parts = [part for at in range(0, len(piece), size) for part in stretches(piece[at : at + size])]
    methods = [_favourite(part).method for part in parts]
    if len(set(methods)) == 1 and len(parts) == parts_in(len(piece), size):
        return [piece]
    borders = zip(accumulate(map(len, parts[:-1])), pairwise(methods), strict=True)
    return _cut_at(piece, [border for border, pair in borders if pair != (REPEATS, REPEATS)])
