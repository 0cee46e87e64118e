"""Write the values of a field: perhaps as indexes into a table, and then predicted."""

from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import GREEDY, ONE_BIT
from huffpress.engine.records_limits import MAX_TABLE_SIZE
from huffpress.methods import Effort, integers
from huffpress.methods.integers import Integers, zigzag
from huffpress.methods.records import predictors
from huffpress.methods.records.reading import as_array
from huffpress.methods.streams import Body

TABLE_SHARE = 3  # a table has at most one entry for so many values
TABLE_SAVING = 50  # a table takes time, so it must save one part in so many


class Sequence(NamedTuple):
    """Values, and the order that suits them."""

    values: bytes
    step: int
    scaled: bytes  # values whose differences count in steps
    order: predictors.Choice


def _sequence(values: bytes) -> Sequence:
    step, scaled = engine.active.rescale(values)
    return Sequence(values, step, scaled, predictors.best_order(scaled))


def _tabulated(plain: Sequence) -> tuple[Integers, Sequence] | None:
    """The table and the indexes, if they are smaller."""
    n = len(as_array(plain.values))
    found = engine.active.tabulate(plain.values, min(n // TABLE_SHARE, MAX_TABLE_SIZE))
    if not found:
        return None
    table, indexes = integers.cheapest(as_array(found[0]), 2), _sequence(found[1])
    cost = indexes.order.cost + 8 * ONE_BIT * table.estimate // n
    is_smaller = cost < plain.order.cost - plain.order.cost // TABLE_SAVING
    return (table, indexes) if is_smaller else None


def _nrounds(effort: Effort) -> int:
    """How often the weights of a predictor are fitted."""
    return 0 if effort.strategy == GREEDY else 4 if effort.sorts else 2


def write_values(body: Body, values: bytes, effort: Effort) -> None:
    sequence = _sequence(values)
    might_pay = sequence.order.cost and (
        effort.strategy > GREEDY or engine.active.looks_sparse(sequence.scaled)
    )
    if might_pay and (found := _tabulated(sequence)):
        table, sequence = found
        body.describe(len(table.values))
        table.write(body)
    else:
        body.describe(0)

    predictor = predictors.best_predictor(sequence.scaled, sequence.order, _nrounds(effort))
    if predictor in predictors.ORDERS:
        body.describe(0)
        Integers(as_array(sequence.values), predictors.ORDERS.index(predictor), 0).write(body)
        return
    body.describe(len(predictor.taps))
    for distance, weight in predictor.taps:
        body.describe(distance, zigzag(weight))
    body.describe(predictor.shift, zigzag(as_array(sequence.values)[0]), sequence.step)
    Integers(as_array(engine.active.predict(sequence.scaled, predictor)), 0, 0).write(body)
