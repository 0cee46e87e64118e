"""Decode the body of a records payload. docs/format.md defines it."""

from huffpress.engine import records_limits as limits
from huffpress.engine.limits import TEXT
from huffpress.engine.python.records.decimals import quotient_word
from huffpress.engine.python.records.prediction import guess, reach_of
from huffpress.engine.python.records.words import field_bytes, in_float_order, word_at
from huffpress.engine.python.structured.body import WORD, BodyReader
from huffpress.engine.python.structured.integers import read_integers, signed, unzigzag
from huffpress.engine.records_limits import BYTES_FORM, DECIMAL_FORM, DIFFERENCE_FORM, FLOAT_FORM
from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes

MAX_TERM = 1 << 51  # of a quotient


def _require(condition: bool) -> None:
    if not condition:
        raise CodingError("a field is out of range")


def _between(body: BodyReader, least: int, most: int) -> int:
    number = body.varint(most)
    _require(number >= least)
    return number


def _predicted(body: BodyReader, n: int) -> list[int]:
    """A sequence of integers, which holds residuals if there are taps."""
    ntaps = body.varint(limits.MAX_NTAPS)
    if not ntaps:
        return read_integers(body, n)
    taps = tuple((_between(body, 2, n), unzigzag(body.varint())) for _ in range(ntaps))
    shift, base, step = body.varint(limits.MAX_SHIFT), unzigzag(body.varint()), body.varint()
    predictor = limits.Predictor(shift, taps)
    reach = reach_of(predictor)
    numbers: list[int] = []
    for i, residual in enumerate(read_integers(body, n)):
        numbers.append(guess(numbers, i, predictor, reach) + unzigzag(residual) & WORD)
    return [base + step * number & WORD for number in numbers]


def _values(body: BodyReader, n: int) -> list[int]:
    table = read_integers(body, body.varint(min(n, limits.MAX_TABLE_SIZE)))
    numbers = _predicted(body, n)
    if not table:
        return numbers
    if max(numbers) >= len(table):
        raise CodingError("an index is out of range")
    return [table[index] for index in numbers]


def _decimal_words(body: BodyReader, n: int, width: int, big_endian: bool) -> list[int]:
    _require(width in (4, 8))
    divisor = _between(body, 1, MAX_TERM)
    numerators = [signed(value) for value in _values(body, n)]
    words = []
    for numerator, note in zip(numerators, read_integers(body, n), strict=True):
        _require(-MAX_TERM <= numerator < MAX_TERM)
        if note:
            words.append(quotient_word(numerator, divisor, width) + unzigzag(note - 1))
        else:
            words.append(word_at(body.take(TEXT, width), 0, width, big_endian))
    return words


def _field(body: BodyReader, records: memoryview, size: int, offset: int) -> tuple[int, bytes]:
    """The width of the field at an offset, and its bytes from all records."""
    n = len(records) // size
    form, width = body.varint(DIFFERENCE_FORM), _between(body, 1, size - offset)
    if form == BYTES_FORM:
        return width, body.take(TEXT, n * width)
    _require(width in (1, 2, 3, 4, 8))
    big_endian = bool(body.varint(1))
    if form == DECIMAL_FORM:
        words = _decimal_words(body, n, width, big_endian)
    elif form == DIFFERENCE_FORM:
        first = offset - _between(body, width, offset)
        others = (word_at(records, first + i * size, width, big_endian) for i in range(n))
        words = [value + other for value, other in zip(_values(body, n), others, strict=True)]
    elif form == FLOAT_FORM:
        words = [in_float_order(value, width) for value in _values(body, n)]
    else:
        words = _values(body, n)
    return width, b"".join(field_bytes(word, width, big_endian) for word in words)


def records_decode(parts: Bytes, sizes: tuple[int, ...], out: memoryview) -> None:
    body = BodyReader(parts, sizes)
    while out:
        size = _between(body, 1, limits.MAX_RECORD_SIZE)
        n = _between(body, 1, min(len(out) // size, limits.MAX_NRECORDS))
        records, out = out[: n * size], out[n * size :]
        offset = 0
        while offset < size:
            width, column = _field(body, records, size, offset)
            for k in range(width):
                records[offset + k :: size] = column[k::width]
            offset += width
    body.close()
