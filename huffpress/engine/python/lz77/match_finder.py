"""The match finder of the lazy and the optimal parser, after zstd's row finder.

A hash of the next few bytes picks a bucket of the latest positions that had it. Each comes with a
tag of eight more bits of the hash, which rules out most false candidates without a look at their
bytes. Positions enter the tables in batches, and each keeps what its buckets held as its row of
candidates.
"""

from collections import defaultdict
from typing import NamedTuple

from huffpress.engine.python.lz77.matching import Table, hash_of, key_at

TAG_NBITS = 8
BATCH_SIZE = 256  # positions that enter the tables together, so that the cache misses overlap
CATCH_UP = 16  # of the positions that a long match jumps over, the last so many still enter
FAR_KEY_SIZE, FAR_NBITS = 32, 17
FULL_SIZE_NBITS, MAX_SPARE_NBITS = 19, 10  # below 512 KiB, tables halve with the block, ten times


class TableShape(NamedTuple):
    key_size: int  # in bytes
    width: int  # the entries of a bucket
    nbits: int  # that pick a bucket


class MatchFinder:
    def __init__(self, data: bytes, shape: list[TableShape]) -> None:
        self._data, self._shape = data, shape
        self._spare = min(max(FULL_SIZE_NBITS + 1 - len(data).bit_length(), 0), MAX_SPARE_NBITS)
        self._buckets: dict[tuple[int, int], list[tuple[int, int]]] = {}
        self._far = Table(8, FAR_NBITS - self._spare)
        self._batch = range(0)
        self._rows: dict[int, list[list[int]]] = {}

    def candidates(self, here: int) -> list[list[int]]:
        """For each table, the distances worth trying, nearest first. `here` never goes back."""
        if here >= self._batch.stop:
            first = max(self._batch.stop, here - CATCH_UP)
            self._batch = range(first, min(first + BATCH_SIZE, len(self._data) - FAR_KEY_SIZE))
            self._fill()
        return [list(filter(None, distances)) for distances in self._rows[here]]

    def _fill(self) -> None:
        """Enter a batch, and note what each position met. A distance of 0 stands for none."""
        self._rows = defaultdict(list)
        hashes = {}
        for key_size, width, nbits in self._shape:
            for here in self._batch:
                key = key_at(self._data, here, key_size)
                hashes[here] = hash_of(key, min(key_size, 8), nbits - self._spare + TAG_NBITS)
                slot, tag = divmod(hashes[here], 1 << TAG_NBITS)
                bucket = self._buckets.get((key_size, slot), [(0, 0)] * width)
                distances = [here - source if other == tag else 0 for source, other in bucket]
                self._rows[here].append(distances)
                self._buckets[key_size, slot] = [(here, tag), *bucket[:-1]]
        self._offer_far_copy(max(self._batch, key=lambda here: hashes[here] % (1 << 24)))

    def _offer_far_copy(self, chosen: int) -> None:
        """Buckets forget within a megabyte or so. To find far copies too, one position of the
        batch, chosen by its content, enters a table of its own. What it meets is offered to all."""
        source = self._far.look_up(key_at(self._data, chosen, FAR_KEY_SIZE), chosen)
        if chosen - self._batch.start <= source < self._batch.start:
            for row in self._rows.values():
                row[-1][-1] = chosen - source
