"""Find out from a small sample whether a block is an array of numbers, and of what kind."""

from collections.abc import Iterator

from huffpress import engine
from huffpress.engine.limits import AS_DIFFERENCE, AS_IS, AS_ROTATED_HIGH, AS_ROTATED_LOW
from huffpress.methods.planes import Layout

MIN_SIZE = 64
WIDTHS = 2, 3, 4, 6, 8  # 6 is for 24-bit stereo
FLOAT_WIDTHS = 2, 4, 8
PERIOD = 24  # a multiple of every width, so that sampling moves no byte to another plane
PIECE_SIZE = 8 * PERIOD


def _sample(data: memoryview, npieces: int) -> bytes:
    step = len(data) // npieces // PERIOD * PERIOD
    if step <= PIECE_SIZE:
        return bytes(data[: npieces * PIECE_SIZE])
    first = step // PERIOD // 2 * PERIOD
    return b"".join([data[at : at + PIECE_SIZE] for at in range(first, npieces * step, step)])


def _cost(sample: bytes, width: int = 1, variant: int = AS_IS) -> int:
    return sum(engine.active.plane_costs(sample, width, variant))


def _might_be_numbers(data: memoryview) -> bool:
    """The glance that text pays for: do planes differ, or neighbouring elements agree?"""
    sample = _sample(data, 8)
    limit = _cost(sample) * 63 // 64
    ways = (8, AS_IS), (3, AS_IS), (4, AS_DIFFERENCE), (6, AS_DIFFERENCE)
    return any(_cost(sample, width, variant) <= limit for width, variant in ways)


def _candidates(sample: bytes, width: int) -> Iterator[tuple[int, Layout]]:
    """Yield (cost, layout) for integers, and for floats at every alignment."""
    as_is = engine.active.plane_costs(sample, width, AS_IS)
    differenced = engine.active.plane_costs(sample, width, AS_DIFFERENCE)
    # Differences take time, so they must win by more than chance would.
    wins = [new < old * 63 // 64 for old, new in zip(as_is, differenced, strict=True)]
    costs = [differenced[p] if wins[p] else as_is[p] for p in range(width)]
    yield sum(costs), Layout(width, 0, False, sum(wins[p] << p for p in range(width)))

    if width in FLOAT_WIDTHS:
        highs = engine.active.plane_costs(sample, width, AS_ROTATED_HIGH)
        lows = engine.active.plane_costs(sample, width, AS_ROTATED_LOW)
        for lead in range(width):
            *others, low, high = ((lead + p) % width for p in range(width))
            cost = sum(costs[p] for p in others) + lows[low] + highs[high]
            differences = sum(wins[p] << place for place, p in enumerate(others))
            yield cost, Layout(width, lead, True, differences)


def best_layout(data: memoryview) -> tuple[Layout, int]:
    """Return the best layout for MIN_SIZE or more bytes, and its saving on huffman in percent."""
    sample = _sample(data, 32)
    # A wider element must win by 0.4% a byte: it has more planes to be lucky with.
    cost, layout = min(
        (candidate for width in WIDTHS for candidate in _candidates(sample, width)),
        key=lambda candidate: candidate[0] * (256 + candidate[1].width),
    )
    plain = _cost(sample)
    return layout, 100 * (plain - cost) // plain


def promising_layout(data: memoryview) -> tuple[Layout, int] | None:
    """As best_layout, but None, and quickly, if planes look no better than huffman."""
    if len(data) < MIN_SIZE or not _might_be_numbers(data):
        return None
    layout, saving = best_layout(data)
    return (layout, saving) if saving >= 2 else None
