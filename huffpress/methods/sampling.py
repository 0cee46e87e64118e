"""Find out from a small sample whether a block is an array of numbers, and of what kind.

A cost is the engine's estimate of what Huffman coding makes of the sample, or of one plane of it.
"""

from functools import lru_cache
from typing import NamedTuple

from huffpress import engine
from huffpress.engine import limits
from huffpress.engine.limits import AS_DIFFERENCE, AS_IS, SAMPLE_ROW

MIN_SIZE = 4 * SAMPLE_ROW
WORTH_A_LOOK = 256  # in fewer bytes, the trees of the planes cost about all that they save
WIDTHS = 2, 3, 4, 6, 8  # 6 is for 24-bit stereo
FLOAT_WIDTHS = 2, 4, 8
PIECE_SIZE = 8 * SAMPLE_ROW  # of a sample: a few cache lines
# A glance takes few pieces, because all text pays for it. Judging a layout takes twice as many, so
# that each of eight planes gets more bytes than there are symbols.
GLANCE_NPIECES, SAMPLE_NPIECES, LOCAL_NPIECES, LONG_NPIECES = 8, 16, 32, 4
GLANCE_SAVING = 32  # one part in so many; less may be the sample's luck
DIFFERENCE_SAVING = 64  # likewise; differences take time, so they must win clearly
WIDTH_HANDICAP = 256  # a wider element has more planes to be lucky with: one part in so many a byte
LEAST_SAVING = 4  # percent; less does not pay for a tree in each plane
STRAY_HITS = 2  # of a probe; one short repeat is often seen from both of its ends
ASCII_TEXT = b"\t\n\r" + bytes(range(32, 127))
NOT_PROSE = bytes(range(9)) + bytes(range(14, 32)) + b"0123456789=_{|}<>"
PROSE_STRAYS = 16  # prose has at most one of those in so many bytes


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


@lru_cache(maxsize=8)
def _pieces(size: int, npieces: int) -> list[slice]:
    """One piece from each of npieces equal parts.

    Its place in the part steps by the golden ratio, 633 / 1024: even spacing could fall in with
    the rows of an image and see only its margin. Each piece starts at a multiple of SAMPLE_ROW,
    so a byte keeps its place in its element.
    """
    rows = size // npieces // SAMPLE_ROW
    slack = rows - PIECE_SIZE // SAMPLE_ROW
    if slack <= 0:
        return [slice(npieces * PIECE_SIZE)]
    first_rows = (k * rows + (k * 633 + 512) % 1024 * slack // 1024 for k in range(npieces))
    return [slice(row * SAMPLE_ROW, row * SAMPLE_ROW + PIECE_SIZE) for row in first_rows]


def _sample(data: memoryview, npieces: int) -> bytes:
    if len(data) <= npieces * PIECE_SIZE:
        return bytes(data)
    return b"".join([data[piece] for piece in _pieces(len(data), npieces)])


def long_sample(data: memoryview) -> bytes:
    """A few stretches of a large block, each long enough to repeat itself."""
    pieces = _pieces(len(data), LONG_NPIECES)
    return b"".join([data[piece.start : piece.start + 8 * PIECE_SIZE] for piece in pieces])


def repeated_share(data: memoryview, key_size: int = limits.MAX_KEY_SIZE) -> float:
    """How much of a block a probe finds repeated, in stretches of at least `key_size` bytes."""
    nhits = engine.active.probe(data, min(key_size, limits.MAX_KEY_SIZE))
    return max(nhits - STRAY_HITS, 0) / limits.PROBE_NWINDOWS


def is_prose(data: memoryview) -> bool:
    sample = _sample(data, SAMPLE_NPIECES)
    return PROSE_STRAYS * (len(sample) - len(sample.translate(None, NOT_PROSE))) <= len(sample)


def _bits_per_byte(sample: bytes) -> float:
    (cost,) = engine.active.plane_costs(sample, 1, AS_IS)
    return cost / limits.ONE_BIT / (len(sample) - 2 * SAMPLE_ROW)  # the outer rows are not counted


def bits_per_byte(data: memoryview) -> float:
    """About what one Huffman code would spend on a byte of a large block."""
    return _bits_per_byte(_sample(data, SAMPLE_NPIECES))


def local_bits_per_byte(data: memoryview) -> float:
    """The same if each neighbourhood had a code of its own, which is the most that segments do."""
    pieces = _pieces(len(data), LOCAL_NPIECES)
    samples = (bytes(data[piece.start : piece.start + 3 * PIECE_SIZE]) for piece in pieces)
    return sum(map(_bits_per_byte, samples)) / len(pieces)


def _might_be_numbers(data: memoryview) -> bool:
    """The glance that text pays for: do planes differ, or do neighbouring elements agree?

    Widths 8, 4 and 6 are multiples of all the others.
    """
    sample, costs = _sample(data, GLANCE_NPIECES), engine.active.plane_costs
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
    sample = _sample(data, SAMPLE_NPIECES)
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
