"""Choose how a sequence of values is predicted: from the values before, or from the rows above."""

from collections.abc import Iterable
from operator import mul
from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import ONE_BIT
from huffpress.engine.records_limits import Predictor
from huffpress.methods.records.reading import as_array

# The orders of a sequence of integers, from 0 up, as predictors that the engine can price.
ORDERS = (
    Predictor(0, ()),
    Predictor(0, ((2, 0),)),
    Predictor(0, ((2, -1),)),
    Predictor(0, ((2, -2), (3, 1))),
)
MAX_ROW_LENGTH, QUICK_ROW_LENGTH = 16384, 8192  # the search takes time in proportion
TAPS_SAVING = 64  # taps take time, so they must save one part in so many
TAPS_COST = 320 * ONE_BIT  # and pay for their description, and for luck in a short sequence
FITTED_SHIFT = 12  # the bits of a weight after the point
FITTED_NVALUES = 16  # a sequence without rows is fitted to so many values before
LEAST_FITTED_COUNT = 2048  # fewer values do not pay for the weights
FRACTION_NBITS = 64  # of the fixed-point numbers in which equations are solved


class Choice(NamedTuple):
    cost: int  # for each value, in units of ONE_BIT
    predictor: Predictor


def _cheapest(scaled: bytes, predictors: Iterable[Predictor]) -> Choice:
    """The first among equals."""
    choices = (Choice(engine.active.residual_cost(scaled, each), each) for each in predictors)
    return min(choices, key=lambda choice: choice.cost)


def best_order(scaled: bytes) -> Choice:
    return _cheapest(scaled, ORDERS)


def _from_above(row: int) -> list[Predictor]:
    return [
        Predictor(0, ((row, 1),)),  # the value above
        Predictor(1, ((row, 1),)),  # the mean of left and above
        Predictor(0, ((row, 1), (row + 1, -1))),  # the gradient: left + above - above left
        Predictor(2, ((row, 3), (row + 1, -2))),  # halfway between those two, for photographs
    ]


def _neighbours(row: int) -> list[int]:
    """The distances of the nearest values that come earlier in an image."""
    above, second = range(row - 2, row + 3), range(2 * row - 1, 2 * row + 3)
    return sorted({2, 3, *above, *second, 3 * row} - {0, 1})


def _solve(sums: list[int], n: int) -> list[int]:
    """Solve n normal equations by Gaussian elimination, for weights with FITTED_SHIFT bits after
    the point. It is done in integers, so every machine finds the same weights.

    The matrix is symmetric, so each row is kept from its diagonal on. Its last item is the target.
    """
    rows = [
        [total << FRACTION_NBITS for total in sums[k * (n + 2) : (k + 1) * (n + 1)]]
        for k in range(n)
    ]
    for row in rows:
        row[0] += (row[0] >> 30) + (1 << FRACTION_NBITS)  # so that no pivot is zero
    for k, pivot_row in enumerate(rows):
        for below in range(1, n - k):
            factor = (pivot_row[below] << FRACTION_NBITS) // pivot_row[0]
            pairs = zip(rows[k + below], pivot_row[below:], strict=True)
            rows[k + below] = [a - (factor * b >> FRACTION_NBITS) for a, b in pairs]
    weights: list[int] = []
    for pivot, *terms, target in reversed(rows):
        known = sum(map(mul, terms, weights))
        weights.insert(0, ((target << FRACTION_NBITS) - known) // pivot)
    return [((weight >> FRACTION_NBITS - FITTED_SHIFT - 1) + 1) // 2 for weight in weights]


def _fitted(scaled: bytes, start: Choice, distances: list[int], nrounds: int) -> Choice:
    """Improve on a predictor with weights for these distances, by iteratively reweighted least
    squares. It stops at the first round that gains nothing."""
    shift, taps = start.predictor
    weights = [dict(taps).get(distance, 0) << FITTED_SHIFT - shift for distance in distances]
    predictor = Predictor(FITTED_SHIFT, tuple(zip(distances, weights, strict=True)))
    noise = (1 << min(start.cost // ONE_BIT, 60)) + 8  # about the usual residual
    best = start
    for _ in range(nrounds):
        sums = as_array(engine.active.normal_equations(scaled, predictor, noise)).tolist()
        weights = _solve(sums, len(distances))
        predictor = Predictor(FITTED_SHIFT, tuple(zip(distances, weights, strict=True)))
        cost = engine.active.residual_cost(scaled, predictor)
        if cost >= best.cost:
            break
        best = Choice(cost, predictor)
    return best


def best_predictor(scaled: bytes, order: Choice, nrounds: int) -> Predictor:
    """Improve on the best order, if taps can. With no rounds of fitting, weights are fixed ones."""
    n = len(as_array(scaled))
    if not order.cost:
        return order.predictor
    best = order
    longest = min(n // 3, MAX_ROW_LENGTH) if nrounds else min(n // 12, QUICK_ROW_LENGTH)
    row = engine.active.row_length(scaled, longest)
    if row:
        best = min(best, _cheapest(scaled, _from_above(row)))
    if nrounds and n >= LEAST_FITTED_COUNT and best.predictor.taps:  # or neighbours tell nothing
        fits = [_fitted(scaled, order, list(range(2, FITTED_NVALUES + 1)), nrounds)]
        if row:
            fits.append(_fitted(scaled, best, _neighbours(row), nrounds))
        fit = min(fits)
        if fit.cost < best.cost - best.cost // TAPS_SAVING:
            best = fit
    is_worth_taps = best.cost + TAPS_COST // n < order.cost - order.cost // TAPS_SAVING
    return best.predictor if is_worth_taps else order.predictor
