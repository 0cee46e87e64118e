"""What every search for matches needs. None of it is format: a reader takes any matches."""

from abc import ABC, abstractmethod

from huffpress.engine.python.lz77 import Match

MULTIPLIER = 0x9E3779B185EBCA87
SALT_MULTIPLIER = 0x27D4EB2F
WORD, HALF_WORD = (1 << 64) - 1, (1 << 32) - 1
SPAN_SIZE = 1 << 20  # of the search for one section, which bounds the memory for its literals
REPLACEMENT_SLACK = 2  # literals that cost less than a match with a new distance


def word_at(data: bytes, position: int, size: int = 8) -> int:
    return int.from_bytes(data[position : position + size], "little")


def key_at(data: bytes, position: int, size: int) -> int:
    """The words of a long key are folded into one."""
    key = word_at(data, position, min(size, 8))
    for offset in range(8, size, 8):
        key = key * MULTIPLIER & WORD ^ word_at(data, position + min(offset, size - 8))
    return key


def hash_of(key: int, size: int, nbits: int) -> int:
    return (key * MULTIPLIER << 64 - 8 * size & WORD) >> 64 - nbits


class Table:
    """Where each key, a few bytes of the data, was last seen. Keys may share a slot.

    A slot holds the position plus a salt, which is a hash of the key's first four bytes. Taking
    away the salt of another key nearly always leaves too large a position, which rules it out.
    """

    def __init__(self, key_size: int, nbits: int) -> None:
        self._key_size, self._nbits = key_size, nbits
        self._slots = [0] * (1 << nbits)

    def look_up(self, key: int, remember: int | None = None) -> int:
        """Return where a key seems to have been seen, and perhaps remember a new position."""
        slot, salt = hash_of(key, self._key_size, self._nbits), key * SALT_MULTIPLIER
        seen_at = (self._slots[slot] - salt) & HALF_WORD
        if remember is not None:
            self._slots[slot] = (remember + salt) & HALF_WORD
        return seen_at


class Parser(ABC):
    """Turns a block into matches, a section at a time."""

    lookahead: int  # no search starts in so many last bytes

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._latest = self._second_latest = 1  # distances
        self._slack = 0  # a match that starts at most so much later replaces the last one
        self.anchor = 0  # where the last match ended

    def parse(self, most: int) -> list[Match]:
        """Up to `most` matches for the next section. The anchor is left at its end."""
        matches: list[Match] = []
        last = len(self._data) - self.lookahead
        here = self._search(matches, most, max(self.anchor, 1), min(last, self.anchor + SPAN_SIZE))
        self.anchor = here if here < last else len(self._data)
        return matches

    @abstractmethod
    def _search(self, matches: list[Match], most: int, here: int, limit: int) -> int:
        """Add matches that start before the limit, and return how far the search came."""

    def _length(self, here: int, distance: int) -> int:
        data, end = self._data, here
        while end < len(data) and data[end] == data[end - distance]:
            end += 1
        return end - here

    def _back(self, here: int, distance: int, most: int) -> int:
        """How many of the bytes before a match belong to it too."""
        data, start, floor = self._data, here, max(here - most, distance)
        while start > floor and data[start - 1] == data[start - 1 - distance]:
            start -= 1
        return here - start

    def _add(self, matches: list[Match], start: int, end: int, distance: int) -> None:
        """Extend a match backwards. If it then covers the last one, or nearly, it replaces it.

        Greedy parsing often takes a short match just before a long one. Replacing it makes text 3
        to 12% smaller, and takes almost no time.
        """
        run, length, _ = matches[-1] if matches else (0, 0, 0)
        last_start = self.anchor - length
        start -= self._back(start, distance, start - (last_start - run))
        if matches and start <= last_start + self._slack:
            matches.pop()
            self.anchor, self._latest = last_start - run, self._second_latest
        start = max(start, self.anchor)
        matches.append(Match(start - self.anchor, end - start, distance))
        self.anchor = end
        self._slack = 0 if distance == self._latest else REPLACEMENT_SLACK
        if distance != self._latest:
            self._latest, self._second_latest = distance, self._latest
