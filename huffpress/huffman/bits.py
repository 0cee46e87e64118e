"""Bit streams as archives hold them: bytes fill from their lowest bit, and so do numbers."""

from bitarray import bitarray
from bitarray.util import ba2int, int2ba

from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes


def new_bits(initial: int | str = 0) -> bitarray:
    """So many zeros, or the bits of a string, in the order of an archive."""
    return bitarray(initial, endian="little")


def number_bits(value: int, nbits: int) -> bitarray:
    return int2ba(value, nbits, endian="little") if nbits else new_bits()


def unary_bits(value: int) -> bitarray:
    """So many zeros and then a one."""
    return new_bits("0" * value + "1")


class BitReader:
    """Reads a payload from its start. Reading past the end is an error."""

    def __init__(self, payload: Bytes) -> None:
        self.bits = bitarray(buffer=payload, endian="little")
        self.position = 0

    def take(self, nbits: int) -> bitarray:
        start = self.position
        self.position += nbits
        if self.position > len(self.bits):
            raise CodingError("the payload ends early")
        return self.bits[start : self.position]

    def number(self, nbits: int) -> int:
        return ba2int(self.take(nbits)) if nbits else 0

    def unary(self) -> int:
        """The number of zeros before the next one."""
        one = self.bits.find(1, self.position)
        nzeros = (one if one >= 0 else len(self.bits)) - self.position
        self.take(nzeros + 1)
        return nzeros

    def finish(self) -> int:
        """Skip the zeros that pad the stream to a whole byte. Return its size in bytes."""
        if self.take(-self.position % 8).any():
            raise CodingError("stray bits after the last code word")
        return self.position // 8
