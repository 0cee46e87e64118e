"""Many entries in little memory. As objects they would take twenty times their headers' size."""

import struct
from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator

from huffpress.archive.format import Header, Place
from huffpress.archive.parser import Entry

_ROW = struct.Struct("<QQQ QIII BIIQ")  # the fields of the entry, its place and its header


class EntryList:
    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self._rows = bytearray()
        for entry in entries:
            self.append(entry)

    def append(self, entry: Entry) -> None:
        place, *block = entry.header
        self._rows += _ROW.pack(entry.number, entry.position, entry.offset, *place, *block)

    def __len__(self) -> int:
        return len(self._rows) // _ROW.size

    def __getitem__(self, index: int) -> Entry:
        number, position, offset, *fields = _ROW.unpack_from(self._rows, index * _ROW.size)
        place, block = fields[: len(Place._fields)], fields[len(Place._fields) :]
        return Entry(number, position, offset, Header(Place(*place), *block))

    def __iter__(self) -> Iterator[Entry]:
        return map(self.__getitem__, range(len(self)))


class SortedEntries:
    """Entries sorted by a key. Those with equal keys stay in the order of the file."""

    def __init__(self, entries: EntryList, key: Callable[[Entry], int]) -> None:
        self._entries, self._keys = entries, array("Q", map(key, entries))
        self._order = array("Q", sorted(range(len(entries)), key=self._keys.__getitem__))

    def __iter__(self) -> Iterator[Entry]:
        return map(self._entries.__getitem__, self._order)

    def _if_keyed(self, rank: int, key: int) -> Entry | None:
        found = 0 <= rank < len(self._order) and self._keys[self._order[rank]] == key
        return self._entries[self._order[rank]] if found else None

    def last(self, key: int) -> Entry | None:
        """The last entry in the file that has this key."""
        return self._if_keyed(bisect_right(self._order, key, key=self._keys.__getitem__) - 1, key)

    def first_after(self, key: int, position: int) -> Entry | None:
        """The first entry after this position that has this key."""
        rank = bisect_right(
            self._order, (key, position), key=lambda i: (self._keys[i], self._entries[i].position)
        )
        return self._if_keyed(rank, key)
