"""Choose how a sequence of values is predicted: from the values before, or from the rows above."""

from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import ONE_BIT
from huffpress.engine.records_limits import Predictor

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
FITTED_SHIFT = 12
FITTED_NVALUES = 16  # a sequence without rows is fitted to so many values before
LEAST_FITTED_COUNT = 2048  # fewer values do not pay for the weights
FRACTION_NBITS = 64  # of the fixed-point numbers in which equations are solved


class Choice(NamedTuple):
    cost: int  # for each value, in units of ONE_BIT
    predictor: Predictor


def _cheapest(scaled: bytes, predictors: list[Predictor] | tuple[Predictor, ...]) -> Choice:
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
    """Solve n normal equations by Gauss-Jordan elimination, for weights with FITTED_SHIFT bits
    after the point. It is done in integers, so every machine finds the same weights."""
    rows = [[total << FRACTION_NBITS for total in sums[k * (n + 1) :][: n + 1]] for k in range(n)]
    for k, row in enumerate(rows):
        row[k] += (row[k] >> 30) + (1 << FRACTION_NBITS)  # so that no pivot is zero
    for k in range(n):
        pivot_row = rows[k]
        for other in range(n):
            if other != k:
                factor = (rows[other][k] << FRACTION_NBITS) // pivot_row[k]
                pairs = zip(rows[other], pivot_row, strict=True)
                rows[other] = [a - (factor * b >> FRACTION_NBITS) for a, b in pairs]
    return [((row[n] << FITTED_SHIFT + 1) // row[k] + 1) // 2 for k, row in enumerate(rows)]


def _fitted(scaled: bytes, start: Choice, distances: list[int], nrounds: int) -> Choice:
    """Weights for these distances, by iteratively reweighted least squares."""
    shift, taps = start.predictor
    weights = [dict(taps).get(distance, 0) << FITTED_SHIFT - shift for distance in distances]
    predictor = Predictor(FITTED_SHIFT, tuple(zip(distances, weights, strict=True)))
    noise = (1 << min(start.cost // ONE_BIT, 60)) + 8  # about the usual residual
    fits = []
    for _ in range(nrounds):
        sums = memoryview(engine.active.normal_equations(scaled, predictor, noise)).cast("q")
        weights = _solve(sums.tolist(), len(distances))
        predictor = Predictor(FITTED_SHIFT, tuple(zip(distances, weights, strict=True)))
        fits.append(predictor)
    return _cheapest(scaled, fits)


def best_predictor(scaled: bytes, order: Choice, nrounds: int) -> Predictor:
    """Improve on the best order, if taps can. With no rounds of fitting, weights are fixed ones."""
    n = len(scaled) // 8
    if not order.cost:
        return order.predictor
    best = order
    longest = min(n // 3, MAX_ROW_LENGTH) if nrounds else min(n // 12, QUICK_ROW_LENGTH)
    row = engine.active.row_length(scaled, longest)
    if row:
        best = min(best, _cheapest(scaled, _from_above(row)))
    if nrounds and n >= LEAST_FITTED_COUNT:
        fits = [_fitted(scaled, order, list(range(2, FITTED_NVALUES + 1)), nrounds)]
        if row:
            fits.append(_fitted(scaled, best, _neighbours(row), nrounds))
        fit = min(fits)
        if fit.cost < best.cost - best.cost // TAPS_SAVING:
            best = fit
    is_worth_taps = best.cost + TAPS_COST // n < order.cost - order.cost // TAPS_SAVING
    return best.predictor if is_worth_taps else order.predictor
