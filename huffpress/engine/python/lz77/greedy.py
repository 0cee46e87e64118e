"""Greedy parsing over two hash tables, which is the idea of zstd's "double fast" strategy.

One table holds the last position of each key of eight bytes, and one that of each shorter key. At
each position the parser takes the first of these that matches:

1. the latest distance, one byte on;
2. the long key's last position;
3. the short key's last position, unless the long key matches one byte on.

The match is extended both ways, and a few of the positions that it covers enter the tables.
"""

from huffpress.engine.python.lz77 import Match
from huffpress.engine.python.lz77.matching import Parser, Table, word_at

MIN_TABLE_NBITS = 10
MAX_TABLE_NBITS = 16  # a larger table of long keys saved 0.7% and took a tenth longer
SMALL_SIZE = 1 << 17  # below this, distances are cheap enough for matches of four bytes
SHORTEST = 4  # three bytes seldom pay for a new distance
SKIP_SHIFT, MAX_SKIP = 7, 63  # each 128 bytes without a match lengthen the step by one


class GreedyParser(Parser):
    """A search with two tables: long keys find long matches, and short keys the rest."""

    lookahead = 17

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        # A slot for every other byte. Four times as many saved 0.4% and took a tenth longer.
        nbits = min(max((len(data) - 1).bit_length() - 1, MIN_TABLE_NBITS), MAX_TABLE_NBITS)
        self._longs = Table(8, nbits)
        self._shorts = Table(4 if len(data) < SMALL_SIZE else 5, nbits)

    def _search(self, matches: list[Match], most: int, here: int, limit: int) -> int:
        while here < limit and len(matches) < most:
            candidate = self._candidate(here)
            if candidate is None:
                # Skip ahead where nothing matches. The step starts afresh now and then, so that
                # it cannot keep missing the positions that entered the tables earlier.
                here += 1 + ((here - self.anchor) >> SKIP_SHIFT & MAX_SKIP)
                continue
            start, distance = candidate
            end = start + self._length(start, distance)
            if end - start < SHORTEST:
                here += 2
                continue
            self._add(matches, start, end, distance)
            if end < limit and len(matches) < most:  # a few of the places that it jumps over
                for position in here + 1, here + 2, end - 1:
                    self._visit(self._longs, position)
                    self._visit(self._shorts, position)
            while self.anchor < limit and len(matches) < most and self._can_go_back():
                self._go_back(matches)
            here = self.anchor
        return here

    def _visit(self, table: Table, position: int) -> int:
        return table.look_up(word_at(self._data, position), position)

    def _agree(self, position: int, distance: int) -> bool:
        source = position - distance
        return self._data[position : position + SHORTEST] == self._data[source : source + SHORTEST]

    def _candidate(self, here: int) -> tuple[int, int] | None:
        """The start and distance of the most promising match here, or one byte on."""
        long, short = self._visit(self._longs, here), self._visit(self._shorts, here)
        if self._agree(here + 1, self._latest):
            return here + 1, self._latest
        if long < here:
            return here, here - long
        if short >= here:
            return None
        long = self._visit(self._longs, here + 1)
        return (here, here - short) if long >= here else (here + 1, here + 1 - long)

    def _can_go_back(self) -> bool:
        """Does the distance before the latest match again at once, as in a table of records?
        Not where a run of one byte begins: a distance of 1 will cover that whole."""
        return self._agree(self.anchor, self._second_latest) and not self._agree(self.anchor + 2, 1)

    def _go_back(self, matches: list[Match]) -> None:
        self._latest, self._second_latest = self._second_latest, self._latest
        self._slack = 0
        self._visit(self._longs, self.anchor)
        self._visit(self._shorts, self.anchor)
        end = self.anchor + self._length(self.anchor, self._latest)
        matches.append(Match(0, end - self.anchor, self._latest))
        self.anchor = end
