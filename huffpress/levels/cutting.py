"""Cut a piece, so that a table or an array amid other data gets blocks of its own.

A cut costs repeats their history, so it must be expected to pay. The default setting is the judge
of that at every level. So all levels try the same cuts, which keeps them in order.
"""

from itertools import accumulate, pairwise

from huffpress.engine.limits import parts_in
from huffpress.levels.chooser import REPEATS, Choice
from huffpress.levels.kinds import WINDOW_SIZE, Survey
from huffpress.levels.table import DEFAULT, LEAST_CUT_SIZE
from huffpress.methods import Sample

WHOLE_SIZE = 1 << 18  # so much is never cut: the look alone would cost a twentieth of its time
NEARLY_ALL = 0.9  # a method that suits this share of a piece copes with the rest as well
LEAST_GAIN = 0.01  # a stretch is cut out if that saves this share of the piece's expected size


def _takes_repeats(choice: Choice) -> bool:
    return bool(choice.proposals) and choice.proposals[0].method == REPEATS


def _gain(data: memoryview) -> float:
    """How many bytes the default expects to save on this data, compared with repeats."""
    choice = Choice(data, DEFAULT)
    return 0 if _takes_repeats(choice) else choice.sample.repeats_size() - choice.estimate()


def _cuts_by_kind(data: memoryview) -> list[int]:
    """Where to cut one of the default's pieces: around each stretch that is worth it."""
    if len(data) <= WHOLE_SIZE:
        return []
    survey = Survey(data)
    runs = [run for run in survey.runs() if run.last - run.first < NEARLY_ALL * len(data)]
    gains = {run: _gain(data[run.first : run.last + WINDOW_SIZE]) for run in runs}
    if not any(gain > 0 for gain in gains.values()):
        return []
    least_gain = LEAST_GAIN * Sample(data).repeats_size()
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
    choices = [Choice(part, DEFAULT) for part in parts]
    methods = {proposal.method for choice in choices for proposal in choice.proposals}
    if REPEATS not in methods and len(parts) == parts_in(len(piece), size):
        return [piece]  # the chooser will make these cuts anyway
    repeated = map(_takes_repeats, choices)
    borders = zip(accumulate(map(len, parts[:-1])), pairwise(repeated), strict=True)
    return _cut_at(piece, [border for border, sides in borders if not all(sides)])
