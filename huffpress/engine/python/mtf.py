"""Move-to-front coding (Ryabko, 1980; Bentley, Sleator, Tarjan and Wei, 1986).

Runs of rank 0 are written in Wheeler's run-length code, as bzip2 writes them. The cautious rule
is the variant known as MTF-2, by Balkenhol and Shtarkov.
"""

from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes

ESCAPE = 255


def _promote(recent: bytearray, rank: int, cautious: bool, after_run: bool) -> None:
    """Move to front or, by the cautious rule, let no stray byte displace the one there."""
    recent.insert(1 if cautious and (rank > 1 or after_run) else 0, recent.pop(rank))


def _run_digits(run: int) -> list[int]:
    """The digits 1 and 2 as symbols 0 and 1, lowest first: run + 1 in binary, less its top bit."""
    return [run + 1 >> place & 1 for place in range((run + 1).bit_length() - 1)]


def mtf_encode(data: bytes, cautious: bool) -> bytes:
    """Replace each byte by its rank among the recent ones, and runs of rank 0 by their digits.

    Rank r is symbol r + 1, except that ranks 254 and 255 are ESCAPE and then 0 or 1.
    """
    recent, symbols, run = bytearray(range(256)), bytearray(), 0
    for byte in data:
        rank = recent.index(byte)
        if rank == 0:
            run += 1
            continue
        symbols.extend(_run_digits(run))
        symbols.extend([rank + 1] if rank + 1 < ESCAPE else [ESCAPE, rank + 1 - ESCAPE])
        _promote(recent, rank, cautious, after_run=run > 0)
        run = 0
    return bytes(symbols) + bytes(_run_digits(run))


def mtf_decode(symbols: Bytes, size: int, cautious: bool) -> bytes:
    recent, data, digit_worth = bytearray(range(256)), bytearray(), 1
    remaining = iter(symbols)
    for symbol in remaining:
        if symbol < 2:
            byte, run = recent[0], digit_worth << symbol
            digit_worth *= 2
        else:
            rank = symbol - 1 + (next(remaining, 256) if symbol == ESCAPE else 0)
            if rank > 255:
                raise CodingError("an index is out of range")
            byte = recent[rank]
            _promote(recent, rank, cautious, digit_worth > 1)
            run = digit_worth = 1
        if len(data) + run > size:
            raise CodingError("sizes do not add up")
        data += bytes([byte]) * run
    if len(data) < size:
        raise CodingError("sizes do not add up")
    return bytes(data)
