"""Find out from a small sample whether a block is an array of numbers, and of what kind.

A cost is the engine's estimate of what Huffman coding makes of the sample, or of one plane of it.
"""

from typing import NamedTuple

from huffpress import engine
from huffpress.engine import limits
from huffpress.engine.limits import AS_DIFFERENCE, AS_IS, SAMPLE_ROW
from huffpress.methods.sampling import excerpt

MIN_SIZE = 4 * SAMPLE_ROW
WORTH_A_LOOK = 256  # in fewer bytes, the trees of the planes cost about all that they save
WIDTHS = 2, 3, 4, 6, 8  # 6 is for 24-bit stereo
FLOAT_WIDTHS = 2, 4, 8
GLANCE_NRUNS = 8  # half of a usual excerpt, because all data is tested
GLANCE_SAVING = 32  # one part in so many; less may be the sample's luck
DIFFERENCE_SAVING = 64  # likewise; differences take time, so they must win clearly
WIDTH_HANDICAP = 256  # a wider element has more planes to be lucky with: one part in so many a byte
LEAST_SAVING = 4  # percent; less does not pay for a tree in each plane
ASCII_TEXT = b"\t\n\r" + bytes(range(32, 127))


class Layout(NamedTuple):
    """The first four bytes of a planes payload."""

    width: int  # bytes in an element
    lead: int  # bytes before the first whole element
    rotated: bool  # the top two bytes are rotated left by one bit
    differences: int  # bit p: plane p holds differences

    def span(self, size: int) -> tuple[int, int]:
        """Where the whole elements of a block start and end: after the lead, before the tail."""
        return self.lead, size - (size - self.lead) % self.width


Choice = tuple[int, Layout]  # with its estimated cost


def _might_be_numbers(data: memoryview) -> bool:
    """A cheap test, which runs on text too: do planes differ, or do neighbouring elements agree?

    Widths 8, 4 and 6 are multiples of all the others.
    """
    sample, costs = excerpt(data, GLANCE_NRUNS), engine.active.plane_costs
    if not sample.translate(None, ASCII_TEXT):
        return False
    limit = costs(sample, 1, AS_IS)[0] * (GLANCE_SAVING - 1) // GLANCE_SAVING
    for width, variant in (8, AS_IS), (4, AS_DIFFERENCE), (6, AS_DIFFERENCE):
        if sum(costs(sample, width, variant)) <= limit:
            return True
    return False


def _as_integers(sample: bytes, width: int) -> tuple[list[int], int]:
    """Each plane's cost, and which planes take differences for it."""
    costs, differences = engine.active.plane_costs(sample, width, AS_IS), 0
    for plane, cost in enumerate(engine.active.plane_costs(sample, width, AS_DIFFERENCE)):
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
    highs = engine.active.plane_costs(sample, width, limits.AS_ROTATED_HIGH)
    lows = engine.active.plane_costs(sample, width, limits.AS_ROTATED_LOW)
    for lead in range(width):
        low, high = lead - 2, lead - 1
        cost = sum(costs) - costs[low] - costs[high] + lows[low] + highs[high]
        shifted = (differences << width | differences) >> lead
        choices.append((cost, Layout(width, lead, True, shifted % (1 << width - 2))))
    return choices


def best_layout(data: memoryview) -> tuple[Layout, int]:
    """Return the best layout for MIN_SIZE or more bytes, and its saving on huffman in percent."""
    sample = excerpt(data)
    costs, differences = min(
        (_as_integers(sample, width) for width in WIDTHS),
        key=lambda found: sum(found[0]) * (WIDTH_HANDICAP + len(found[0])),
    )
    choices = [(sum(costs), Layout(len(costs), 0, False, differences))]
    if len(costs) in FLOAT_WIDTHS:
        choices += _as_floats(sample, costs, differences)
    cost, layout = min(choices)
    (plain,) = engine.active.plane_costs(sample, 1, AS_IS)
    return layout, 100 * (plain - cost) // plain


def promising_layout(data: memoryview) -> tuple[Layout | None, int]:
    """As best_layout, but None and 0, and quickly, if planes look no better than huffman."""
    if len(data) < WORTH_A_LOOK or not _might_be_numbers(data):
        return None, 0
    layout, saving = best_layout(data)
    return (layout, saving) if saving >= LEAST_SAVING else (None, 0)
