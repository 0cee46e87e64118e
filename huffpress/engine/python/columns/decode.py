"""Decode a columns body: make each column's cells, and join them into rows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from huffpress.engine import limits
from huffpress.engine.limits import (
    BY_FIRST_COLUMN,
    BY_NOVELTY,
    DICTIONARY_COLUMN,
    NUMBERS_COLUMN,
    PLAIN_INDEXES,
    TEMPLATES_COLUMN,
    TEXT,
    TEXT_COLUMN,
)
from huffpress.engine.python.columns import LITERAL_SHAPE, MAX_NDIGITS
from huffpress.engine.python.columns.printing import Hole, cut_template, is_shape, print_number
from huffpress.engine.python.structured.body import WORD, BodyReader
from huffpress.engine.python.structured.integers import read_integers, unzigzag
from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes

ENTRIES_SHARE = 4  # all entries together have at most so many times the block's bytes
BAD_FIELD, BAD_SIZE = "a field is out of range", "sizes do not add up"


def _require(condition: object, cause: str) -> None:
    if not condition:
        raise CodingError(cause)


class Column(NamedTuple):
    cells: Iterable[bytes]  # made on demand, so that their total can be checked as they come
    indexes: list[int] | None = None
    numbers: list[int] | None = None


class Decoder:
    def __init__(self, body: BodyReader, block_size: int) -> None:
        self._body = body
        self._entries_left = ENTRIES_SHARE * block_size  # in bytes
        self._holes_left = block_size // 2

    def column(self, kind: int, n: int, earlier: list[Column]) -> Column:
        if kind == TEXT_COLUMN:
            return Column(self._text(n))
        nentries = self._body.varint(min(n, limits.MAX_NENTRIES))
        _require(nentries, BAD_FIELD)
        is_dictionary = kind == DICTIONARY_COLUMN
        inner_kind = self._body.varint(TEMPLATES_COLUMN) if is_dictionary else TEXT_COLUMN
        inner = self.column(inner_kind, nentries, [])
        entries = []
        for entry in inner.cells:
            self._entries_left -= len(entry)
            _require(self._entries_left >= 0, BAD_SIZE)
            entries.append(entry)
        indexes = self._indexes(n, earlier)
        _require(max(indexes) < nentries, "an index is out of range")
        if kind == NUMBERS_COLUMN:
            return self._numbers(entries, indexes, earlier)
        if kind == TEMPLATES_COLUMN:
            return Column(self._templates(entries, indexes), indexes)
        numbers = inner.numbers and [inner.numbers[index] for index in indexes]
        return Column(map(entries.__getitem__, indexes), indexes, numbers)

    def _text(self, n: int) -> Iterator[bytes]:
        body = self._body
        prefix_size, suffix_size = body.varint(), body.varint()
        terminator, size = bytes([body.varint(255)]), body.varint()
        prefix, suffix = body.take(TEXT, prefix_size), body.take(TEXT, suffix_size)
        *middles, rest = body.take(TEXT, size).split(terminator, n)
        _require(len(middles) == n, "the payload ends early")
        _require(not rest, BAD_SIZE)
        return (prefix + middle + suffix for middle in middles)

    def _indexes(self, n: int, earlier: list[Column]) -> list[int]:
        style = self._body.varint(BY_FIRST_COLUMN - 1 + len(earlier))
        keys = earlier[style - BY_FIRST_COLUMN].indexes if style >= BY_FIRST_COLUMN else [0] * n
        if keys is None:
            raise CodingError(BAD_FIELD)
        codes = read_integers(self._body, n)
        if style == PLAIN_INDEXES:
            return codes
        indexes = []
        last: dict[int, int] = {}  # the index in the last row with each key
        fresh = 0  # the first index that has not been reached
        for code, key in zip(codes, keys, strict=True):
            if style == BY_NOVELTY:
                index = code - 1 if code else fresh
            elif code == 0:
                index = last.get(key, fresh)
            else:
                index = code - 2 if code > 1 else fresh
            last[key] = index
            indexes.append(index)
            fresh = max(fresh, index + 1)
        return indexes

    def _numbers(self, shapes: list[bytes], indexes: list[int], earlier: list[Column]) -> Column:
        ndecimals = self._body.varint(MAX_NDIGITS)
        _require(all(is_shape(shape, ndecimals) for shape in shapes), BAD_FIELD)
        place = self._body.varint(len(earlier))
        reference = earlier[place - 1].numbers if place else [0] * len(indexes)
        if reference is None:
            raise CodingError(BAD_FIELD)
        values = read_integers(self._body, self._body.varint(len(indexes)))
        rows = [row for row, index in enumerate(indexes) if shapes[index][0] != LITERAL_SHAPE]
        _require(len(rows) == len(values), BAD_SIZE)
        numbers = [0] * len(indexes)
        for row, value in zip(rows, values, strict=True):
            numbers[row] = value + reference[row] & WORD
        pairs = zip(indexes, numbers, strict=True)
        cells = (print_number(shapes[index], number, ndecimals) for index, number in pairs)
        return Column(cells, indexes, numbers)

    def _templates(self, entries: list[bytes], indexes: list[int]) -> Iterator[bytes]:
        templates = list(map(cut_template, entries))
        own_count = self._body.varint()
        with_holes = [index for index, (_, holes) in enumerate(templates) if holes]
        counts = dict(zip(with_holes, read_integers(self._body, len(with_holes)), strict=True))
        _require(all(1 <= count <= len(indexes) for count in counts.values()), BAD_FIELD)
        holes = [(index, hole) for index in with_holes for hole in templates[index][1]]
        self._holes_left -= sum(counts[index] for index, _ in holes)
        _require(self._holes_left >= 0, BAD_SIZE)

        own = [read_integers(self._body, counts[k]) for k, _ in holes if counts[k] >= own_count]
        nshared = sum(counts[k] for k, _ in holes if counts[k] < own_count)
        own_sequences, shared = iter(own), iter(read_integers(self._body, nshared))
        fillings: list[list[tuple[Hole, Iterator[int]]]] = [[] for _ in templates]
        for index, hole in holes:
            if counts[index] >= own_count:
                values = next(own_sequences)
            else:
                values = [next(shared) for _ in range(counts[index])]
            if hole.holds_differences:
                values = [total & WORD for total in accumulate(map(unzigzag, values))]
            fillings[index].append((hole, iter(values)))
        uses = Counter(indexes)
        _require(all(uses[index] == count for index, count in counts.items()), BAD_SIZE)
        return (
            templates[index][0] + b"".join(hole.print(next(rest)) for hole, rest in fillings[index])
            for index in indexes
        )


def _strays(body: BodyReader, nrows: int, block_size: int) -> dict[int, bytearray]:
    """What stands before each row, and at nrows what comes last."""
    n = body.varint(nrows + 1)
    gaps, sizes = read_integers(body, n), read_integers(body, n)
    _require(sum(gaps) <= nrows and sum(sizes) <= block_size, BAD_SIZE)
    strays: dict[int, bytearray] = {}
    for row, size in zip(accumulate(gaps), sizes, strict=True):
        strays.setdefault(row, bytearray()).extend(body.take(TEXT, size))
    return strays


def columns_join(parts: Bytes, sizes: tuple[int, ...], out: memoryview) -> None:
    body = BodyReader(parts, sizes)
    nrows = body.varint(len(out))
    ncolumns = body.varint(min(len(out) // nrows, limits.MAX_NCOLUMNS) if nrows else 0)
    _require(ncolumns or not nrows, BAD_FIELD)
    strays = _strays(body, nrows, len(out))
    decoder = Decoder(body, len(out))
    columns: list[Column] = []
    for _ in range(ncolumns):
        columns.append(decoder.column(body.varint(DICTIONARY_COLUMN), nrows, columns))
    body.close()

    block = bytearray()
    sources = [iter(column.cells) for column in columns]
    for row in range(nrows):
        block += strays.get(row, b"")
        for source in sources:
            block += next(source)
            _require(len(block) <= len(out), BAD_SIZE)
    block += strays.get(nrows, b"")
    _require(len(block) == len(out), BAD_SIZE)
    out[:] = block
