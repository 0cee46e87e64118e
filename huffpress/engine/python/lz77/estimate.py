"""Estimate the size of a repeats payload by parsing a few windows of the block.

A sample that is compressed alone misses the repeats that lie far apart. So one position in every
`stride` before a window enters two hash tables, and so does every position just before it. Long
keys find copies however far away. Short keys find what is near or common. The window is then parsed
greedily, and its literals, tokens and distances are counted.
"""

from huffpress.engine.limits import ESTIMATE_MIN_SIZE, ONE_BIT
from huffpress.engine.python.counting import count, estimate
from huffpress.engine.python.lz77 import token_of
from huffpress.engine.python.lz77.matching import Table, key_at, word_at
from huffpress.engine.python.sampling import SAMPLE_SYMBOL_COST, place_in_part
from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes

WINDOW_SIZE = 384
WARM_UP_SIZE = 384  # so that a window meets the line or the record before it
SIZE_PER_WINDOW, MIN_NWINDOWS, MAX_NWINDOWS = 49152, 4, 32
SHORT_KEY_SIZE, LONG_KEY_SIZE = 4, 16
SHORTEST = 4
OVERREAD = 16  # the kernel reads so far past a window


class _Estimator:
    def __init__(self, data: bytes, table_nbits: int) -> None:
        self._data = data
        self._shorts, self._longs = Table(SHORT_KEY_SIZE, table_nbits), Table(8, table_nbits)
        self._latest = 1  # distance
        self._literals, self._tokens, self._distances = bytearray(), bytearray(), bytearray()
        self._extra_nbits = 0

    def remember_short(self, here: int) -> int:
        return self._shorts.look_up(word_at(self._data, here), here)

    def remember_long(self, here: int) -> None:
        self._longs.look_up(key_at(self._data, here, LONG_KEY_SIZE), here)

    def _length(self, here: int, distance: int, end: int) -> int:
        data, stop = self._data, here
        while stop < end and data[stop] == data[stop - distance]:
            stop += 1
        return stop - here

    def _copies(self, start: int, end: int) -> dict[int, int]:
        """The bytes of a window that lie in a long match, each with its distance."""
        data, copies, here = self._data, {}, start
        while here + LONG_KEY_SIZE <= end:
            source = self._longs.look_up(key_at(data, here, LONG_KEY_SIZE))
            distance = here - source
            length = self._length(here, distance, end) if source < start else 0
            if length >= LONG_KEY_SIZE:
                first, floor = here, max(start, distance)
                while first > floor and data[first - 1] == data[first - 1 - distance]:
                    first -= 1
                copies.update(dict.fromkeys(range(first, here + length), distance))
                here += length - LONG_KEY_SIZE
            here += 1
        return copies

    def _count_match(self, run: int, length: int, distance: int) -> None:
        self._tokens.append(token_of(run, length))
        if distance == self._latest:
            self._distances.append(0)
        else:
            self._distances.append(distance.bit_length())
            self._extra_nbits += distance.bit_length() - 1

    def parse_window(self, start: int) -> None:
        end = start + WINDOW_SIZE
        copies = self._copies(start, end)
        here = anchor = start
        while here < end:
            near = max(here - self.remember_short(here), 0)
            offers = filter(None, (self._latest, near, copies.get(here)))
            lengths = {distance: self._length(here, distance, end) for distance in offers}
            distance, length = max(lengths.items(), key=lambda offer: offer[1])
            if length < SHORTEST:
                self._literals.append(self._data[here])
                here += 1
                continue
            if here + length < end:  # a match belongs to the window in which it ends
                self._count_match(here - anchor, length, distance)
            self._latest = distance
            here = anchor = here + length

    def literal_cost(self) -> int:
        return estimate(count(self._literals), SAMPLE_SYMBOL_COST)

    def match_cost(self) -> int:
        streams = self._tokens, self._distances
        coded = sum(estimate(count(stream), SAMPLE_SYMBOL_COST) for stream in streams)
        return coded + self._extra_nbits * ONE_BIT


def estimate_repeats(data: Bytes) -> int:
    """About the size of the payload that greedy parsing gives, for ESTIMATE_MIN_SIZE or more."""
    if len(data) < ESTIMATE_MIN_SIZE:
        raise CodingError("sizes do not add up")
    half_nbits = len(data).bit_length() // 2
    stride = (1 << half_nbits - 3) - 3  # odd, so that it meets every byte of an array's elements
    nwindows = min(max(len(data) // SIZE_PER_WINDOW, MIN_NWINDOWS), MAX_NWINDOWS)
    estimator, indexed = _Estimator(bytes(data), half_nbits + 4), 0
    for window in range(nwindows):
        warm_up = place_in_part(len(data), nwindows, window, WARM_UP_SIZE + WINDOW_SIZE + OVERREAD)
        start = warm_up + WARM_UP_SIZE
        while indexed < start:
            estimator.remember_short(indexed)
            estimator.remember_long(indexed)
            indexed += stride
        for here in range(warm_up, start):
            estimator.remember_short(here)
        estimator.parse_window(start)
    # A full search finds longer matches, so fewer: as many at 16 KiB, and 10 in 14 at 4 MiB.
    cost = estimator.literal_cost() + estimator.match_cost() * 10 // (max(half_nbits, 7) + 3)
    return cost * len(data) // (8 * ONE_BIT * nwindows * WINDOW_SIZE)
