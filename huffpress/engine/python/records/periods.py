"""Find the distances at which data resembles itself: the size of a record, the length of a row."""

from itertools import pairwise

from huffpress.engine.python.records.prediction import sampled
from huffpress.engine.python.records.words import values_in
from huffpress.engine.python.structured.integers import signed, split
from huffpress.runtime.buffers import Bytes

PERIOD_RUN = 8
MAX_GAP = 31  # the most that one sampled byte adds to the cost of a period
ROW_NRUNS = 64
MULTIPLE_SHARE = 8  # what may be several rows must be better than one by a part in so many
SLOPE_TOP_NBITS, SLOPE_LIMIT = 2, 1 << 50

# How far apart two bytes are, by their difference modulo 256.
GAPS = bytes(min(difference, 256 - difference, MAX_GAP) for difference in range(256))


def period_costs(data: Bytes, longest: int, nruns: int) -> list[int]:
    """For each distance from 1 to `longest`, how far sampled bytes lie from the bytes so much
    earlier. Low costs mark the periods of the data."""
    data, costs = bytes(data), [0] * longest
    places = sampled(max(len(data) - longest, 0), nruns, PERIOD_RUN)
    for first in range(0, len(places), PERIOD_RUN):
        gaps = []
        for i in places[first : first + PERIOD_RUN]:
            byte = data[i + longest]
            gaps.append(data[i : i + longest].translate(GAPS[-byte:] + GAPS[:-byte]))
        costs = list(map(sum, zip(costs, *gaps, strict=True)))
    return costs[::-1]


def _slope(difference: int) -> int:
    """A difference as one byte, on a scale that is about logarithmic."""
    magnitude = split(abs(difference) % SLOPE_LIMIT + 4, SLOPE_TOP_NBITS)[0] - 4
    return (magnitude if difference >= 0 else -magnitude) % 256


def row_length(values: bytes, longest: int) -> int:
    """The distance at which the slopes between values recur best, or 0.

    Neighbours have like slopes too. So the best distance is the one whose cost lies farthest below
    that of a shorter one.
    """
    numbers = values_in(values)
    slopes = bytes(_slope(signed(after - before)) for before, after in pairwise(numbers))
    best = deepest = highest = 0
    costs = period_costs(slopes, longest, ROW_NRUNS)
    for distance, cost in enumerate(costs, 1):
        highest = max(highest, cost)
        margin = deepest // MULTIPLE_SHARE if 2 * distance > 3 * best else 0
        if highest - cost > deepest + margin:
            best, deepest = distance, highest - cost
    return best
