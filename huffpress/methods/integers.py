"""A sequence of integers as parts of a body. engine/python/structured/integers.py has the steps."""

from typing import NamedTuple

from huffpress import engine
from huffpress.methods.streams import Body


def zigzag(number: int) -> int:
    """How a description holds a signed number: 0, -1, 1, -2 and so on as 0, 1, 2, 3."""
    return 2 * number if number >= 0 else -2 * number - 1


class Integers(NamedTuple):
    """A sequence, and how to code it."""

    values: memoryview  # of the format "I" or "q"
    order: int  # how often differences are taken
    estimate: int  # of the coded size, in bytes

    def write(self, body: Body) -> None:
        if not self.values:
            return
        base, step, top_nbits, bins, extra_bits = engine.active.integers_encode(
            self.values, self.values.itemsize, self.order
        )
        body.describe(zigzag(base), step)
        if step:
            body.describe(self.order, top_nbits, len(extra_bits))
            body.bins.append(bins)
            body.extra_bits.append(extra_bits)


def cheapest(values: memoryview, max_order: int) -> Integers:
    """The coding that a sample favours, the lowest order among equals."""
    if not values:
        return Integers(values, 0, 0)
    costs = engine.active.integer_costs(values, values.itemsize, max_order)
    least = min(costs)
    return Integers(values, costs.index(least), least)
