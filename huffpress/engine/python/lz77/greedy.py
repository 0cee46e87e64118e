"""Greedy parsing over two hash tables, which is the idea of zstd's "double fast" strategy.

None of this is format: a reader takes any matches.
"""

from huffpress.engine.python.lz77 import Match

MULTIPLIER = 0x9E3779B185EBCA87
SALT_MULTIPLIER = 0x27D4EB2F
WORD, HALF_WORD = (1 << 64) - 1, (1 << 32) - 1
MIN_TABLE_NBITS = 8
MAX_TABLE_NBITS = 16  # a larger table of long keys saved 0.7% and took a tenth longer
SMALL_SIZE = 1 << 17  # below this, distances are cheap enough for matches of four bytes
LOOKAHEAD = 17  # no search starts in the last bytes
SPAN_SIZE = 1 << 20  # of the search for one section, which bounds the memory for its literals
SHORTEST = 4  # three bytes seldom pay for a new distance
SKIP_SHIFT, MAX_SKIP = 7, 63  # each 128 bytes without a match lengthen the step by one
SWALLOW_SLACK = 2  # literals that cost less than a match with a new distance


class Table:
    """Where each key, a few bytes of the data, was last seen. Keys may share a slot.

    A slot holds the position plus a salt, which is a hash of the key's first four bytes. Taking
    away a stranger's salt nearly always leaves too large a position, which exposes it.
    """

    def __init__(self, key_size: int, nbits: int) -> None:
        self._multiplier, self._shift = MULTIPLIER << 64 - 8 * key_size, 64 - nbits
        self._slots = [0] * (1 << nbits)

    def look_up(self, key: int, remember: int | None = None) -> int:
        """Return where a key seems to have been seen, and perhaps remember a new position."""
        slot, salt = (key * self._multiplier & WORD) >> self._shift, key * SALT_MULTIPLIER
        seen_at = (self._slots[slot] - salt) & HALF_WORD
        if remember is not None:
            self._slots[slot] = (remember + salt) & HALF_WORD
        return seen_at


def word_at(data: bytes, position: int, size: int = 8) -> int:
    return int.from_bytes(data[position : position + size], "little")


class Finder:
    """A greedy search with two tables: long keys find long matches, and short keys the rest."""

    def __init__(self, data: bytes) -> None:
        nbits = min(max(len(data).bit_length(), MIN_TABLE_NBITS), MAX_TABLE_NBITS)
        self._data = data
        self._longs = Table(8, nbits)
        self._shorts = Table(4 if len(data) < SMALL_SIZE else 5, nbits)
        self._latest = self._second_latest = 1  # distances
        self._slack = 0
        self.anchor = 0  # where the last match ended

    def find(self, most: int) -> list[Match]:
        """Up to `most` matches for the next section. The anchor is left at its end."""
        matches: list[Match] = []
        here, limit = max(self.anchor, 1), min(len(self._data) - LOOKAHEAD, self.anchor + SPAN_SIZE)
        while here < limit and len(matches) < most:
            if not (candidate := self._candidate(here)):
                # Hurry where nothing matches. The step starts afresh now and then, so that
                # it cannot keep missing the places that were remembered on an earlier pass.
                here += 1 + ((here - self.anchor) >> SKIP_SHIFT & MAX_SKIP)
                continue
            start, distance = candidate
            end = self._end_of_match(start, distance)
            if end - start < SHORTEST:
                here += 2
                continue
            self._add(matches, start, end, distance)
            if end < limit and len(matches) < most:  # a few of the places that it jumps over
                self._visit(self._longs, here + 2)
                self._visit(self._shorts, here + 2)
                self._visit(self._longs, end - 2)
                self._visit(self._shorts, end - 1)
            while self.anchor < limit and len(matches) < most and self._can_go_back():
                self._go_back(matches)
            here = self.anchor
        self.anchor = here if here + LOOKAHEAD < len(self._data) else len(self._data)
        return matches

    def _visit(self, table: Table, position: int) -> int:
        return table.look_up(word_at(self._data, position), position)

    def _agree(self, position: int, distance: int) -> bool:
        source = position - distance
        return self._data[position : position + SHORTEST] == self._data[source : source + SHORTEST]

    def _end_of_match(self, end: int, distance: int) -> int:
        data = self._data
        while end < len(data) and data[end] == data[end - distance]:
            end += 1
        return end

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

    def _add(self, matches: list[Match], start: int, end: int, distance: int) -> None:
        """Extend a match backwards. If it then covers the last one, or nearly, it replaces it.

        That undoes the worst of greed, and makes text 3 to 12% smaller for almost no time.
        """
        run, length, _ = matches[-1] if matches else (0, 0, 0)
        last_start = self.anchor - length
        floor, data = max(last_start - run, distance), self._data
        while start > floor and data[start - 1] == data[start - 1 - distance]:
            start -= 1
        if matches and start <= last_start + self._slack:
            matches.pop()
            self.anchor, self._latest = last_start - run, self._second_latest
        start = max(start, self.anchor)
        matches.append(Match(start - self.anchor, end - start, distance))
        self.anchor, self._slack = end, 0
        if distance != self._latest:
            self._latest, self._second_latest, self._slack = distance, self._latest, SWALLOW_SLACK

    def _can_go_back(self) -> bool:
        """Does the distance before the latest match again at once, as in a table of records?
        Not where a run of one byte begins: a distance of 1 will cover that whole."""
        return self._agree(self.anchor, self._second_latest) and not self._agree(self.anchor + 2, 1)

    def _go_back(self, matches: list[Match]) -> None:
        self._latest, self._second_latest, self._slack = self._second_latest, self._latest, 0
        self._visit(self._longs, self.anchor)
        self._visit(self._shorts, self.anchor)
        end = self._end_of_match(self.anchor, self._latest)
        matches.append(Match(0, end - self.anchor, self._latest))
        self.anchor = end
