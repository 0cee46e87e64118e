"""Linear prediction: a value is guessed from the one before it and from its taps.

A tap is a distance and a weight. The guess is the value before, plus the weighted sum of how far
the taps' values lie from that one, shifted right. So the weights need not add up to anything, and
large values do not overflow.
"""

from collections.abc import Iterable
from math import gcd
from operator import mul

from huffpress.engine.python.records.words import packed, values_in
from huffpress.engine.python.structured.integers import signed, zigzag
from huffpress.engine.records_limits import Predictor

FIT_NRUNS, FIT_RUN = 512, 8
EQUATION_SHIFT = 8  # the bits of precision that an equation keeps below its residual
TERM_LIMIT = 1 << 24  # an equation with a larger term is left out, so that no sum overflows


def sampled(n: int, nruns: int, run: int) -> list[int]:
    """Which of n items make a sample: one run in each of up to nruns equal parts.

    Its place in the part steps by the golden ratio, 633 / 1024, since even spacing could fall in
    with the rows of an image.
    """
    nruns = min(nruns, n // run)
    part = n // max(nruns, 1)
    starts = (k * part + (k * 633 + 512) % 1024 * (part - run) // 1024 for k in range(nruns))
    return [i for start in starts for i in range(start, start + run)]


def in_steps(distances: list[int]) -> tuple[int, list[int]]:
    """The greatest common divisor, or 1 if all are 0, and the distances divided by it."""
    step = gcd(*distances) or 1
    return step, [distance // step for distance in distances]


def rescale(values: bytes) -> tuple[int, bytes]:
    """Return the step, and values whose differences count in steps."""
    numbers = values_in(values)
    step, scaled = in_steps([signed(number - numbers[0]) for number in numbers])
    return step, packed(scaled) if step > 1 else values


def reach_of(predictor: Predictor) -> int:
    return max(distance for distance, _ in predictor.taps)


def guess(values: list[int], i: int, predictor: Predictor, reach: int) -> int:
    """The prediction of values[i]. Until every tap has a value, it is the value before."""
    before = values[i - 1] if i else 0
    if i < reach:
        return before
    shift, taps = predictor
    total = sum(weight * (values[i - distance] - before) for distance, weight in taps)
    return before + (signed(total + (1 << shift >> 1)) >> shift)


def residuals_at(values: list[int], places: Iterable[int], predictor: Predictor) -> list[int]:
    """The first value is kept apart, so its residual is 0."""
    reach = reach_of(predictor)
    return [zigzag(values[i] - guess(values, i, predictor, reach)) if i else 0 for i in places]


def predict(values: bytes, predictor: Predictor) -> bytes:
    """The zigzagged residuals."""
    numbers = values_in(values)
    return packed(residuals_at(numbers, range(len(numbers)), predictor))


def normal_equations(values: bytes, predictor: Predictor, noise: int) -> bytes:
    """The sums of products from which least squares finds better weights for these taps.

    Each sampled value gives an equation: a term for each tap, and then the target. It is divided
    by about its present residual plus `noise`, since a code's length grows only as the logarithm
    of a residual. Return the square matrix of the sums, row by row.
    """
    numbers, reach = values_in(values), reach_of(predictor)
    distances = *(distance for distance, _ in predictor.taps), 0
    places = [reach + i for i in sampled(max(len(numbers) - reach, 0), FIT_NRUNS, FIT_RUN)]
    equations = []
    for i, residual in zip(places, residuals_at(numbers, places, predictor), strict=True):
        nbits = (residual // 4 + noise // 4).bit_length()
        differences = (numbers[i - distance] - numbers[i - 1] for distance in distances)
        terms = [signed(difference << EQUATION_SHIFT) >> nbits for difference in differences]
        if min(terms) >= -TERM_LIMIT and max(terms) < TERM_LIMIT:
            equations.append(terms)
    columns = [[terms[k] for terms in equations] for k in range(len(distances))]
    return packed(sum(map(mul, a, b)) for a in columns for b in columns)
