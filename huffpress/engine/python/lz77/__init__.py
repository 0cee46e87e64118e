"""LZ77 (Ziv and Lempel, 1977), for the repeats method: bytes that occurred before become matches.

A payload is a run of sections. A section holds five streams, each Huffman-coded on its own:

    literals    the bytes that no match covers
    tokens      for each match, its run of literals and its length, as far as they fit in a byte
    runs        what a run has beyond that
    lengths     what a length has beyond that
    distances   for each match, which recent distance it has, or the size of a new one

The remaining bits of new distances are as good as random, and follow uncoded.
"""

from typing import NamedTuple

# The format.
NSTREAMS = 5
RUN_NBITS, LONG_RUN = 3, 7
MIN_LENGTH, LONG_LENGTH = 3, 31
NRECENT = 16
MAX_LOW_NBITS, MAX_EXTRA_NBITS = 3, 24
FIRST_NESTED_FLAG = 4
NUMBER_GOES_ON, NUMBER_BASE, NUMBER_MAX_SIZE = 224, 32, 5


class Match(NamedTuple):
    """Copy `run` bytes from the literals, then `length` bytes from `distance` back."""

    run: int
    length: int
    distance: int


def number_bytes(number: int) -> bytes:
    """A number is the sum of byte i times 32^i. It ends with its first byte below 224."""
    if number < NUMBER_GOES_ON:
        return bytes([number])
    rest, digit = divmod(number - NUMBER_GOES_ON, NUMBER_BASE)
    return bytes([NUMBER_GOES_ON + digit]) + number_bytes(rest)


def token_of(run: int, length: int) -> int:
    return min(run, LONG_RUN) | min(length - MIN_LENGTH, LONG_LENGTH) << RUN_NBITS


def distance_code(distance: int, low_nbits: int) -> tuple[int, int, int]:
    """A new distance's code holds its bit length and its low bits, which in arrays and tables
    are far from random. Return it, the bits between, and how many those are."""
    high, low = divmod(distance + (1 << low_nbits) - 1, 1 << low_nbits)
    nbits = high.bit_length() - 1
    return NRECENT + (nbits << low_nbits | low), high - (1 << nbits), nbits
