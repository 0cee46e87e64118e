"""Both spellings of a tree, and the classic and huffman methods."""

from forge import archive, balanced, bits, depths, padded, segment, transitions

from . import BAD_SIZE, ENDS_EARLY, LEFT_OVER, PADDING, Limit

MALFORMED = "malformed tree"
A, B, C = b"abc"
ENGLISH = 0x2DEA8AF3


def pair(name, causes, method, contents, valid, invalid):
    both = (archive(method, padded(stream), contents) for stream in (valid, invalid))
    return Limit(name, causes, *both)


def left_chain(symbols):
    """The transitions of the deepest tree, whose last symbol has the code word 1."""
    return "0" * (len(symbols) - 1) + "".join(map(transitions, symbols))


def left_heavy(symbols):
    half = (len(symbols) + 1) // 2
    return (left_heavy(symbols[:half]), left_heavy(symbols[half:])) if symbols[1:] else symbols[0]


def either_method(method, start):
    """With two leaves, and for the shortest code word of a chain, both write the same bits."""

    def limit(name, causes, contents, valid, invalid):
        return pair(f"{method}-{name}", causes, method, contents, start + valid, start + invalid)

    tree, causes = transitions((A, B)), (MALFORMED, "two leaves have the same symbol")
    yield limit("symbol-twice", causes, b"a", tree + "0", transitions((A, A)) + "0")
    deepest, causes = left_chain(range(256)) + "1", (MALFORMED, "the tree is too deep")
    yield limit("257-leaves", causes, b"\xff", deepest, left_chain([*range(256), 255]) + "1")
    yield limit("only-inner-nodes", causes, b"\xff", deepest, "0" * 300)
    leaf = transitions(0)  # zeros past the end would complete it
    yield limit("tree-cut", ENDS_EARLY, b"\0", leaf, leaf[: 8 - len(start)])
    yield limit("tree-cut-between-nodes", ENDS_EARLY, b"a", tree + "0", tree[:10])
    # Right of the root, 255 leaves begin as if they were a complete subtree of 256.
    valid, invalid = (transitions((0, left_heavy([*range(1, 255), last]))) for last in (255, 254))
    causes = MALFORMED, "two leaves have the same symbol"
    yield limit("last-symbol-twice", causes, b"\0", valid + "0", invalid + "0")
    n = 24 - len(start + tree)  # the code words that fill the last byte
    full = padded(start + tree + "0" * n)
    both = (archive(method, full, b"a" * size) for size in (n, n + 1))
    yield Limit(f"{method}-bit-missing", ENDS_EARLY, *both)
    yield limit("first-padding-bit", PADDING, b"a", tree + "0", tree + "01")
    yield limit("last-padding-bit", PADDING, b"a", tree + "0", tree + "0" * (n - 1) + "1")
    yield limit("byte-left-over", LEFT_OVER, b"a" * n, tree + "0" * n, tree + "0" * (n + 1))


def classic():
    tree = "0" + transitions((A, (B, C)))
    valid, invalid = (padded(tree + words) for words in ("10", "01"))
    both = archive("classic", valid, b"b"), archive("classic", invalid, b"ab")
    yield Limit("classic-half-a-code-word", ENDS_EARLY, *both)
    valid, invalid = ("1" + bits(number, 32) + "000" for number in (ENGLISH, ENGLISH + 1))
    causes = "needs the tree file", "the shared tree is not at hand"
    yield pair("classic-unknown-tree", causes, "classic", b" ", valid, invalid)
    yield pair("classic-identifier-cut", ENDS_EARLY, "classic", b" ", valid, valid[:32])


def as_depths():
    def limit(name, causes, contents, valid, invalid):
        both = ("11" + spelled + "0" for spelled in (valid, invalid))
        return pair(f"depths-{name}", causes, "huffman", contents, *both)

    def first(*values):
        """These depths for the first symbols."""
        return depths([0, len(values), 256 - len(values)], values)

    two = first(1, 1)
    too_many = MALFORMED, "the runs cover more than 256"
    yield limit("257-unused", too_many, b"\0", two, depths([0, 2, 255], [1, 1]))
    valid, invalid = (depths([0, n], [8] * n) + "0" * 7 for n in (256, 257))
    yield limit("257-used", too_many, b"\0", valid, invalid)
    yield limit("run-of-ten-bits", too_many, b"\0", valid, depths([0, 512], []))
    yield limit("runs-end-early", (f"{MALFORMED}|ends early", "ends early"), b"\0", two, "1010")
    yield limit("steps-end-early", (f"{MALFORMED}|ends early", "ends early"), b"\0", two, two[:-9])

    out_of_range = MALFORMED, "a depth is out of range"
    yield limit("0-alone", out_of_range, b"\0", two, first(0))
    yield limit("0-beside-a-tree", out_of_range, b"\0", two, first(1, 1, 0))
    # The longest step there can be, from depth 1 to 255.
    deepest = depths([0, 256], [1, 255, *range(255, 1, -1)])
    yield limit("256-beside-a-tree", out_of_range, b"\0", deepest, first(1, 1, 256))
    yield limit("257-as-1", out_of_range, b"\0", deepest, first(1, 257))

    no_tree = MALFORMED, "the depths make no tree"
    yield limit("no-symbol", no_tree, b"\0", two, depths([256], []))
    yield limit("one-symbol", no_tree, b"\0", two, first(1))
    yield limit("leaf-missing", no_tree, b"\0", first(1, 2, 2), first(1, 2, 3))
    yield limit("leaf-too-many", no_tree, b"\0", two, first(1, 1, 1))
    yield limit("leaf-below-a-tree", no_tree, b"\0", two, first(1, 1, 2))
    yield limit("deepest-leaf-missing", no_tree, b"\0", deepest, first(*range(1, 256)))


def segments():
    def two(units, contents):
        first = "0" + bits(units, 14) + "0" + transitions(A)
        return archive("huffman", padded(first + segment(b"a") * (units != 2)), contents)

    causes, valid = (BAD_SIZE, "a segment's size is out of range"), two(1, b"a" * 1025)
    yield Limit("segment-empty", causes, valid, two(0, b"a" * 1025))
    yield Limit("segment-all-that-remain", causes, valid, two(2, b"a" * 2048))
    yield Limit("segment-more-than-remain", causes, valid, two(2, b"a" * 2047))
    for name, contents in ("branch", b"abc" * 30), ("verbatim", bytes(range(256))):
        payload = padded(segment(contents))
        both = (archive("huffman", part, contents) for part in (payload, payload[:-1]))
        yield Limit(f"strip-cut-{name}", ENDS_EARLY, *both)
    payload = padded("10" + transitions(balanced(b"ab")) + "000")
    both = (archive("huffman", payload, b"a" * size) for size in (3, 40000))
    yield Limit("strip-missing", ENDS_EARLY, *both)


def limits():
    by_method = [*either_method("classic", "0"), *either_method("huffman", "10")]
    return [*by_method, *classic(), *as_depths(), *segments()]
