"""The size of a stretch's records, and their fields. engine/python/records/layout.py finds them."""

from itertools import accumulate
from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import ONE_BIT
from huffpress.engine.records_limits import AS_DIFFERENCE_OF_FIELDS
from huffpress.methods.records.reading import Field, Records, estimate

RUNS_COST = 2 * ONE_BIT  # a field that costs less is mostly runs, which cost far less in the end
PLANES_WIDTHS = 1, 2, 3, 4, 6, 8  # the sizes that huffman and planes serve
PROMISING_SHARE = 0.96  # of the plain cost; weights lie between 0.98 and 1.04
# The longer of two sizes must leave less than a share of the shorter's price. A tone's period and
# the rows of a narrow image look like long records too, but taps predict them better.
LONGER_SHARE = 0.97
MUCH_LONGER_RATIO, MUCH_LONGER_SHARE = 5, 0.85
STEREO_WIDTHS = 2, 3, 4
STEREO_SHARE = 0.92  # differences within a frame cost less than this of those across two
LEAST_STEREO_SIZE = 1 << 14  # less does not fill a sample


class Layout(NamedTuple):
    size: int  # of a record
    start: int  # of the first record in the stretch
    fields: tuple[Field, ...]
    price: float  # for each byte: the fields' costs, and a handicap for their number
    plain_cost: int  # of a record, if each of its bytes had a Huffman code of its own

    def span(self, nbytes: int) -> tuple[int, int]:
        """Where the whole records of a stretch start and end."""
        return self.start, nbytes - (nbytes - self.start) % self.size

    def cost(self) -> int:
        return sum(field.cost for field in self.fields)

    def is_promising(self) -> bool:
        """Might it beat planes and huffman? On model weights it does not."""
        return self.size not in PLANES_WIDTHS or self.cost() < PROMISING_SHARE * self.plain_cost


def _layout_of_size(data: memoryview, size: int) -> Layout:
    price, plain_cost, start, found = engine.active.find_fields(data, size)
    offsets = accumulate((width for width, _, _ in found), initial=0)
    fields = tuple(Field(offset, *field) for offset, field in zip(offsets, found, strict=False))
    return Layout(size, start, fields, price / size, plain_cost)


def _as_stereo(data: memoryview, mono: Layout) -> Layout:
    """Two channels may be so alike that the bytes show only the width of one. A value is then much
    closer to its partner in the frame than to its other neighbour."""
    (left,), width = mono.fields, mono.size
    right = left._replace(offset=width)
    stereo = mono._replace(size=2 * width, fields=(left, right), plain_cost=2 * mono.plain_cost)
    start, end = stereo.span(len(data))
    frames = Records(data[start:end], stereo.size).sample().data
    shifted = memoryview(b"".join((frames[width:], frames[:width])))
    within, across = (
        estimate(Records(each, stereo.size).read(right, AS_DIFFERENCE_OF_FIELDS, width))
        for each in (frames, shifted)
    )
    if min(within, across) >= STEREO_SHARE * max(within, across):
        return mono
    return stereo if within < across else stereo._replace(start=start + width)


def find_layout(data: memoryview, sizes: list[int]) -> Layout:
    """The better layout of one or two sizes, of which the first divides the second."""
    best = _layout_of_size(data, sizes[0])
    if best.size > 1 and best.cost() <= RUNS_COST:
        return best
    if len(sizes) > 1:
        long = _layout_of_size(data, sizes[1])
        share = MUCH_LONGER_SHARE if long.size >= MUCH_LONGER_RATIO * best.size else LONGER_SHARE
        best = long if long.price < share * best.price else best
    is_mono = len(best.fields) == 1 and best.size in STEREO_WIDTHS
    if is_mono and len(data) >= LEAST_STEREO_SIZE and best.is_promising():
        return _as_stereo(data, best)
    return best
