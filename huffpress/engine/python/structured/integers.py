"""Sequences of integers, as bins and extra bits.

1. Subtract a base, and divide by the greatest common divisor, the step.
2. Take differences, as often as the order says, and map them to unsigned numbers by zigzag.
3. Split each of these residuals into a bin and extra bits. The bin is one byte, for the
   residual's bit length and its top bits. The extra bits are the rest, and are close to noise.

All arithmetic is modulo 2^64.
"""

from array import array
from collections import Counter
from itertools import accumulate, pairwise
from math import gcd

from huffpress.engine.limits import BINS, EXTRA_BITS, MAX_ORDER, MAX_TOP_NBITS, ONE_BIT
from huffpress.engine.python.counting import scaled_log2
from huffpress.engine.python.structured.body import WORD, BodyReader
from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes

SAMPLE_NRUNS, SAMPLE_RUN = 16, 64  # a sample is so many runs of neighbouring values
BIN_COST = 6 * ONE_BIT  # about what each bin in use adds to a tree's header


def signed(number: int) -> int:
    """The number from -2^63 to 2^63 - 1 that is the same modulo 2^64."""
    return (number + (1 << 63) & WORD) - (1 << 63)


def zigzag(number: int) -> int:
    """Map 0, -1, 1, -2 and so on to 0, 1, 2, 3."""
    number = signed(number)
    return 2 * number if number >= 0 else -2 * number - 1


def unzigzag(number: int) -> int:
    return -(number + 1) // 2 if number & 1 else number // 2


def integers_in(values: Bytes, width: int) -> list[int]:
    """Integers in the machine's byte order: unsigned of 4 bytes, or signed of 8."""
    return array("I" if width == 4 else "q", bytes(values)).tolist()


def _residuals(values: list[int], order: int) -> tuple[int, int, list[int]]:
    """The base, the step and the residuals. If all values are equal, the step is 0."""
    base = values[0] if order else min(values)
    distances = [signed(value - base) if order else value - base for value in values]
    step = gcd(*distances)
    if not step:
        return base, 0, []
    numbers = [distance // step for distance in distances]
    for _ in range(order):
        numbers = [after - before for before, after in pairwise([0, *numbers])]
    return base, step, [zigzag(number) for number in numbers] if order else numbers


def top_nbits_for(residuals: list[int]) -> int:
    """The most top bits with which the bins of these residuals still fit in a byte."""
    length = max(residuals).bit_length()
    return max(nbits for nbits in range(MAX_TOP_NBITS + 1) if length - nbits + 1 << nbits <= 256)


def split(residual: int, top_nbits: int) -> tuple[int, int]:
    """A residual's bin, and the number of its extra bits."""
    nbits = max(residual.bit_length() - top_nbits - 1, 0)
    return (nbits << top_nbits) + (residual >> nbits), nbits


def integers_encode(values: Bytes, width: int, order: int) -> tuple[int, int, int, bytes, bytes]:
    """Return the base, the step, the number of top bits, the bins and the extra bits."""
    base, step, residuals = _residuals(integers_in(values, width), order)
    if not step:
        return base, 0, 0, b"", b""
    top_nbits = top_nbits_for(residuals)
    bins, extra = bytearray(), bytearray()
    pending = npending = 0
    for residual in residuals:
        bin_number, nbits = split(residual, top_nbits)
        bins.append(bin_number)
        pending |= residual % (1 << nbits) << npending
        npending += nbits
        while npending >= 8:
            extra.append(pending & 255)
            pending >>= 8
            npending -= 8
    if npending:
        extra.append(pending)
    return base, step, top_nbits, bytes(bins), bytes(extra)


def _cost(residuals: list[int], total: int) -> int:
    """The size in bytes of `total` residuals like these: the entropy of their bins, a tree, and
    the extra bits. Bins cost less than a bit if one dominates, since repeats then codes them."""
    top_nbits, n = top_nbits_for(residuals), len(residuals)
    bins, sizes = zip(*(split(residual, top_nbits) for residual in residuals), strict=True)
    counts = Counter(bins).values()
    entropy = n * scaled_log2(n) - sum(count * scaled_log2(count) for count in counts)
    cost = entropy + sum(sizes) * ONE_BIT
    return (cost * total // n + len(counts) * BIN_COST) // (8 * ONE_BIT)


def integer_costs(values: Bytes, width: int, max_order: int) -> list[int]:
    """Estimate the coded size, in bytes, under each order from 0 to max_order."""
    numbers = sample = integers_in(values, width)
    run = len(numbers)
    if len(numbers) > SAMPLE_NRUNS * SAMPLE_RUN:
        run = SAMPLE_RUN
        starts = (k * (len(numbers) // SAMPLE_NRUNS) for k in range(SAMPLE_NRUNS))
        sample = [number for start in starts for number in numbers[start : start + run]]
    costs = []
    for order in range(max_order + 1):
        _, step, residuals = _residuals(sample, order)
        njumps = order if run > order else 0  # the first residuals of a run are not typical
        typical = [residual for i, residual in enumerate(residuals) if i % run >= njumps]
        costs.append(_cost(typical, len(numbers)) + order if step else 0)
    return costs


def read_integers(body: BodyReader, n: int) -> list[int]:
    """Take a sequence of n integers from the body. They come out from 0 to 2^64 - 1."""
    if not n:
        return []
    base, step = unzigzag(body.varint()), body.varint()
    if not step:
        return [base & WORD] * n
    order, top_nbits, extra_size = body.varint(MAX_ORDER), body.varint(MAX_TOP_NBITS), body.varint()
    bins, extra = body.take(BINS, n), body.take(EXTRA_BITS, extra_size)
    numbers, position = [], 0
    for bin_number in bins:
        nbits = max(bin_number >> top_nbits, 1) - 1
        if nbits + top_nbits >= 64:
            raise CodingError("a field is out of range")
        bits = int.from_bytes(extra[position // 8 : position // 8 + 9], "little") >> position % 8
        numbers.append(bin_number - (nbits << top_nbits) << nbits | bits % (1 << nbits))
        position += nbits
    if position > 8 * extra_size:
        raise CodingError("the payload ends early")
    if (position + 7) // 8 != extra_size:
        raise CodingError("sizes do not add up")
    if position % 8 and extra[-1] >> position % 8:
        raise CodingError("stray bits after the last code word")
    if order:
        numbers = [unzigzag(number) for number in numbers]
    for _ in range(order):
        numbers = list(accumulate(numbers))
    return [base + step * number & WORD for number in numbers]


def integers_decode(body: Bytes, sizes: tuple[int, ...], n: int) -> bytes:
    """Decode a body that is one sequence, as integers of 8 bytes."""
    reader = BodyReader(body, sizes)
    values = read_integers(reader, n)
    reader.close()
    return array("Q", values).tobytes()
