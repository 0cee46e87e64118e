"""The tree walk: symbols to and from their code words' bits, grouped by node.

For each inner node, in preorder, the stream holds one bit (left or right) for every symbol
that passes through it. A complete subtree of height h holds h-bit leaf numbers instead: the
same number of bits in one pass. A leaf is the complete subtree of height 0.

This is a Huffman-shaped wavelet tree, which Marcin Żukowski's PivCo-Huffman applies to compression.
"""

from bitarray import bitarray

from huffpress.huffman.bits import BitReader, new_bits
from huffpress.huffman.canonical import depths_of
from huffpress.huffman.tree import Tree

STRIP_SIZE = 32768  # symbols that go down the tree together; they should stay in the cache
BYTES = bytes(range(256))


class Shape:
    """A full tree, as the depths of its leaves. A subtree is a range of leaf numbers."""

    def __init__(self, depths: list[int], first: int = 0, depth: int = 0) -> None:
        self.first = first
        self.height = depths[first] - depth
        self.end = first + (1 << self.height)
        self.children: tuple[Shape, Shape] | None = None
        if depths[first : self.end].count(depths[first]) != 1 << self.height:
            left = Shape(depths, first, depth + 1)
            right = Shape(depths, left.end, depth + 1)
            self.children, self.end = (left, right), right.end


def split(data: bytes, pivot: int) -> tuple[bitarray, bytes, bytes]:
    """Part the bytes below the pivot from the rest, and note which went where."""
    bits = new_bits()
    bits.pack(data.translate(bytes(pivot).ljust(256, b"\1")))
    return bits, data.translate(None, BYTES[pivot:]), data.translate(None, BYTES[:pivot])


def merge(bits: bitarray, left: bytes, right: bytes) -> bytes:
    """Undo split: take from left for a 0 bit and from right for a 1 bit."""
    sides = iter(left), iter(right)
    return bytes([next(sides[bit]) for bit in bits])


def resize_numbers(bits: bitarray, size: int, old_nbits: int, new_nbits: int) -> bitarray:
    """Write `size` numbers with more or fewer bits each."""
    resized = new_bits(size * new_nbits)
    for place in range(min(old_nbits, new_nbits)):
        resized[place::new_nbits] = bits[place::old_nbits]
    return resized


def encode_node(node: Shape, data: bytes, out: bitarray) -> None:
    if not data:
        return
    if node.children:
        left, right = node.children
        bits, left_data, right_data = split(data, right.first)
        out += bits
        encode_node(left, left_data, out)
        encode_node(right, right_data, out)
    else:
        numbers = data.translate(BYTES[-node.first :] + BYTES[: -node.first])  # minus first
        out += resize_numbers(bitarray(buffer=numbers, endian="little"), len(data), 8, node.height)


def decode_node(node: Shape, reader: BitReader, size: int) -> bytes:
    if not size:
        return b""
    if node.children:
        left, right = node.children
        bits = reader.take(size)
        left_data = decode_node(left, reader, bits.count(0))
        return merge(bits, left_data, decode_node(right, reader, bits.count(1)))
    numbers = resize_numbers(reader.take(size * node.height), size, node.height, 8)
    return numbers.tobytes().translate(BYTES[node.first :] + BYTES[: node.first])  # plus first


def encode_symbols(tree: Tree[int], data: bytes, out: bitarray) -> None:
    """Rename the symbols to their leaf numbers, so that one comparison splits a node."""
    depths = depths_of(tree)
    root = Shape(list(depths.values()))
    data = data.translate(bytes.maketrans(bytes(iter(depths)), BYTES[: len(depths)]))
    for start in range(0, len(data), STRIP_SIZE):
        encode_node(root, data[start : start + STRIP_SIZE], out)


def decode_symbols(tree: Tree[int], reader: BitReader, size: int) -> bytes:
    depths = depths_of(tree)
    root = Shape(list(depths.values()))
    strips = [
        decode_node(root, reader, min(size - start, STRIP_SIZE))
        for start in range(0, size, STRIP_SIZE)
    ]
    return b"".join(strips).translate(bytes(iter(depths)).ljust(256))
