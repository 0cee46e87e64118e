"""Find out from a small sample whether a block is an array of numbers, and of what kind.

A cost is an estimate of what Huffman coding makes of the sample, or of one plane of it.
"""

from typing import NamedTuple

from huffpress.engine.limits import AT_ANY_COST, CAREFULLY, HASTILY, MAX_WIDTH
from huffpress.engine.python.counting import count, estimate
from huffpress.engine.python.planes import shift_in, subtract
from huffpress.engine.python.sampling import SAMPLE_SYMBOL_COST, place_in_part
from huffpress.runtime.buffers import Bytes

ROW = 24  # a multiple of every width that is tried, so that sampling keeps planes apart
RUN_NROWS = 8  # a sample is made of runs of a few cache lines
# A glance takes few runs, because all data pays for it. Judging a layout takes twice as many, so
# that each of eight planes gets more bytes than there are symbols.
GLANCE_NRUNS, SAMPLE_NRUNS = 8, 16
MIN_SIZE = 4 * ROW
WORTH_A_LOOK = 256  # in fewer bytes, the trees of the planes cost about all that they save
WIDTHS = 2, 3, 4, 6, 8  # 6 is for 24-bit stereo
FLOAT_WIDTHS = 2, 4, 8
GLANCE_SAVING = 32  # one part in so many; less may be the sample's luck
DIFFERENCE_SAVING = 64  # likewise; differences take time, so they must win clearly
WIDTH_HANDICAP = 256  # a wider element has more planes to be lucky with: one part in so many a byte
LEAST_SAVING = 4  # percent; less does not pay for a tree in each plane
NEAR = 8  # bytes that differ by less are near each other
LEAST_LEAD = 5  # a width's nearness must exceed chance by one for so many bytes
WIDER_LEAD = 8  # and a wider one must lead by one part in so many more
AS_IS, AS_DIFFERENCE, AS_ROTATED_HIGH, AS_ROTATED_LOW = range(4)  # ways to look at a plane
ASCII_TEXT = b"\t\n\r" + bytes(range(32, 127))


class Layout(NamedTuple):
    """As in methods/planes.py."""

    width: int
    lead: int
    rotated: bool
    differences: int


Choice = tuple[int, Layout]  # with its estimated cost


def _sample(data: Bytes, nruns: int) -> bytes:
    """A run from each of nruns equal parts. It starts at a whole row, so planes stay apart."""
    nrows, run_size = len(data) // nruns // ROW, RUN_NROWS * ROW
    if nrows <= RUN_NROWS:
        return bytes(data[: nruns * run_size])
    rows = (place_in_part(nruns * nrows, nruns, run, RUN_NROWS) for run in range(nruns))
    return b"".join(data[row * ROW : row * ROW + run_size] for row in rows)


def _costs(sample: bytes, width: int, variant: int) -> list[int]:
    """Estimate each plane of a sample. Its first and last whole rows are only neighbours."""
    end = (len(sample) // ROW - 1) * ROW
    costs = []
    for first in range(ROW, ROW + width):
        plane = sample[first:end:width]
        if variant == AS_DIFFERENCE:
            plane = subtract(plane, sample[first - width :: width])
        elif variant != AS_IS:
            other = first - 1 if variant == AS_ROTATED_HIGH else first + 1
            plane = shift_in(plane, sample[other::width], 1)
        costs.append(estimate(count(plane), SAMPLE_SYMBOL_COST))
    return costs


def _might_be_numbers(data: Bytes) -> bool:
    """A cheap test, which runs on text too: do planes differ, or do neighbouring elements agree?

    Widths 8, 4 and 6 are multiples of all the others.
    """
    sample = _sample(data, GLANCE_NRUNS)
    if not sample.translate(None, ASCII_TEXT):
        return False
    limit = _costs(sample, 1, AS_IS)[0] * (GLANCE_SAVING - 1) // GLANCE_SAVING
    for width, variant in (8, AS_IS), (4, AS_DIFFERENCE), (6, AS_DIFFERENCE):
        if sum(_costs(sample, width, variant)) <= limit:
            return True
    return False


def _nearness(sample: bytes, distance: int) -> int:
    """How much bytes resemble those so far before them."""
    steps = subtract(sample[MAX_WIDTH:], sample[MAX_WIDTH - distance :])
    return sum(max(NEAR - min(step, 256 - step), 0) for step in steps)


def _likely_widths(data: Bytes) -> tuple[int, ...]:
    """The width at which bytes resemble each other most, and its double. That needs no counting."""
    sample = _sample(data, GLANCE_NRUNS)
    if not sample.translate(None, ASCII_TEXT):
        return ()
    by_chance = (_nearness(sample, 5) + _nearness(sample, 7)) // 2  # no element has these widths
    to_beat = len(sample) // LEAST_LEAD
    likely: tuple[int, ...] = ()
    for width in WIDTHS:
        lead = _nearness(sample, width) - by_chance
        if lead > to_beat:
            likely = tuple(each for each in WIDTHS if each in (width, 2 * width))
            to_beat = lead + lead // WIDER_LEAD
    return likely


def _as_integers(sample: bytes, width: int) -> tuple[list[int], int]:
    """Each plane's cost, and which planes take differences for it."""
    costs, differences = _costs(sample, width, AS_IS), 0
    for plane, cost in enumerate(_costs(sample, width, AS_DIFFERENCE)):
        if cost < costs[plane] * (DIFFERENCE_SAVING - 1) // DIFFERENCE_SAVING:
            costs[plane] = cost
            differences |= 1 << plane
    return costs, differences


def _as_floats(sample: bytes, costs: list[int], differences: int) -> list[Choice]:
    """The choices with a rotated exponent, at every alignment.

    If the first element starts `lead` bytes in, the top two bytes of each element lie in the
    sample's planes lead - 2 and lead - 1, counting round from the end. Those two are rotated and
    take no differences. The other planes keep their bit of `differences`, renumbered from `lead`.
    """
    width, choices = len(costs), []
    highs = _costs(sample, width, AS_ROTATED_HIGH)
    lows = _costs(sample, width, AS_ROTATED_LOW)
    for lead in range(width):
        low, high = lead - 2, lead - 1
        cost = sum(costs) - costs[low] - costs[high] + lows[low] + highs[high]
        shifted = (differences << width | differences) >> lead
        choices.append((cost, Layout(width, lead, True, shifted % (1 << width - 2))))
    return choices


def _best_layout(data: Bytes, widths: tuple[int, ...]) -> tuple[Layout, int]:
    """Return the best layout for MIN_SIZE or more bytes, and its saving on huffman in percent."""
    sample = _sample(data, SAMPLE_NRUNS)
    costs, differences = min(
        (_as_integers(sample, width) for width in widths),
        key=lambda found: sum(found[0]) * (WIDTH_HANDICAP + len(found[0])),
    )
    choices = [(sum(costs), Layout(len(costs), 0, False, differences))]
    if len(costs) in FLOAT_WIDTHS:
        choices += _as_floats(sample, costs, differences)
    cost, layout = min(choices)
    (plain,) = _costs(sample, 1, AS_IS)
    return layout, 100 * max(plain - cost, 0) // plain


def find_planes(data: Bytes, care: int) -> tuple[Layout, int] | None:
    """The best layout, and its saving on huffman in percent.

    Except AT_ANY_COST, return None, and quickly, if planes look no better than huffman.
    """
    if care == AT_ANY_COST:
        return _best_layout(data, WIDTHS) if len(data) >= MIN_SIZE else None
    if len(data) < WORTH_A_LOOK:
        return None
    widths = _likely_widths(data) if care == HASTILY else WIDTHS
    if not widths or (care == CAREFULLY and not _might_be_numbers(data)):
        return None
    layout, saving = _best_layout(data, widths)
    return (layout, saving) if saving >= LEAST_SAVING else None
