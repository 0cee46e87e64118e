"""Find the size of records, and their fields, from the bytes alone.

Bytes resemble those one record earlier, which gives the size. Every field that could start at each
offset then gets a price, and the cheapest way to cover a record with fields is its layout.
"""

from typing import NamedTuple

from huffpress.engine.limits import MAX_WIDTH, ONE_BIT
from huffpress.engine.python.records.costs import SURVEY_RUN, field_cost, plain_byte_cost
from huffpress.engine.python.records.periods import MAX_GAP, PERIOD_RUN, period_costs
from huffpress.engine.records_limits import MAX_RECORD_SIZE
from huffpress.runtime.buffers import Bytes

SIZE_NRUNS = 128
LEAST_NRECORDS = 2 * SURVEY_RUN
# A period must cost so much less than the last one to be no accident: about four deviations.
PERIOD_MARGIN = SIZE_NRUNS * PERIOD_RUN * MAX_GAP // 24
SHORT_SIZE = 32

# Each is a width, and whether the field is big-endian.
FIELD_TYPES = (1, False), *((width, is_big) for width in (2, 3, 4, 8) for is_big in (False, True))
FIELD_COST = ONE_BIT * 2 // 5  # a field takes time, so it must save this much in each record
FIELD_NBITS = 320  # about the size of a field's description and tree
NOISE_COST = 15 * ONE_BIT // 2  # a field whose top byte costs this much is noise throughout
MAX_PIXEL_SIZE, LEAST_NCHANNELS = 4, 3
LEAST_CHANNEL_COST = 3 * ONE_BIT // 2  # a byte that costs less hardly varies
MAX_CHANNEL_COST = 6 * ONE_BIT  # and one that costs more may be the low end of a number
PIXEL_SHARE = 10  # channels may cost one part in so many more than other fields


class Option(NamedTuple):
    """A field that could start at some offset."""

    price: int  # its cost, and what speaks against it
    width: int
    big_endian: bool
    cost: int


def _margin(size: int) -> int:
    """Long records are many to choose from and slow to price, so they must be more certain."""
    return PERIOD_MARGIN * (2 if size > SHORT_SIZE else 1)


def _best_periods(costs: dict[int, int], bar: int) -> list[int]:
    """The sizes that cost clearly less than the bar, and than each shorter one of them."""
    sizes = []
    for size, cost in costs.items():
        if cost + _margin(size) < bar:
            sizes.append(size)
            bar = cost
    return sizes


def record_sizes(data: Bytes) -> list[int]:
    """The likeliest size, after a divisor of it that fits too. Empty if there is no period."""
    longest = min(MAX_RECORD_SIZE, max(len(data) - MAX_WIDTH, 0) // LEAST_NRECORDS)
    costs = dict(enumerate(period_costs(data, longest, SIZE_NRUNS), 1))
    mean = sum(costs.values()) // max(longest, 1)
    sizes = _best_periods(costs, mean)
    if sizes == [1]:  # neighbouring bytes are alike in padding too, and in floats such as 0.3
        dips = {
            size: costs[size]
            for size in range(2, longest)
            if size <= MAX_WIDTH or costs[size] < costs[1]
            if costs[size] + PERIOD_MARGIN < min(costs[size - 1], costs[size + 1])
        }
        sizes += _best_periods(dips, mean)[-1:]
    return [size for size in sizes if sizes[-1] % size == 0][-2:]


def _options(data: Bytes, size: int) -> list[list[Option]]:
    """For each offset in a record, the fields that could start there. They may reach into the next
    record."""
    byte_costs = [field_cost(data, size, offset, 1, False) for offset in range(size)]
    overhead = FIELD_COST + FIELD_NBITS * ONE_BIT * size // len(data)

    def option(offset: int, width: int, big_endian: bool) -> Option:
        ends = byte_costs[offset], byte_costs[(offset + width - 1) % size]
        lowest_byte_cost, top_byte_cost = reversed(ends) if big_endian else ends
        if width == 1:
            cost = top_byte_cost
        elif top_byte_cost >= NOISE_COST:
            cost = 8 * width * ONE_BIT
        else:
            cost = field_cost(data, size, offset, width, big_endian)
        price = cost + overhead
        if cost and width < size and not lowest_byte_cost:  # it may be the top of another field
            price += overhead // 2
        if width == 3:  # it is the rarest, so it loses a tie
            price += overhead // 8
        return Option(price, width, big_endian, cost)

    types = [(width, big_endian) for width, big_endian in FIELD_TYPES if width <= size]
    return [[option(offset, *each) for each in types] for offset in range(size)]


def _cover(options: list[list[Option]], start: int) -> tuple[int, int, list[Option]]:
    """By dynamic programming, the least price of a record that begins at `start`. Return it, the
    start, and the fields."""
    size = len(options)
    totals = [0] * (size + 1)  # the price of the record from each offset on
    firsts = {}
    for offset in reversed(range(size)):
        fitting = (each for each in options[(start + offset) % size] if offset + each.width <= size)
        first = firsts[offset] = min(
            fitting, key=lambda each: each.price + totals[offset + each.width]
        )
        totals[offset] = first.price + totals[offset + first.width]
    fields, offset = [], 0
    while offset < size:
        fields.append(firsts[offset])
        offset += firsts[offset].width
    return totals[0], start, fields


def _is_pixel(channels: list[Option], fields: list[Option]) -> bool:
    """Do several single bytes vary, none of them as noise, and cost about what the fields do?
    They then stay apart, so that each can predict the next."""
    costs = [channel.cost for channel in channels]
    if len(costs) > MAX_PIXEL_SIZE or max(costs) > MAX_CHANNEL_COST:
        return False
    fields_cost = sum(field.cost for field in fields)
    nvarying = sum(cost > LEAST_CHANNEL_COST for cost in costs)
    return nvarying >= LEAST_NCHANNELS and sum(costs) <= fields_cost + fields_cost // PIXEL_SHARE


def find_fields(data: Bytes, size: int) -> tuple[int, int, int, list[tuple[int, bool, int]]]:
    """Return the price of a record, the cost of its bytes under a Huffman code each, where the
    first record begins, and each field's width, byte order and cost.

    Some field begins within any MAX_WIDTH bytes, so a record is tried from each of those.
    """
    options = _options(data, size)
    price, start, fields = min(_cover(options, start) for start in range(min(size, MAX_WIDTH)))
    channels = [each[0] for each in options]
    if _is_pixel(channels, fields):
        start, fields = 0, channels
    plain_cost = sum(plain_byte_cost(data, size, offset) for offset in range(size))
    return (
        price,
        plain_cost,
        start,
        [(field.width, field.big_endian, field.cost) for field in fields],
    )
