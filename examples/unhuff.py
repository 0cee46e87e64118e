#!/usr/bin/env python3
"""Restore a huffpress archive with nothing but Python 3.11 or later.

    python3 unhuff.py < notes.txt.huf > notes.txt

It reads every method and verifies every checksum. It holds one block at a time, and writes a block
only once its checksum is right. It is slow: it writes about 1 MB a second, so a gigabyte takes a
quarter of an hour. An archive of level 9 takes twice as long, and up to 750 MB of memory.
"""

# This file is also meant to be read, as the definition of the format beside docs/format.md. It
# shares no code with huffpress, and is plain wherever it could be fast. It is built from the bottom
# up: the hash, bit streams, trees, the methods, the container, the command. Each `require` is a
# rule of the format.

import argparse
import json
import re
import struct
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from io import BytesIO
from itertools import accumulate, islice
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple, TypeAlias


class FormatError(Exception):
    """The input breaks a rule of the format."""


def require(condition: object, problem: str) -> None:
    if not condition:
        raise FormatError(problem)


def little(value: int, nbytes: int) -> bytes:
    """A number as bytes. All numbers of the format are unsigned and little-endian."""
    return value.to_bytes(nbytes, "little")


def number_at(data: bytes | bytearray, offset: int, nbytes: int) -> int:
    return int.from_bytes(data[offset : offset + nbytes], "little")


# ---- The hash: Yann Collet's XXH3 with 64 bits and seed 0, with its specification's constants ----

MASK32 = 2**32 - 1
MASK64 = 2**64 - 1
PRIME32_1, PRIME32_2, PRIME32_3 = 0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D
PRIME64_1, PRIME64_2, PRIME64_3 = 0x9E3779B185EBCA87, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9
PRIME64_4, PRIME64_5 = 0x85EBCA77C2B2AE63, 0x27D4EB2F165667C5
PRIME_MX1, PRIME_MX2 = 0x165667919E3779F9, 0x9FB21C651E98DF25
SECRET = bytes.fromhex("""
    b8fe6c3923a44bbe 7c01812cf721ad1c ded46de9839097db 7240a4a4b7b3671f
    cb79e64eccc0e578 825ad07dccff7221 b8084674f743248e e03590e6813a264c
    3c2852bb91c300cb 88d0658b1b532ea3 71644897a20df94e 3819ef46a9deacd8
    a8fa763fe39c343f f9dcbbc7c70b4f1d 8a51e04bcdb45931 c89f7ec9d9787364
    eac5ac8334d3ebc3 c581a0fffa1363eb 170ddd51b7f0da49 d316552629d4689e
    2b16be587d47a1fc 8ff8b8d17ad031ce 45cb3a8f95160428 afd7fbcabb4b407e
""")


def secret(offset: int) -> int:
    return number_at(SECRET, offset, 8)


def rotate_left(value: int, nbits: int) -> int:
    return (value << nbits | value >> (64 - nbits)) & MASK64


def folded_product(a: int, b: int) -> int:
    """The two halves of a product of 128 bits, combined."""
    product = a * b
    return (product & MASK64) ^ (product >> 64)


def mix_16_bytes(data: bytes, offset: int, secret_offset: int) -> int:
    first = number_at(data, offset, 8) ^ secret(secret_offset)
    second = number_at(data, offset + 8, 8) ^ secret(secret_offset + 8)
    return folded_product(first, second)


def avalanche(value: int) -> int:
    value &= MASK64
    value = (value ^ value >> 37) * PRIME_MX1 & MASK64
    return value ^ value >> 32


def hash_up_to_3(data: bytes) -> int:
    if data:
        value = data[-1] | len(data) << 8 | data[0] << 16 | data[len(data) // 2] << 24
        value ^= number_at(SECRET, 0, 4) ^ number_at(SECRET, 4, 4)
    else:
        value = secret(56) ^ secret(64)
    value = (value ^ value >> 33) * PRIME64_2 & MASK64
    value = (value ^ value >> 29) * PRIME64_3 & MASK64
    return value ^ value >> 32


def hash_up_to_8(data: bytes) -> int:
    value = number_at(data[-4:] + data[:4], 0, 8) ^ secret(8) ^ secret(16)
    value = (value ^ rotate_left(value, 49) ^ rotate_left(value, 24)) * PRIME_MX2 & MASK64
    value = (value ^ ((value >> 35) + len(data))) * PRIME_MX2 & MASK64
    return value ^ value >> 28


def hash_up_to_16(data: bytes) -> int:
    low = number_at(data, 0, 8) ^ secret(24) ^ secret(32)
    high = number_at(data, len(data) - 8, 8) ^ secret(40) ^ secret(48)
    swapped = int.from_bytes(little(low, 8), "big")
    return avalanche(len(data) + swapped + high + folded_product(low, high))


def hash_up_to_128(data: bytes) -> int:
    total = len(data) * PRIME64_1
    for i in range((len(data) + 31) // 32):
        total += mix_16_bytes(data, 16 * i, 32 * i)
        total += mix_16_bytes(data, len(data) - 16 * (i + 1), 32 * i + 16)
    return avalanche(total)


def hash_up_to_240(data: bytes) -> int:
    total = len(data) * PRIME64_1
    for offset in range(0, 128, 16):
        total += mix_16_bytes(data, offset, offset)
    total = avalanche(total)
    for offset in range(128, len(data) - 15, 16):
        total += mix_16_bytes(data, offset, offset - 125)
    return avalanche(total + mix_16_bytes(data, len(data) - 16, 119))


def hash_long(data: bytes) -> int:
    """Stripes of 64 bytes are added to eight sums, which are scrambled after every 16 stripes."""
    sums = [PRIME32_3, PRIME64_1, PRIME64_2, PRIME64_3, PRIME64_4, PRIME32_2, PRIME64_5, PRIME32_1]

    def add_stripe(offset: int, secret_offset: int) -> None:
        words = struct.unpack_from("<8Q", data, offset)
        keys = struct.unpack_from("<8Q", SECRET, secret_offset)
        for lane in range(8):
            keyed = words[lane] ^ keys[lane]
            sums[lane] += words[lane ^ 1] + (keyed & MASK32) * (keyed >> 32)

    for stripe in range((len(data) - 1) // 64):
        add_stripe(64 * stripe, 8 * (stripe % 16))
        if stripe % 16 == 15:
            for lane in range(8):
                value = sums[lane] & MASK64
                sums[lane] = (value ^ value >> 47 ^ secret(128 + 8 * lane)) * PRIME32_1
    add_stripe(len(data) - 64, 121)
    merged = b"".join(little(value & MASK64, 8) for value in sums)
    total = len(data) * PRIME64_1
    for offset in range(0, 64, 16):
        total += mix_16_bytes(merged, offset, offset + 11)
    return avalanche(total)


def hash64(data: bytes) -> int:
    """XXH3 has one formula for each range of lengths."""
    if len(data) <= 3:
        return hash_up_to_3(data)
    if len(data) <= 8:
        return hash_up_to_8(data)
    if len(data) <= 16:
        return hash_up_to_16(data)
    if len(data) <= 128:
        return hash_up_to_128(data)
    if len(data) <= 240:
        return hash_up_to_240(data)
    return hash_long(data)


def hash32(data: bytes) -> int:
    return hash64(data) & MASK32


# ---- Bit streams ----


class Bits:
    """A bit stream. Bytes fill from their lowest bit, and numbers come lowest bit first."""

    def __init__(self, data: bytes) -> None:
        highest_first = f"{int.from_bytes(data, 'little'):0{8 * len(data)}b}" if data else ""
        self.bits = highest_first[::-1]  # a "0" or a "1" for each bit, in stream order
        self.at = 0

    def take(self, nbits: int) -> str:
        self.at += nbits
        require(self.at <= len(self.bits), "the payload ends early")
        return self.bits[self.at - nbits : self.at]

    def number(self, nbits: int) -> int:
        return int(self.take(nbits)[::-1] or "0", 2)

    def take_bytes(self, nbytes: int) -> bytes:
        return little(self.number(8 * nbytes), nbytes)

    def unary(self) -> int:
        """The number of zeros before the next one."""
        zeros = 0
        while self.take(1) == "0":
            zeros += 1
        return zeros

    def align(self) -> None:
        """A stream ends with zero bits up to a whole byte."""
        require(self.number(-self.at % 8) == 0, "the padding is not zero")


# ---- Trees ----

# A leaf is its symbol, a byte value. An inner node is a pair: 0 leads left, and 1 leads right.
Tree: TypeAlias = int | tuple["Tree", "Tree"]
MAX_DEPTH = 255  # which 256 distinct leaves cannot exceed


def read_transitions(bits: Bits) -> Tree:
    """The nodes in preorder: 0 for an inner node, or 1 and the symbol for a leaf."""
    seen = set()

    def node(depth: int) -> Tree:
        require(depth <= MAX_DEPTH, "the tree is too deep")
        if bits.number(1) == 0:
            return node(depth + 1), node(depth + 1)
        symbol = bits.number(8)
        require(symbol not in seen, "two leaves have the same symbol")
        seen.add(symbol)
        return symbol

    return node(0)


def canonical_tree(depths: dict[int, int]) -> Tree:
    """The one tree that a depth for each symbol stands for.

    The leaves of each depth form complete subtrees, one for each power of two in their number.
    These stand from left to right by the depth of their root, and then by height. The symbols of
    each depth fill its leaves in ascending order."""
    require(all(1 <= d <= MAX_DEPTH for d in depths.values()), "a depth is out of range")
    kraft_sum = sum(2 ** (MAX_DEPTH - depth) for depth in depths.values())
    require(kraft_sum == 2**MAX_DEPTH, "the depths make no tree")
    counts = Counter(depths.values())
    subtrees = sorted(
        (depth - height, height)
        for depth, count in counts.items()
        for height in range(9)
        if count & 2**height
    )
    leaf_depths = [root + height for root, height in subtrees for _ in range(2**height)]
    symbols = {d: sorted(symbol for symbol in depths if depths[symbol] == d) for d in counts}

    def node(depth: int) -> Tree:
        if depth < leaf_depths[0]:
            return node(depth + 1), node(depth + 1)
        del leaf_depths[0]
        return symbols[depth].pop(0)

    return node(0)


def read_used_symbols(bits: Bits) -> list[int]:
    """Runs of unused and of used symbols take turns, until they cover all 256."""
    symbols: list[int] = []
    covered = -1  # The first run may be empty, so its length is stored plus one.
    used = False
    while covered < 256:
        nbits = bits.unary()
        run = 2**nbits + bits.number(nbits)
        require(covered + run <= 256, "the runs cover more than 256 symbols")
        if used:
            symbols += range(covered, covered + run)
        covered += run
        used = not used
    return symbols


def read_depths(bits: Bits) -> Tree:
    """The symbols in use, and the step from each one's depth to the next one's.

    The k low bits of all steps come first, and then the rest of each in unary. Steps 0, 1, 2, 3,
    4, ... stand for the differences 0, -1, +1, -2, +2, ..."""
    symbols = read_used_symbols(bits)
    k = bits.number(2)
    lows = [bits.number(k) for _ in symbols]
    depths = {}
    depth = 8
    for symbol, low in zip(symbols, lows, strict=True):
        step = bits.unary() * 2**k + low
        depth += -(step + 1) // 2 if step % 2 else step // 2
        depths[symbol] = depth
    return canonical_tree(depths)


# ---- Shared trees: those that an archive names and does not hold ----

SharedTrees: TypeAlias = dict[int, Tree]  # by identifier

# Each preset is the canonical tree with these depths, for the symbols 0 to 255.
PRESETS = {
    "english": """
        21 21 21 21 21 21 21 21 21 21  8 21 21 21 21 21
        21 21 21 21 21 21 21 21 21 21 21 21 21 21 21 21
         3 15 10 15 17 15 21  9  9  9 11 15  7  8  7  8
         9  9 10 11 11 11 11 12 12 11 10 12 15 15 13 12
        15 10 10 10  8 11 10 10 11  9 11 12 10 10 10 10
        10 13 10  9  8 10 11 10 12 12 14 14 21 14 14 13
        12  4  6  5  5  3  6  6  5  4 10  7  5  6  4  4
         6 11  5  4  4  6  7  6  9  6 10 21 21 21 21 21
        11 21 21 21 21 21 21 21 21 21 21 21 21 21 21 21
        21 21 21 21 21 21 21 21 21 21 21 21 12 12 21 21
        21 16 21 21 21 21 21 21 21 17 21 21 21 17 21 21
        21 21 21 21 21 21 21 21 21 21 17 21 21 21 21 21
        21 21 21 15 21 21 21 21 21 21 21 21 21 21 21 21
        21 21 21 21 21 21 21 21 21 21 21 21 21 21 21 21
        21 21 11 21 21 21 21 21 21 21 21 21 21 21 21 21
        21 21 21 21 21 21 21 21 21 21 21 21 21 20 20 20
    """,
    "french": """
        22 22 22 22 22 22 22 22 22 22  8 22 22 22 22 22
        22 22 22 22 22 22 22 22 22 22 22 22 22 22 22 22
         3 15 14 15 22 15 22  8  9  9 11 15  7  9  7  8
        10 10 11 11 11 12 11 12 12 11 10 12 15 15 14 12
        15 10 11  9  8 11 11 11 12 10 12 13  9 11 10 11
        10 12 11  9 11 10 11 12 12 13 14 14 22 14 15 13
        17  4  6  5  5  3  7  7  7  4  9 10  5  6  4  5
         5  7  4  4  4  5  7  9  8  8  9 22 22 22 22 22
        13 22 22 22 22 22 22 22 22 15 22 22 22 22 22 22
        22 22 22 16 22 22 22 22 22 15 22 22 22 22 22 22
         9 16 13 22 22 22 17 12  9  6 10 10 22 18 14 16
        22 18 22 22 13 22 22 22 22 13 18 10 22 22 22 22
        22 22  9  6 22 16 22 22 22 22 22 22 22 22 22 22
        22 22 22 22 22 22 22 22 22 22 22 22 22 22 22 22
        22 22 14 22 22 22 22 22 22 22 22 22 22 22 22 22
        22 22 22 22 22 22 22 22 22 22 22 22 22 22 21 21
    """,
}


def identifier(tree: Tree) -> int:
    """The hash32 of a tree's transitions, as a bit stream of their own."""

    def transitions(node: Tree) -> str:
        if isinstance(node, int):
            return "1" + f"{node:08b}"[::-1]
        return "0" + transitions(node[0]) + transitions(node[1])

    bits = transitions(tree)
    return hash32(little(int(bits[::-1], 2), (len(bits) + 7) // 8))


@cache
def presets() -> SharedTrees:
    all_depths = [map(int, table.split()) for table in PRESETS.values()]
    trees = [canonical_tree(dict(enumerate(depths))) for depths in all_depths]
    return {identifier(tree): tree for tree in trees}


def leaf_symbol(name: str) -> int:
    """A leaf's name is a visible ASCII character, or a backslash, x and two hexadecimal digits."""
    require(re.fullmatch(r"(?!\\)[!-~]|\\x[0-9a-fA-F]{2}", name), "bad leaf name")
    return ord(name) if len(name) == 1 else int(name[2:], 16)


def parse_side(text: str) -> dict[str, str]:
    """Each parent's child on one side, from `parent,child,,parent,child`."""
    transitions = [transition.split(",") for transition in text.split(",,")]
    require(all(len(names) == 2 and all(names) for names in transitions), "bad transition")
    children = dict(transitions)
    require(len(children) == len(transitions), "a parent has too many children")
    return children


def parse_text_form(text: str) -> Tree:
    """All left transitions, three commas, and all right ones. They hang from a single root."""
    sides = text.removesuffix(",,,").split(",,,")
    require(len(sides) == 2, "three commas must part left from right")
    left, right = map(parse_side, sides)
    require(left.keys() == right.keys(), "a parent lacks a child")
    children = {*left.values(), *right.values()}
    roots = left.keys() - children
    require(len(roots) == 1 and len(children) == 2 * len(left), "the transitions make no tree")
    symbols = set()

    def node(name: str, depth: int) -> Tree:
        require(depth <= MAX_DEPTH, "the tree is too deep")
        if name in left:
            return node(left[name], depth + 1), node(right[name], depth + 1)
        symbol = leaf_symbol(name)
        symbols.add(symbol)
        return symbol

    tree = node(roots.pop(), 0)
    require(len(symbols) == len(left) + 1, "a symbol is repeated or cut off from the root")
    return tree


def read_tree_file(data: bytes) -> Tree:
    """The text form in UTF-8, UTF-16 or UTF-32. White space, U+FEFF and a last U+001A are void."""
    require(len(data) <= 65536, "the tree file is too large")
    try:
        text = data.decode(json.detect_encoding(data))  # JSON tells them apart by the same rule.
    except UnicodeDecodeError:
        raise FormatError("the tree file is not text") from None
    text = "".join(text.replace("\ufeff", "").split())
    return parse_text_form(text.removesuffix("\x1a"))


# ---- Method 0, stored ----


def decode_stored(payload: bytes, size: int) -> bytes:
    """The block itself, or the one byte that it repeats."""
    if len(payload) == 1:
        return payload * size
    require(len(payload) == size, "a stored payload has the wrong size")
    return payload


# ---- Method 1, classic: Huffman coding as textbooks give it ----


def read_classic(bits: Bits, size: int, shared: SharedTrees) -> bytearray:
    """A tree or a shared tree's identifier, and then each byte's path from the root."""
    if bits.number(1):
        wanted = bits.number(32)
        require(wanted in shared, "the shared tree is not at hand; give its file with --tree")
        tree = shared[wanted]
    else:
        tree = read_transitions(bits)
    out = bytearray()
    for _ in range(size):
        node = tree
        while isinstance(node, tuple):
            node = node[bits.number(1)]
        out.append(node)
    return out


# ---- Method 2, huffman: the same code words, with their bits grouped by node ----

STRIP_SIZE = 32768


def complete_leaves(node: Tree) -> list[int] | None:
    """A subtree's leaves from left to right if all are equally deep, or else None."""
    if isinstance(node, int):
        return [node]
    left, right = map(complete_leaves, node)
    if left and right and len(left) == len(right):
        return left + right
    return None


def read_strip(bits: Bits, node: Tree, count: int) -> list[int]:
    """The `count` symbols that pass through a node.

    A complete subtree gives each symbol's leaf by its number. Any other node gives a bit for each
    symbol, then the symbols that went left, and then those that went right."""
    if isinstance(node, int):
        return [node] * count
    if leaves := complete_leaves(node):
        height = len(leaves).bit_length() - 1
        return [leaves[bits.number(height)] for _ in range(count)]
    turns = bits.take(count)
    left = iter(read_strip(bits, node[0], turns.count("0")))
    right = iter(read_strip(bits, node[1], turns.count("1")))
    return [next(left if turn == "0" else right) for turn in turns]


def read_strips(bits: Bits, tree: Tree, count: int) -> bytearray:
    """The symbols of one segment."""
    out = bytearray()
    while len(out) < count:
        out.extend(read_strip(bits, tree, min(STRIP_SIZE, count - len(out))))
    return out


def read_segments(bits: Bits, count: int) -> bytearray:
    """A run of segments with `count` symbols in all. Each is a size, a tree and strips."""
    out = bytearray()
    while len(out) < count:
        remaining = count - len(out)
        if bits.number(1):
            size = remaining
        else:
            size = 1024 * bits.number(14)
            require(0 < size < remaining, "a segment's size is out of range")
        read_tree = read_depths if bits.number(1) else read_transitions
        out += read_strips(bits, read_tree(bits), size)
    return out


def read_huffman_stream(bits: Bits, count: int) -> bytearray:
    """One run of segments, padded to a whole byte. An empty stream takes no bytes."""
    out = read_segments(bits, count)
    bits.align()
    return out


# ---- Method 3, planes: elements of several bytes, with each place coded apart ----

SLICE_SIZE = 65536


def rotate_right(elements: bytearray, width: int) -> None:
    """Rotate the last 16 bits of each element by one, which puts a float's sign back on top."""
    for at in range(width - 2, len(elements), width):
        value = number_at(elements, at, 2)
        elements[at : at + 2] = little(value >> 1 | (value & 1) << 15, 2)


def read_planes(bits: Bits, size: int) -> bytearray:
    """Four fields, the bytes before and after the elements, and then each slice plane by plane.

    Plane p holds byte p of each element. If bit p of `differences` is set, it holds the
    differences between those bytes instead."""
    width, lead, rotated, differences = bits.take_bytes(4)
    require(2 <= width <= 8 and lead < width and lead + width <= size, "bad width or lead")
    require(rotated <= 1 and differences < 2**width, "bad rotated or differences field")
    nelements, tail_size = divmod(size - lead, width)
    out = bytearray(bits.take_bytes(lead))
    tail = bits.take_bytes(tail_size)
    for done in range(0, nelements, SLICE_SIZE):
        count = min(SLICE_SIZE, nelements - done)
        elements = bytearray(count * width)
        for p in range(width):
            plane = read_segments(bits, count)
            if differences & 2**p:
                plane = bytearray(total % 256 for total in accumulate(plane))
            elements[p::width] = plane
        if rotated:
            rotate_right(elements, width)
        out += elements
    return out + tail


# ---- Method 4, sorted: the Burrows-Wheeler transform, then move-to-front ----

GROUP_SIZE = 48


def unrank(rank_symbols: Iterable[int], size: int, cautious: bool) -> bytearray:
    """Undo move-to-front, which must give exactly `size` bytes.

    Symbols 0 and 1 are the digits of a number that says how often the front of the list repeats.
    Any other symbol is a rank in the list plus one, and the byte of that rank moves to the front.
    By the cautious rule it does so only from rank 1 and not after a digit, and else to rank 1."""
    order = list(range(256))
    out = bytearray()
    ndigits = 0
    symbols = iter(rank_symbols)
    for symbol in symbols:
        if symbol <= 1:
            repeats = (symbol + 1) * 2**ndigits
            require(len(out) + repeats <= size, "the ranks give too many bytes")
            out += bytes([order[0]]) * repeats
            ndigits += 1
            continue
        rank = symbol - 1
        if symbol == 255:
            extra = next(symbols, -1)
            require(extra in (0, 1), "symbol 255 must be followed by 0 or 1")
            rank += extra
        byte = order.pop(rank)
        out.append(byte)
        if cautious and (rank > 1 or ndigits):
            order.insert(1, byte)
        else:
            order.insert(0, byte)
        ndigits = 0
    require(len(out) == size, "the ranks give the wrong number of bytes")
    return out


def unsort(column: bytearray, start_rows: Sequence[int], stride: int) -> bytearray:
    """Undo the Burrows-Wheeler transform.

    The rows are the block's suffixes in sorted order, and row 0 is the empty one. The column holds
    the byte before each, but leaves out start row 0, the whole block. So the column in stable
    sorted order gives each row's first byte, and where that byte stood gives the row of the rest.
    Each start row leads to the next `stride` bytes of the block."""
    first_byte = [0]
    row_of_rest = [0]
    for index in sorted(range(len(column)), key=column.__getitem__):
        first_byte.append(column[index])
        row_of_rest.append(index if index < start_rows[0] else index + 1)
    out = bytearray()
    for row in start_rows:
        for _ in range(min(stride, len(column) - len(out))):
            out.append(first_byte[row])
            row = row_of_rest[row]
    return out


def read_groups(bits: Bits, selectors: Sequence[int], group_sizes: Sequence[int]) -> bytearray:
    """Eight huffman streams. Each group of symbols is in the stream that its selector names."""
    require(max(selectors) <= 7, "a selector is out of range")
    groups = list(zip(selectors, group_sizes, strict=True))
    stream_sizes = [sum(size for selector, size in groups if selector == k) for k in range(8)]
    streams = [iter(read_huffman_stream(bits, size)) for size in stream_sizes]
    symbols = bytearray()
    for selector, size in groups:
        symbols.extend(islice(streams[selector], size))
    return symbols


def read_sorted(bits: Bits, size: int) -> bytearray:
    """Four fields, the start rows, the selectors, and the column's rank symbols in groups."""
    cautious = bits.number(8)
    nsymbols = bits.number(24)
    nselector_symbols = bits.number(24)
    stride = bits.number(24)
    group_sizes = [min(GROUP_SIZE, nsymbols - done) for done in range(0, nsymbols, GROUP_SIZE)]
    require(size <= 2**23 and cautious <= 1, "bad size or cautious field")
    require(nsymbols <= 2 * size, "bad number of rank symbols")
    require(1 <= nselector_symbols <= len(group_sizes), "bad number of rank symbols for selectors")
    require(size <= 32 * stride, "the stride is too short")
    start_rows = [bits.number(24) for _ in range(0, size, stride)]
    require(all(1 <= row <= size for row in start_rows), "a start row is out of range")
    selector_symbols = read_huffman_stream(bits, nselector_symbols)
    selectors = unrank(selector_symbols, len(group_sizes), cautious=False)
    symbols = read_groups(bits, selectors, group_sizes)
    column = unrank(symbols, size, cautious=cautious == 1)
    return unsort(column, start_rows, stride)


# ---- Method 5, repeats: LZ77 ----


class Section(NamedTuple):
    """The five streams of a section, and the k by which its distances are read."""

    literals: Iterator[int]
    tokens: Iterator[int]
    runs: Iterator[int]
    lengths: Iterator[int]
    distances: Iterator[int]
    k: int


def read_number(stream: Iterator[int]) -> int:
    """One to five bytes, of which only the last is below 224. Byte i counts 32^i times."""
    value = 0
    for i in range(5):
        byte = next(stream, -1)
        require(byte >= 0, "a stream runs out")
        value += byte << 5 * i
        if byte < 224:
            return value
    raise FormatError("a number is too long")


def read_section(bits: Bits, room: int, may_nest: bool) -> Section:
    """Four sizes, a byte of flags, and five streams. `room` is what the block still lacks.

    A stream is a huffman stream or, if its flag is set, a repeats payload that nests no further."""
    next_bytes = iter(lambda: bits.number(8), None)
    nliterals, nmatches, runs_size, lengths_size = (read_number(next_bytes) for _ in range(4))
    k = bits.number(2)
    nested = [bits.number(1) for _ in range(5)]
    require(bits.number(1) == 0 and (may_nest or not any(nested)), "bad flags")
    require(1 <= nliterals + 3 * nmatches <= room, "a section is empty or too large")
    require(max(runs_size, lengths_size) <= min(5 * nmatches, room), "too many runs or lengths")
    sizes = nliterals, nmatches, runs_size, lengths_size, nmatches
    streams = []
    for size, is_nested in zip(sizes, nested, strict=True):
        if is_nested:
            streams.append(read_repeats(bits, size, may_nest=False))
        else:
            streams.append(read_huffman_stream(bits, size))
    literals, tokens, runs, lengths, distances = map(iter, streams)
    return Section(literals, tokens, runs, lengths, distances, k)


def read_distance(bits: Bits, byte: int, k: int, earlier: Sequence[int]) -> int:
    """A distance byte below 16 repeats an earlier match's distance. Others take extra bits."""
    if byte < 16:
        return earlier[-1 - byte]
    nbits, low = divmod(byte - 16, 1 << k)
    high = (1 << nbits) + bits.number(nbits) - 1
    return (high << k) + low + 1


def read_repeats(bits: Bits, size: int, may_nest: bool = True) -> bytearray:
    """Sections, each followed by the extra bits of its distances, until the block is full.

    Each token stands for a run of literals and then a match, which copies earlier bytes of the
    block. The literals that remain end the section."""
    out = bytearray()
    distances = [1] * 16  # of all matches so far; those before the block's first count as 1
    while len(out) < size:
        section = read_section(bits, size - len(out), may_nest)
        for token, distance_byte in zip(section.tokens, section.distances, strict=True):
            run = token & 7
            if run == 7:
                run += read_number(section.runs)
            length = 3 + (token >> 3)
            if length == 34:
                length += read_number(section.lengths)
            distance = read_distance(bits, distance_byte, section.k, distances)
            distances.append(distance)
            literals = bytes(islice(section.literals, run))
            require(len(literals) == run, "the literals run out")
            out += literals
            require(distance <= len(out), "a distance reaches before the block")
            require(len(out) + length <= size, "a match goes past the block")
            for _ in range(length):  # byte by byte, since a match may copy its own bytes
                out.append(out[-distance])
        out.extend(section.literals)
        require(len(out) <= size, "literals go past the block")
        require(not [*section.runs, *section.lengths], "runs or lengths are left over")
        bits.align()
    return out


# ---- Method 6, branches: machine code, whose calls the writer gave absolute targets ----


def lowered(field: int, width: int, amount: int, nbits: int) -> int:
    """Subtract from a signed field of `width` bits, wrapping round within `nbits` bits.

    A value that does not fit in `nbits` bits stays as it is."""
    value = field - (1 << width) if field >> (width - 1) else field
    half = 1 << (nbits - 1)
    if -half <= value < half:
        value = (value - amount + half) % (2 * half) - half
    return value % (1 << width)


def unfilter_x86(block: bytearray, start: int, end: int) -> None:
    """Make the operands of call, jmp, and of mov and lea with a fixed address, relative again."""
    p = start + 2
    while p + 4 <= end:
        before, last = block[p - 2 : p]
        is_branch = last in (0xE8, 0xE9)
        is_mov_or_lea = before & 0xF9 == 0x89 and last & 0xC7 == 0x05
        if is_branch or is_mov_or_lea:
            block[p : p + 4] = little(lowered(number_at(block, p, 4), 32, p + 4, 25), 4)
            p += 5
        else:
            p += 1


def unfilter_arm64(block: bytearray, start: int, end: int) -> None:
    """Make the operands of bl, in instructions, and of adrp, in pages, relative again."""
    for p in range(start, end - 3, 4):
        word = f"{number_at(block, p, 4):032b}"  # bit 31 first
        if word.startswith("100101"):  # bl: bits 0 to 25
            word = word[:6] + f"{lowered(int(word[6:], 2), 26, p // 4, 23):026b}"
        elif block[p + 3] & 0x9F == 0x90:  # adrp: bits 5 to 23, above bits 29 and 30
            field = f"{lowered(int(word[8:27] + word[1:3], 2), 21, p // 4096, 18):021b}"
            word = word[0] + field[19:] + word[3:8] + field[:19] + word[27:]
        block[p : p + 4] = little(int(word, 2), 4)


def read_branches(bits: Bits, size: int) -> bytearray:
    """An inner method, the regions of machine code in order, and the inner method's payload."""
    inner = bits.number(8)
    nregions = bits.number(16)
    regions = [(bits.number(8), bits.number(24), bits.number(24)) for _ in range(nregions)]
    require(inner in (4, 5), "bad inner method")
    block = READERS[METHODS[inner]](bits, size)
    previous_end = 0
    for kind, start, end in regions:
        require(kind <= 1 and previous_end <= start < end <= size, "bad region")
        if kind == 0:
            unfilter_x86(block, start, end)
        else:
            unfilter_arm64(block, start, end)
        previous_end = end
    return block


# ---- Bodies: the inner streams and the integers of columns and records ----


def read_varint(file: BinaryIO, most: int = MASK64, most_nbytes: int = 10) -> int:
    """Seven bits a byte, the lowest first. The top bit of a byte says that another follows."""
    value = 0
    for i in range(most_nbytes):
        (byte,) = take(file, 1)
        value += (byte & 127) << 7 * i
        if byte < 128:
            require(value <= most, "a varint is out of range")
            return value
    raise FormatError("a varint is too long")


def take(file: BinaryIO, nbytes: int) -> bytes:
    data = file.read(min(nbytes, 2**32))
    require(len(data) == nbytes, "the payload or one of its parts ends early")
    return data


class Body(NamedTuple):
    """The four parts, each of which is read from its front."""

    description: BinaryIO
    text: BinaryIO
    bins: BinaryIO
    extra_bits: BinaryIO

    def varint(self, most: int = MASK64) -> int:
        return read_varint(self.description, most)

    def require_used_up(self) -> None:
        require(not any(part.read(1) for part in self), "a part has bytes left over")


def read_body(payload: bytes, block_size: int) -> Body:
    """For each part a count, and so many inner streams: method, size, payload size, payload."""
    file = BytesIO(payload)
    room = 4 * block_size + 256
    parts = []
    for _ in range(4):
        part = bytearray()
        for _ in range(read_varint(file, 8192, most_nbytes=4)):
            method, size, payload_size = (read_varint(file, most_nbytes=4) for _ in range(3))
            require(method in (0, 2, 3, 4, 5), "bad method of an inner stream")
            require(1 <= size <= min(room, 2**24 - 1), "bad size of an inner stream")
            part += decode_block(method, size, take(file, payload_size), {})
            room -= size
        parts.append(BytesIO(part))
    require(not file.read(1), "the payload has bytes left over")
    return Body(*parts)


def unzigzag(number: int) -> int:
    """0, 1, 2, 3, 4, ... stand for 0, -1, 1, -2, 2, ..."""
    return -(number + 1) // 2 if number % 2 else number // 2


def read_residuals(body: Body, count: int) -> list[int]:
    """A bin gives a residual's bit length and its top bits. The rest are extra bits."""
    top_nbits = body.varint(7)
    extra_bits = Bits(take(body.extra_bits, body.varint()))
    residuals = []
    for bin_number in take(body.bins, count):
        nbits = max((bin_number >> top_nbits) - 1, 0)
        require(nbits + top_nbits <= 63, "a bin is out of range")
        top = bin_number - (nbits << top_nbits)
        residuals.append((top << nbits) + extra_bits.number(nbits))
    extra_bits.align()
    require(extra_bits.at == len(extra_bits.bits), "extra bits are left over")
    return residuals


def read_integers(body: Body, count: int) -> list[int]:
    """A sequence of integers from 0 to 2^64 - 1: a base, a step, and differences of some order."""
    if count == 0:
        return []
    base = unzigzag(body.varint())
    step = body.varint()
    if step == 0:
        return [base & MASK64] * count
    order = body.varint(3)
    numbers = read_residuals(body, count)
    if order > 0:
        numbers = [unzigzag(number) for number in numbers]
    for _ in range(order):
        numbers = list(accumulate(numbers))
    return [(base + step * number) & MASK64 for number in numbers]


# ---- Method 7, columns: rows of cells, stored column by column ----

TEXT, NUMBERS, TEMPLATES, DICTIONARY = range(4)  # the kinds of column
LITERAL, PATTERN, DECIMAL = range(3)  # the first byte of a shape


class Column(NamedTuple):
    """Something for each row. Later columns may use the indexes and numbers, where it has them."""

    cells: list[bytes]
    indexes: list[int]
    numbers: list[int]


class Allowance:
    """How much of something a block may still hold."""

    def __init__(self, what: str, amount: int) -> None:
        self.what, self.left = what, amount

    def spend(self, amount: int) -> None:
        self.left -= amount
        require(self.left >= 0, f"the block has too many {self.what}")

    def spend_on(self, strings: Iterable[bytes]) -> list[bytes]:
        paid = []
        for string in strings:
            self.spend(len(string))
            paid.append(string)
        return paid


class Table(NamedTuple):
    """What all columns of a block draw on."""

    body: Body
    entry_bytes: Allowance
    hole_values: Allowance


def read_text_cells(body: Body, count: int) -> Iterator[bytes]:
    """A prefix and a suffix that all cells share, and the middle of each with a terminator."""
    prefix_size, suffix_size = body.varint(), body.varint()
    terminator, size = little(body.varint(255), 1), body.varint()
    prefix, suffix = take(body.text, prefix_size), take(body.text, suffix_size)
    *middles, rest = take(body.text, size).split(terminator)
    require(len(middles) == count and not rest, "a text does not hold one cell for each row")
    return (prefix + middle + suffix for middle in middles)


def read_indexes(body: Body, count: int, earlier: Sequence[Column]) -> list[int]:
    """A style, and a code for each row. The fresh index is the first beyond all so far."""
    style = body.varint(2 + len(earlier))
    keys = earlier[style - 3].indexes if style >= 3 else [0] * count
    require(keys, "a key is a column of text")
    indexes = []
    by_key: dict[int, int] = {}
    fresh = 0
    for code, key in zip(read_integers(body, count), keys, strict=True):
        if style == 0:
            index = code
        elif style == 1:
            index = fresh if code == 0 else code - 1
        elif code == 0:
            index = by_key.get(key, fresh)
        else:
            index = fresh if code == 1 else code - 2
        indexes.append(index)
        by_key[key] = index
        fresh = max(fresh, index + 1)
    return indexes


def require_shape(shape: bytes, ndecimals: int) -> None:
    require(shape and shape[0] <= DECIMAL, "a shape is of no known sort")
    if shape[0] == PATTERN:
        require(len(shape) <= 65 and shape.count(b"0") <= 18, "a pattern is too long")
    if shape[0] == DECIMAL:
        require(len(shape) >= 5 and shape[1] <= len(shape) - 5 <= 64, "bad size of a decimal shape")
        require(shape[2] + ndecimals <= 18 and shape[4] <= ndecimals, "too many digits in a shape")


def number_cell(shape: bytes, number: int, ndecimals: int) -> bytes:
    """A shape with a number in it. Numbers from 2^63 on stand for negative ones."""
    is_negative = number >= 2**63
    size = 2**64 - number if is_negative else number
    if shape[0] == LITERAL:
        return shape[1:]
    if shape[0] == PATTERN:
        cell = bytearray(shape[1:])
        for place in reversed(range(len(cell))):
            if cell[place] == ord("0"):
                size, digit = divmod(size, 10)
                cell[place] += digit
        return bytes(cell)
    prefix_size, least_whole, mark, least_fraction = shape[1:5]
    digits = str(size).zfill(20)
    whole = digits[: 20 - ndecimals].lstrip("0").zfill(least_whole)
    fraction = digits[20 - ndecimals :].rstrip("0").ljust(least_fraction, "0")
    numeral = ("-" if is_negative else "") + whole + (chr(mark) + fraction if fraction else "")
    return shape[5 : 5 + prefix_size] + numeral.encode("latin-1") + shape[5 + prefix_size :]


def read_numbers(
    body: Body, shapes: Sequence[bytes], indexes: Sequence[int], earlier: Sequence[Column]
) -> tuple[Iterator[bytes], list[int]]:
    """A value for each row whose shape is no literal. A reference adds its own number to it."""
    ndecimals = body.varint(18)
    for shape in shapes:
        require_shape(shape, ndecimals)
    reference = body.varint(len(earlier))
    addends = earlier[reference - 1].numbers if reference else [0] * len(indexes)
    require(addends, "a reference has no numbers")
    has_value = [shapes[index][0] != LITERAL for index in indexes]
    require(body.varint() == sum(has_value), "wrong number of values")
    values = iter(read_integers(body, sum(has_value)))
    numbers = [
        (next(values) + addend) & MASK64 if has else 0
        for has, addend in zip(has_value, addends, strict=True)
    ]
    rows = zip(indexes, numbers, strict=True)
    return (number_cell(shapes[index], number, ndecimals) for index, number in rows), numbers


def read_templates(
    table: Table, templates: Sequence[bytes], indexes: Sequence[int]
) -> Iterator[bytes]:
    """A hole is the byte 1 and a letter. Each use of its template fills it with its next value."""
    sections = [template.split(b"\x01") for template in templates]
    holes = [(index, part[:1]) for index, parts in enumerate(sections) for part in parts[1:]]
    require(all(b"a" <= letter.lower() <= b"s" for _, letter in holes), "bad letter of a hole")
    own_count = table.body.varint()
    uses = Counter(indexes)
    counts = [uses[index] for index, parts in enumerate(sections) if len(parts) > 1]
    require(read_integers(table.body, len(counts)) == counts and all(counts), "wrong uses")
    table.hole_values.spend(sum(uses[index] for index, _ in holes))
    own = iter([read_integers(table.body, uses[k]) for k, _ in holes if uses[k] >= own_count])
    shared = iter(read_integers(table.body, sum(uses[k] for k, _ in holes if uses[k] < own_count)))
    fillings: list[list[Iterator[str]]] = [[] for _ in templates]
    for index, letter in holes:
        values = next(own) if uses[index] >= own_count else list(islice(shared, uses[index]))
        if letter.isupper():
            values = [total & MASK64 for total in accumulate(map(unzigzag, values))]
        width = ord(letter.lower()) - ord("a")
        printed = [str(value).zfill(width) if width else str(value)[1:] for value in values]
        fillings[index].append(iter(printed))

    def cell(index: int) -> bytes:
        first, *rest = sections[index]
        filled = zip(fillings[index], rest, strict=True)
        return first + b"".join(next(digits).encode() + part[1:] for digits, part in filled)

    return map(cell, indexes)


def read_column(
    table: Table, kind: int, count: int, earlier: Sequence[Column], allowance: Allowance
) -> Column:
    """A column of `count` cells, whose bytes are taken from the allowance.

    Every kind but text begins with its entries, which are the cells of an inner column, and with
    the index of an entry for each row."""
    body = table.body
    if kind == TEXT:
        return Column(allowance.spend_on(read_text_cells(body, count)), [], [])
    nentries = body.varint(min(count, 2**20))
    require(nentries >= 1, "a column has no entries")
    inner_kind = body.varint(TEMPLATES) if kind == DICTIONARY else TEXT
    inner = read_column(table, inner_kind, nentries, [], table.entry_bytes)
    indexes = read_indexes(body, count, earlier)
    require(max(indexes) < nentries, "an index is out of range")
    numbers: list[int] = []
    if kind == NUMBERS:
        cells, numbers = read_numbers(body, inner.cells, indexes, earlier)
    elif kind == TEMPLATES:
        cells = read_templates(table, inner.cells, indexes)
    else:
        cells = (inner.cells[index] for index in indexes)
        numbers = [inner.numbers[index] for index in indexes] if inner.numbers else []
    return Column(allowance.spend_on(cells), indexes, numbers)


def decode_columns(payload: bytes, size: int) -> bytes:
    """The strays, which stand between the rows, and then the columns."""
    require(size <= 2**22, "the block is too large for columns")
    body = read_body(payload, size)
    nrows, ncolumns = body.varint(), body.varint(4096)
    require(nrows * ncolumns <= size and (nrows == 0) == (ncolumns == 0), "bad size of the table")
    nstrays = body.varint(nrows + 1)
    gaps, sizes = read_integers(body, nstrays), read_integers(body, nstrays)
    require(sum(gaps) <= nrows, "a stray lies beyond the rows")
    block_bytes = Allowance("bytes", size)
    strays = block_bytes.spend_on(take(body.text, stray_size) for stray_size in sizes)
    table = Table(body, Allowance("entries", 4 * size), Allowance("holes", size // 2))
    columns: list[Column] = []
    for _ in range(ncolumns):
        columns.append(read_column(table, body.varint(DICTIONARY), nrows, columns, block_bytes))
    body.require_used_up()
    require(block_bytes.left == 0, "the cells do not fill the block")
    rows = map(b"".join, zip(*(column.cells for column in columns), strict=True))
    out = bytearray()
    for gap, stray in zip(gaps, strays, strict=True):
        out += b"".join(islice(rows, gap)) + stray
    return bytes(out) + b"".join(rows)


# ---- Method 8, records: binary numbers, stored field by field ----

BYTES_FORM, INTEGER_FORM, FLOAT_FORM, DECIMAL_FORM, DIFFERENCE_FORM = range(5)
ByteOrder: TypeAlias = Literal["little", "big"]


def signed(number: int) -> int:
    """The number modulo 2^64, where those from 2^63 on stand for negative ones."""
    return (number + 2**63) % 2**64 - 2**63


def read_predicted(body: Body, count: int) -> list[int]:
    """A sequence of integers. If there are taps, it holds the residuals of a linear prediction."""
    taps = [(body.varint(), unzigzag(body.varint())) for _ in range(body.varint(16))]
    if not taps:
        return read_integers(body, count)
    require(all(2 <= distance <= count for distance, _ in taps), "bad distance of a tap")
    shift, base, step = body.varint(31), unzigzag(body.varint()), body.varint()
    longest = max(distance for distance, _ in taps)
    y: list[int] = []
    for i, residual in enumerate(read_integers(body, count)):
        guess = y[i - 1] if i > 0 else 0
        if i >= longest:
            total = sum(weight * (y[i - distance] - y[i - 1]) for distance, weight in taps)
            guess += signed(total + 2**shift // 2) >> shift
        y.append((guess + unzigzag(residual)) & MASK64)
    return [(base + step * number) & MASK64 for number in y]


def read_values(body: Body, count: int) -> list[int]:
    """Predicted integers, which are indexes if a table comes first."""
    table = read_integers(body, body.varint(min(count, 2**16)))
    integers = read_predicted(body, count)
    if not table:
        return integers
    require(max(integers) < len(table), "an index lies beyond the table")
    return [table[index] for index in integers]


def read_decimals(body: Body, count: int, width: int, order: ByteOrder) -> Iterator[int]:
    """The words of floats that are quotients. A note corrects one, or makes it an exception."""
    require(width in (4, 8), "bad width of a decimal")
    divisor = body.varint()
    require(1 <= divisor <= 2**51, "bad divisor")
    values = [signed(value) for value in read_values(body, count)]
    require(all(-(2**51) <= value < 2**51 for value in values), "a numerator is too large")
    for value, note in zip(values, read_integers(body, count), strict=True):
        if note == 0:
            yield int.from_bytes(take(body.text, width), order)
        else:
            quotient = struct.pack("<d" if width == 8 else "<f", value / divisor)
            yield number_at(quotient, 0, width) + unzigzag(note - 1)


def read_field(body: Body, records: Sequence[bytearray], room: int) -> Iterable[bytes]:
    """The next field of each record. The records hold their earlier fields."""
    form, width = body.varint(DIFFERENCE_FORM), body.varint()
    require(1 <= width <= room, "a field does not fit in its record")
    if form == BYTES_FORM:
        return [take(body.text, width) for _ in records]
    require(width in (1, 2, 3, 4, 8), "bad width of a word")
    order: ByteOrder = "big" if body.varint(1) else "little"
    top_bit = 2 ** (8 * width - 1)
    if form == DECIMAL_FORM:
        words = list(read_decimals(body, len(records), width, order))
    elif form == DIFFERENCE_FORM:
        back = body.varint()
        require(width <= back <= len(records[0]), "a difference is to no earlier word")
        earlier = [int.from_bytes(record[-back:][:width], order) for record in records]
        words = [a + b for a, b in zip(read_values(body, len(records)), earlier, strict=True)]
    else:
        words = read_values(body, len(records))
    if form == FLOAT_FORM:
        words = [word ^ (top_bit - 1) if word & top_bit else word for word in words]
    return [(word % (2 * top_bit)).to_bytes(width, order) for word in words]


def decode_records(payload: bytes, size: int) -> bytes:
    """Sections, each of some records of one size."""
    body = read_body(payload, size)
    out = bytearray()
    while len(out) < size:
        record_size, count = body.varint(256), body.varint(2**18)
        require(0 < record_size * count <= size - len(out), "bad size of a section")
        records = [bytearray() for _ in range(count)]
        while room := record_size - len(records[0]):
            for record, field in zip(records, read_field(body, records, room), strict=True):
                record += field
        out += b"".join(records)
    body.require_used_up()
    return bytes(out)


# ---- Blocks ----

# A method's number is its place here.
METHODS = (
    "stored",
    "classic",
    "huffman",
    "planes",
    "sorted",
    "repeats",
    "branches",
    "columns",
    "records",
)

# The methods that need only a bit stream and the block's size.
READERS: dict[str, Callable[[Bits, int], bytearray]] = {
    "huffman": read_huffman_stream,
    "planes": read_planes,
    "sorted": read_sorted,
    "repeats": read_repeats,
    "branches": read_branches,
}


def decode_block(method: int, size: int, payload: bytes, shared: SharedTrees) -> bytes:
    """The `size` bytes that a payload stands for. It must be used up exactly."""
    require(method < len(METHODS), "unknown method; a newer unhuff.py is needed")
    name = METHODS[method]
    if name == "stored":
        return decode_stored(payload, size)
    if name == "columns":
        return decode_columns(payload, size)
    if name == "records":
        return decode_records(payload, size)
    bits = Bits(payload)
    block = read_classic(bits, size, shared) if name == "classic" else READERS[name](bits, size)
    bits.align()
    require(bits.at == 8 * len(payload), "the payload has bytes left over")
    return bytes(block)


# ---- The container ----

MAGIC_AND_VERSION = b"\x89HUF\x01"
MARKER = b"\xb1\xfe\x48\x9c"
SHORT_END = b"\xe5"
END = 255  # the method of the end record
FIELDS_SIZE = 19  # what all headers end with: the four fields below, and a hash32 of the header


class Header(NamedTuple):
    method: int
    size: int
    payload_size: int
    checksum: int


def read_exactly(file: BinaryIO, nbytes: int) -> bytes:
    data = file.read(nbytes)
    require(len(data) == nbytes, "the file ends early")
    return data


def read_header(file: BinaryIO, place: bytes, begun: bytes) -> Header:
    """A header that must begin with `place`. Its first bytes, `begun`, have been read already."""
    header = begun + read_exactly(file, len(place) + FIELDS_SIZE - len(begun))
    require(header[-4:] == little(hash32(header[:-4]), 4), "a header is damaged")
    require(header.startswith(place), "a header is out of place or of another version")
    fields = Bits(header[len(place) :])
    return Header(fields.number(8), fields.number(24), fields.number(24), fields.number(64))


def read_block(file: BinaryIO, header: Header, shared: SharedTrees) -> bytes:
    payload = read_exactly(file, header.payload_size)
    block = decode_block(header.method, header.size, payload, shared)
    require(hash64(block) == header.checksum, "a block's checksum is wrong")
    return block


def read_archive(file: BinaryIO, begun: bytes, shared: SharedTrees) -> Iterator[bytes]:
    """Yield the blocks of one archive, and read its end record.

    The first header begins with the magic and the version. Each later one begins with its place:
    its offset in the contents, its position in the archive, and the links after the first block
    and after the one before it. A link is a hash of all checksums so far."""
    place = MAGIC_AND_VERSION
    offset = position = 0
    link = identity = bytes(4)
    while True:
        is_first = position == 0
        header = read_header(file, place, begun)
        if header.method == END and not is_first:
            require(header == (END, 0, 0, 0), "the end record is not empty")
            return
        is_empty_input = is_first and header.method == header.size == header.payload_size == 0
        require(is_empty_input or (header.size and header.payload_size), "a size is zero")
        yield read_block(file, header, shared)
        offset += header.size
        position += len(place) + FIELDS_SIZE + header.payload_size
        link = little(hash32(link + little(header.checksum, 8)), 4)
        begun = read_exactly(file, 8)  # a short end record, or the start of the next header
        if is_first:
            identity = link
            if begun == SHORT_END + little(header.payload_size, 3) + link:
                return
        place = MARKER + little(offset, 8) + little(position % 2**32, 4) + identity + link


def read_file(file: BinaryIO, tree_file: bytes | None = None) -> Iterator[bytes]:
    """Yield the blocks of one or more archives. Zero bytes may follow each, and nothing else."""
    shared = dict(presets())
    if tree_file is not None:
        tree = read_tree_file(tree_file)
        shared.setdefault(identifier(tree), tree)
    byte = file.read(1)
    require(byte, "the file is empty")
    while byte:
        yield from read_archive(file, byte, shared)
        byte = file.read(1)
        while byte == b"\0":
            byte = file.read(1)


def decode(data: bytes, tree_file: bytes | None = None) -> bytes:
    """The contents of a file that is in memory."""
    return b"".join(read_file(BytesIO(data), tree_file))


# ---- The command ----


def restore(archive: str, tree: str | None) -> None:
    """Write the contents of a file, or of standard input if it is "-", to standard output."""
    tree_file = Path(tree).read_bytes() if tree else None
    with open(0 if archive == "-" else archive, "rb") as file, open(1, "wb") as out:
        out.writelines(read_file(file, tree_file))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("archive", nargs="?", default="-", help="by default, standard input")
    parser.add_argument("--tree", metavar="FILE", help="the tree file, if it was made with one")
    arguments = parser.parse_args()
    name = "standard input" if arguments.archive == "-" else arguments.archive
    if arguments.archive == "-" and sys.stdin.isatty():
        parser.error("name an archive, or give it as standard input")
    try:
        restore(arguments.archive, arguments.tree)
    except FormatError as error:
        sys.exit(f"unhuff: {name}: {error}")
    except OSError as error:
        sys.exit(f"unhuff: {error.filename or 'standard output'}: {error.strerror}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
