"""A plain decoder written from docs/format.md alone, to check that the page is enough.

It shares no code with huffpress. A tree is a symbol (a leaf) or a pair (left, right).
"""

import json
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import accumulate, islice
from pathlib import Path

from xxhash import xxh3_64_intdigest as hash64

PAGE = Path(__file__).resolve().parents[1] / "docs" / "format.md"
METHODS = ("stored", "classic", "huffman", "planes", "sorted", "repeats", "branches")
BITS_OF_BYTE = [f"{byte:08b}"[::-1] for byte in range(256)]


class FormatError(Exception):
    """The input breaks a rule of the format."""


@dataclass
class Notes:
    """What decoding met: (symbols, bits in its strips) for each segment, and features by name."""

    segments: list = field(default_factory=list)
    features: set = field(default_factory=set)


def require(condition, problem):
    if not condition:
        raise FormatError(problem)


def hash32(data):
    return hash64(data) & 0xFFFFFFFF


class Bits:
    """A bit stream: bytes fill from their lowest bit, and numbers come lowest bit first."""

    def __init__(self, data):
        self.bits = "".join([BITS_OF_BYTE[byte] for byte in data])
        self.at = 0

    def take(self, nbits):
        self.at += nbits
        require(self.at <= len(self.bits), "the payload ends early")
        return self.bits[self.at - nbits : self.at]

    def number(self, nbits):
        return int(self.take(nbits)[::-1] or "0", 2)

    def unary(self):
        one = self.bits.find("1", self.at)
        require(one >= 0, "the payload ends early")
        return len(self.take(one + 1 - self.at)) - 1

    def align(self):
        """A stream ends with zero bits up to a whole byte."""
        require(self.number(-self.at % 8) == 0, "the padding is not zero")


def read_transitions(bits):
    """Nodes in preorder. Leaves are distinct, so none is deeper than 255."""
    seen = set()

    def node(depth):
        require(depth <= 255, "the tree is too deep")
        if not bits.number(1):
            return node(depth + 1), node(depth + 1)
        symbol = bits.number(8)
        require(symbol not in seen, "two leaves have the same symbol")
        seen.add(symbol)
        return symbol

    return node(0)


def read_depths(bits):
    """Runs that cover exactly 256 symbols, then k, the low parts and the high parts."""
    symbols, covered, used = [], -1, False  # -1, as the first run is stored plus one
    while covered < 256:
        t = bits.unary()
        run = (1 << t) + bits.number(t)
        require(covered + run <= 256, "the runs cover more than 256 symbols")
        if used:
            symbols += range(covered, covered + run)
        covered, used = covered + run, not used
    k = bits.number(2)
    lows = [bits.number(k) for _ in symbols]
    depths, depth = {}, 8
    for symbol, low in zip(symbols, lows, strict=True):
        step = (bits.unary() << k) + low
        depth += -(step + 1) // 2 if step % 2 else step // 2
        depths[symbol] = depth
    return canonical_tree(depths)


def canonical_tree(depths):
    """Complete subtrees stand in order of root depth and height; symbols ascend in each depth."""
    require(all(1 <= d <= 255 for d in depths.values()), "a depth is out of range")
    require(sum(1 << (255 - d) for d in depths.values()) == 1 << 255, "the depths make no tree")
    counts = Counter(depths.values())
    subtrees = sorted((d - h, h) for d, n in counts.items() for h in range(9) if n >> h & 1)
    leaf_depths = [root + h for root, h in subtrees for _ in range(1 << h)]
    symbols = {d: iter(sorted(s for s in depths if depths[s] == d)) for d in counts}

    def node(depth):
        if depth == leaf_depths[0]:
            return next(symbols[leaf_depths.pop(0)])
        return node(depth + 1), node(depth + 1)

    return node(0)


def identifier(tree):
    """The hash32 of a tree's transitions, as a bit stream of their own."""

    def spell(node):
        if isinstance(node, int):
            return "1" + BITS_OF_BYTE[node]
        return "0" + spell(node[0]) + spell(node[1])

    bits = spell(tree)
    return hash32(int(bits[::-1], 2).to_bytes((len(bits) + 7) // 8, "little"))


@cache
def presets():
    """The (name, tree) of each preset on the page, by identifier."""
    pattern = r"`(\w+)`, identifier 0x(\w+):\s+```([\d\s]+)```"
    found = {}
    for name, stated, table in re.findall(pattern, PAGE.read_text(encoding="utf-8")):
        tree = canonical_tree(dict(enumerate(map(int, table.split()))))
        require(identifier(tree) == int(stated, 16), f"the page misstates the {name} preset")
        found[identifier(tree)] = name, tree
    return found


def read_tree_file(data):
    """At most 64 KiB, in the encoding that its first two characters show."""
    require(len(data) <= 65536, "the tree file is too large")
    try:
        text = data.decode(json.detect_encoding(data))  # JSON has the same rule
    except UnicodeDecodeError:
        raise FormatError("the tree file is not text") from None
    return parse_text_form(text.replace("\ufeff", "").rstrip().removesuffix("\x1a"))


def parse_text_form(text):
    """Each parent has one left and one right transition, and all hang from a single root."""
    text = "".join(text.split()).removesuffix(",,,")
    sides = [[t.split(",") for t in s.split(",,")] for s in text.split(",,,")]
    require(len(sides) == 2, "three commas must part left from right")
    require(all(len(t) == 2 and all(t) for side in sides for t in side), "bad transition")
    left, right = map(dict, sides)
    require(left.keys() == right.keys(), "a parent lacks a child")
    require(len(left) == len(sides[0]) == len(sides[1]), "a parent has too many children")
    children = {*left.values(), *right.values()}
    roots = left.keys() - children
    require(len(roots) == 1 and len(children) == 2 * len(left), "the transitions make no tree")
    symbols = set()

    def node(name, depth):
        require(depth <= 255, "the tree is too deep")
        if name in left:
            return node(left[name], depth + 1), node(right[name], depth + 1)
        require(re.fullmatch(r"(?!\\)[!-~]|\\x[0-9a-fA-F]{2}", name), "bad leaf name")
        symbol = ord(name) if len(name) == 1 else int(name[2:], 16)
        symbols.add(symbol)
        return symbol

    tree = node(roots.pop(), 0)
    require(len(symbols) == len(left) + 1, "a symbol is repeated or cut off from the root")
    return tree


def complete_leaves(node):
    """A subtree's leaves from left to right if all are equally deep, or else None."""
    level = [node]
    while all(isinstance(n, tuple) for n in level):
        level = [child for n in level for child in n]
    return level if all(isinstance(n, int) for n in level) else None


def read_strip(bits, node, count):
    """Leaf numbers if the node is complete; else a bit a symbol, then each child's bits."""
    if leaves := complete_leaves(node):
        height = len(leaves).bit_length() - 1
        return [leaves[bits.number(height)] for _ in range(count)] if height else leaves * count
    turns = bits.take(count)
    left = iter(read_strip(bits, node[0], turns.count("0")))
    right = iter(read_strip(bits, node[1], turns.count("1")))
    return [next(left if turn == "0" else right) for turn in turns]


def read_segments(bits, count, notes):
    """A run of segments, each a size, a tree and strips of 32768 symbols."""
    out = bytearray()
    while remaining := count - len(out):
        size = remaining
        if not bits.number(1):
            size = 1024 * bits.number(14)
            require(0 < size < remaining, "a segment's size is out of range")
        as_depths = bits.number(1)
        notes.features.add("depths" if as_depths else "transitions")
        tree = read_depths(bits) if as_depths else read_transitions(bits)
        start = bits.at
        for done in range(0, size, 32768):
            out.extend(read_strip(bits, tree, min(32768, size - done)))
        notes.segments.append((bytes(out[-size:]), bits.at - start))
    return out


def read_huffman_stream(bits, count, notes):
    """One run of segments, padded to a whole byte."""
    out = read_segments(bits, count, notes)
    bits.align()
    return out


def read_classic(bits, size, shared, notes):
    """Transitions or a shared tree's identifier, then a code word for each byte."""
    if bits.number(1):
        wanted = bits.number(32)
        require(wanted in shared, "the shared tree is not at hand")
        name, tree = shared[wanted]
        notes.features.add(name)
    else:
        tree = read_transitions(bits)
    out = bytearray()
    for _ in range(size):
        node = tree
        while isinstance(node, tuple):
            node = node[bits.take(1) == "1"]
        out.append(node)
    return out


def read_planes(bits, size, notes):
    """Lead and tail bytes, then a run of segments for each plane of each slice."""
    width, lead, rotated, differences = (bits.number(8) for _ in range(4))
    require(2 <= width <= 8 and lead < width and lead + width <= size, "bad width or lead")
    require(rotated <= 1 and differences >> width == 0, "bad rotated or differences field")
    elements, tail_size = divmod(size - lead, width)
    out = bytearray(bits.number(8) for _ in range(lead))
    tail = bytes(bits.number(8) for _ in range(tail_size))
    for done in range(0, elements, 65536):
        count = min(65536, elements - done)
        piece = bytearray(count * width)
        for p in range(width):
            plane = read_segments(bits, count, notes)
            if differences >> p & 1:
                notes.features.add("differences")
                plane = bytes(total % 256 for total in accumulate(plane))
            piece[p::width] = plane
        if rotated:
            notes.features.add("rotated")
            for at in range(width - 2, len(piece), width):
                low, high = piece[at : at + 2]
                piece[at : at + 2] = low >> 1 | (high & 1) << 7, high >> 1 | (low & 1) << 7
        out += piece
    return out + tail


def unrank(symbols, size, cautious, notes):
    """Digits repeat the front of the list, other symbols move a byte up; exactly size bytes."""
    order, out, digits = list(range(256)), bytearray(), 0
    symbols = iter(symbols)
    for symbol in symbols:
        if symbol <= 1:
            repeats = (symbol + 1) << digits
            require(len(out) + repeats <= size, "the ranks give too many bytes")
            out += bytes(order[:1]) * repeats
            digits += 1
            continue
        rank = symbol - 1
        if symbol == 255:
            notes.features.add("escape")
            extra = next(symbols, None)
            require(extra in (0, 1), "symbol 255 must be followed by 0 or 1")
            rank += extra
        out.append(order.pop(rank))
        order.insert(1 if cautious and (rank > 1 or digits) else 0, out[-1])
        digits = 0
    require(len(out) == size, "the ranks give the wrong number of bytes")
    return out


def unsort(column, starts, stride):
    """Undo the Burrows-Wheeler transform, reading stride bytes from each start row."""
    indexes = sorted(range(len(column)), key=column.__getitem__)
    pairs = [(0, 0), *((column[index], index + (index >= starts[0])) for index in indexes)]
    out = bytearray()
    for row in starts:
        for _ in range(min(stride, len(column) - len(out))):
            byte, row = pairs[row]
            out.append(byte)
    return out


def read_sorted(bits, n, notes):
    """Selectors deal groups of 48 rank symbols to as many as eight huffman streams."""
    cautious, m, s, stride = (bits.number(nbits) for nbits in (8, 24, 24, 24))
    groups = [min(48, m - done) for done in range(0, m, 48)]
    require(n <= 1 << 23 and cautious <= 1, "bad size or cautious field")
    require(m <= 2 * n and 1 <= s <= len(groups), "bad number of rank symbols")
    require(n <= 32 * stride, "the stride is too short")
    starts = [bits.number(24) for _ in range(0, n, stride)]
    require(all(1 <= row <= n for row in starts), "a start row is out of range")
    selectors = unrank(read_huffman_stream(bits, s, notes), len(groups), False, notes)
    require(max(selectors) <= 7, "a selector is out of range")
    sizes = [0] * 8
    for k, length in zip(selectors, groups, strict=True):
        sizes[k] += length
    streams = [read_huffman_stream(bits, size, notes) for size in sizes]
    symbols = bytearray()
    for k in selectors:
        symbols += streams[k][:48]
        del streams[k][:48]
    if cautious:
        notes.features.add("cautious")
    return unsort(unrank(symbols, n, cautious, notes), starts, stride)


def read_number(next_byte, notes):
    """One to five bytes, of which only the last is below 224."""
    value = 0
    for i in range(5):
        byte = next_byte()
        require(byte is not None, "a stream runs out")
        value += byte * 32**i
        if byte < 224:
            return value
        notes.features.add("long number")
    raise FormatError("a number is too long")


def read_section_streams(bits, room, inside, notes):
    """The five streams of a section, and k."""
    literals, m, runs, lengths = (read_number(lambda: bits.number(8), notes) for _ in range(4))
    k, nested = bits.number(2), bits.take(5)
    require(not bits.number(1) and not (inside and "1" in nested), "bad flags")
    require(1 <= literals + 3 * m <= room, "a section is empty or too large")
    require(max(runs, lengths) <= min(5 * m, room), "too many runs or lengths")
    notes.features.add(f"k = {k}")
    if "1" in nested:
        notes.features.add("nested")
    return k, [
        read_repeats(bits, size, notes, True)
        if flag == "1"
        else read_huffman_stream(bits, size, notes)
        for size, flag in zip((literals, m, runs, lengths, m), nested, strict=True)
    ]


def read_repeats(bits, size, notes, inside=False):
    """Sections of literals and matches, until the block is full."""
    out, distances = bytearray(), [1] * 16
    while len(out) < size:
        if out:
            notes.features.add("sections")
        k, streams = read_section_streams(bits, size - len(out), inside, notes)
        literals, tokens, runs, lengths, codes = map(iter, streams)
        for token, c in zip(tokens, codes, strict=True):
            run, length = token & 7, 3 + (token >> 3)
            if run == 7:
                run += read_number(partial(next, runs, None), notes)
            if length == 34:
                length += read_number(partial(next, lengths, None), notes)
            if c < 16:
                notes.features.add("recent distance")
                distances.append(distances[-1 - c])
            else:
                n, low = divmod(c - 16, 2**k)
                distances.append((2**n + bits.number(n) - 1) * 2**k + low + 1)
            taken = bytes(islice(literals, run))
            require(len(taken) == run, "the literals run out")
            out += taken
            require(distances[-1] <= len(out), "a distance reaches before the block")
            require(len(out) + length <= size, "a match goes past the block")
            for _ in range(length):
                out.append(out[-distances[-1]])
        out += bytes(literals)
        require(len(out) <= size, "literals go past the block")
        require(not bytes(runs) and not bytes(lengths), "runs or lengths are left over")
        bits.align()
    return out


def lowered(field, width, amount, nbits):
    value = field - 2**width * (field >= 2 ** (width - 1))
    if -(2 ** (nbits - 1)) <= value < 2 ** (nbits - 1):
        value = (value - amount + 2 ** (nbits - 1)) % 2**nbits - 2 ** (nbits - 1)
    return value % 2**width


def unfilter_x86(block, start, end):
    p = start + 2
    while p + 4 <= end:
        before, last = block[p - 2 : p]
        if last in (0xE8, 0xE9) or (last & 0xC7 == 0x05 and before & 0xF9 == 0x89):
            word = int.from_bytes(block[p : p + 4], "little")
            block[p : p + 4] = little(lowered(word, 32, p + 4, 25), 4)
            p += 4
        p += 1


def unfilter_arm64(block, start, end):
    for p in range(start, end - 3, 4):
        word = f"{int.from_bytes(block[p : p + 4], 'little'):032b}"  # the top bit first
        if word.startswith("100101"):
            word = word[:6] + f"{lowered(int(word[6:], 2), 26, p // 4, 23):026b}"
        elif block[p + 3] & 0x9F == 0x90:
            field = f"{lowered(int(word[8:27] + word[1:3], 2), 21, p // 4096, 18):021b}"
            word = word[0] + field[19:] + word[3:8] + field[:19] + word[27:]
        block[p : p + 4] = little(int(word, 2), 4)


def read_branches(bits, size, notes):
    inner, nregions = bits.number(8), bits.number(16)
    regions = [(bits.number(8), bits.number(24), bits.number(24)) for _ in range(nregions)]
    require(inner in (4, 5), "bad inner method")
    notes.features.add(f"{METHODS[inner]} inside")
    block, reached = bytearray((read_sorted if inner == 4 else read_repeats)(bits, size, notes)), 0
    for kind, start, end in regions:
        require(kind < 2 and reached <= start < end <= size, "bad region")
        notes.features.add(("x86-64", "ARM64")[kind])
        (unfilter_x86, unfilter_arm64)[kind](block, start, reached := end)
    return bytes(block)


def decode_block(method, size, payload, shared, notes):
    """A payload must be used exactly, with no byte left over."""
    require(method < len(METHODS), "unknown method")
    notes.features.add(METHODS[method])
    if method == 0:
        if len(payload) == 1 and size > 1:
            notes.features.add("run")
            return payload * size
        require(len(payload) == size, "a stored payload has the wrong size")
        return payload
    bits = Bits(payload)
    if method == 1:
        block = read_classic(bits, size, shared, notes)
    else:
        readers = read_huffman_stream, read_planes, read_sorted, read_repeats, read_branches
        block = readers[method - 2](bits, size, notes)
    bits.align()
    require(bits.at == 8 * len(payload), "the payload has bytes left over")
    return block


def little(value, nbytes):
    return value.to_bytes(nbytes, "little")


def read_header(file, at, prefix):
    """After the expected prefix come method, size, payload size, checksum and a hash32."""
    header = file[at : at + len(prefix) + 19]
    require(len(header) == len(prefix) + 19, "the file ends early")
    require(header[-4:] == little(hash32(header[:-4]), 4), "a header is damaged")
    require(header.startswith(prefix), "a header is out of place or of another version")
    fields = Bits(header[len(prefix) :])
    return at + len(header), *(fields.number(nbits) for nbits in (8, 24, 24, 64))


def decode_archive(file, start, shared, notes):
    """Linked blocks and an end record. Returns the contents and where the archive ends."""
    out, at, link, identity = bytearray(), start, bytes(4), None
    prefix = b"\x89HUF\x01"
    while True:
        first = at == start
        at, method, size, payload_size, checksum = read_header(file, at, prefix)
        if method == 255 and not first:
            require(size == payload_size == checksum == 0, "the end record is not empty")
            notes.features.add("long end")
            return out, at
        empty = first and method == size == payload_size == 0
        require(empty or (size and payload_size), "a size is zero")
        require(at + payload_size <= len(file), "the file ends early")
        block = decode_block(method, size, file[at : at + payload_size], shared, notes)
        require(hash64(block) == checksum, "a block's checksum is wrong")
        out += block
        at += payload_size
        link = little(hash32(link + little(checksum, 8)), 4)
        if first:
            identity = link
            if file.startswith(b"\xe5" + little(payload_size, 3) + link, at):
                notes.features.add("short end")
                return out, at + 8
        position = (at - start) % (1 << 32)
        prefix = b"\xb1\xfe\x48\x9c" + little(len(out), 8) + little(position, 4) + identity + link


def decode(file, tree_file=None, notes=None):
    """Decode one or more archives, each of which only zero bytes may follow."""
    notes = Notes() if notes is None else notes
    shared = presets()
    if tree_file is not None:
        tree = read_tree_file(tree_file)
        shared = {identifier(tree): ("tree file", tree)} | shared
    require(file, "the file is empty")
    out, at = bytearray(), 0
    while at < len(file):
        contents, at = decode_archive(file, at, shared, notes)
        out += contents
        while at < len(file) and file[at] == 0:
            at += 1
    return bytes(out)
