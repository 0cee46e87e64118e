"""Count bytes, and estimate their coded size in integers so that all machines agree."""

from collections import Counter
from collections.abc import Sequence

from huffpress.engine.limits import ONE_BIT
from huffpress.runtime.buffers import Bytes


def count(data: Bytes) -> list[int]:
    """How often each of the 256 byte values occurs."""
    counts = Counter(bytes(data))
    return [counts[byte] for byte in range(256)]


def scaled_log2(number: int) -> int:
    """ONE_BIT * log2(number): the leading bit's place, and a polynomial in the next 15 bits."""
    whole = number.bit_length() - 1
    fraction = (number << 15 >> whole) - 32768
    bend = fraction * (32768 - fraction) >> 14
    slope = 28755 - (fraction * (15632 - (fraction * 5314 >> 15)) >> 15)
    return whole * ONE_BIT + 2 * fraction + (bend * slope >> 16)


def estimate(counts: Sequence[int], symbol_cost: int) -> int:
    """About the cost of Huffman-coding these counts, plus symbol_cost for each one in use.

    This is the entropy, except that a symbol that makes up over half of the data costs the
    one whole bit that a Huffman code must give it.
    """
    used = sorted(filter(None, counts))
    cost = len(used) * symbol_cost
    if len(used) < 2:
        return cost
    total = sum(used)
    if 2 * used[-1] > total:
        cost += total * ONE_BIT
        total -= used.pop()
    return cost + total * scaled_log2(total) - sum(n * scaled_log2(n) for n in used)
