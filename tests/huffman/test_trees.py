"""Tree headers, the text form and shared trees."""

from fractions import Fraction

import pytest
from archives import forged, with_tree
from hypothesis import given
from hypothesis import strategies as st
from samples import STORY, fibonacci_counts

import huffpress
from huffpress import HuffpressError
from huffpress.huffman import build_tree, count_symbols, tree_from_text, tree_to_text
from huffpress.huffman.bits import BitReader, new_bits, number_bits, unary_bits
from huffpress.huffman.canonical import canonical_tree, depths_of
from huffpress.huffman.header import (
    read_depths,
    read_header,
    write_depths,
    write_header,
    write_transitions,
)
from huffpress.huffman.shared import find_tree, identifier, parse_tree_file, preset, train
from huffpress.huffman.tree import leaves

byte_weights = st.dictionaries(st.integers(0, 255), st.integers(1, 10**6), min_size=2)
CHAIN = dict(enumerate(fibonacci_counts(256)))


def leaf(symbol):
    return "1" + number_bits(symbol, 8).to01()


def depths_header(*steps):
    """Symbols 0, 1, ... with these steps from depth 8."""

    def run(length):
        top = length.bit_length() - 1
        return (unary_bits(top) + number_bits(length - (1 << top), top)).to01()

    return (
        "1"
        + run(1)
        + run(len(steps))
        + run(256 - len(steps))
        + "00"
        + "".join("0" * step + "1" for step in steps)
    )


@given(st.one_of(byte_weights, st.just(CHAIN)))
def test_every_spelling_reads_back(weights):
    depths = depths_of(build_tree(weights))
    tree = canonical_tree(depths)
    assert depths_of(tree) == depths
    assert read_depths(BitReader(write_depths(tree).tobytes())) == tree
    assert read_header(BitReader(write_header(tree).tobytes())) == tree
    assert tree_from_text(tree_to_text(tree)) == tree
    assert len(write_transitions(tree)) == 10 * len(weights) - 1
    assert len(write_header(tree)) == 1 + min(10 * len(weights) - 1, len(write_depths(tree)))


@pytest.mark.parametrize("spelling", [write_transitions, write_depths])
def test_the_deepest_tree_decodes(engine, spelling):
    """No input is large enough to make this tree, but an archive may hold it."""
    tree = canonical_tree(depths_of(build_tree(CHAIN)))
    word = {node.symbol: path for path, node in leaves(tree)}[1]
    assert len(word) == 255
    bits = new_bits("11" if spelling is write_depths else "10") + spelling(tree) + new_bits(word)
    assert huffpress.decompress(forged("huffman", bits.tobytes(), 1, b"\1")) == b"\1"
    bits = new_bits("0") + write_transitions(tree) + new_bits(word)
    assert huffpress.decompress(forged("classic", bits.tobytes(), 1, b"\1")) == b"\1"


@pytest.mark.parametrize("last_two", [b"\xfe\xff", b"\xff\xfe"])
def test_a_flat_tree_of_all_bytes_keeps_its_order(engine, last_two):
    """The kernel copies the bits of such a tree only if its leaves are in order."""
    symbols = bytes(range(254)) + last_two
    nodes = [leaf(symbol) for symbol in symbols]
    while len(nodes) > 1:
        nodes = ["0" + left + right for left, right in zip(nodes[::2], nodes[1::2], strict=True)]
    numbers = "".join(number_bits(number, 8).to01() for number in range(256))
    payload = new_bits("10" + nodes[0] + numbers).tobytes()
    assert huffpress.decompress(forged("huffman", payload, 256, symbols)) == symbols
    with pytest.raises(HuffpressError, match="ends early"):
        huffpress.decompress(forged("huffman", payload[:-1], 256, symbols))


def test_the_sound_depths_header_decodes(engine):
    bits = new_bits("1" + depths_header(13, 0) + "01")
    assert huffpress.decompress(forged("huffman", bits.tobytes(), 2, b"\0\1")) == b"\0\1"


@pytest.mark.parametrize(
    "header",
    [
        pytest.param("00" + leaf(7) + leaf(7), id="repeated symbol"),
        pytest.param("0" * 5000, id="endless"),
        pytest.param("0" + "".join("0" + leaf(s) for s in range(256)), id="257 leaves"),
        pytest.param(depths_header(13, 2), id="incomplete"),
        pytest.param(depths_header(13, 0, 0), id="over-full"),
        pytest.param(depths_header(13, 0, 4), id="full with a leaf to spare"),
        pytest.param(depths_header(15), id="depth 0"),
        pytest.param(depths_header(13, 600), id="too deep"),
        pytest.param("1" + "0" * 8 + "1" + "1" * 8, id="run past 255"),
        pytest.param("1" + "0" * 8 + "1" + "10000000" + "00", id="no symbol"),
    ],
)
def test_malformed_trees_are_refused(engine, header):
    with pytest.raises(HuffpressError, match="malformed tree"):
        huffpress.decompress(forged("huffman", new_bits("1" + header).tobytes() + bytes(9), 2))


def test_a_stream_ends_at_a_whole_byte_with_zeros():
    reader = BitReader(b"\xff\x01\xff")
    assert (reader.number(9), repr(reader.finish())) == (511, "2")
    reader = BitReader(b"\x03")
    reader.number(1)
    with pytest.raises(HuffpressError, match=r"^stray bits after the last code word$"):
        reader.finish()


def test_the_text_form_escapes_and_names():
    assert tree_to_text(build_tree({44: 1, 92: 1})) == r"x,\x2c,,,x,\x5c"
    assert tree_to_text(build_tree({32: 1, 200: 1})) == r"x,\x20,,,x,\xc8"
    assert tree_to_text(build_tree({33: 1, 126: 1})) == "x,!,,,x,~"
    assert tree_to_text(build_tree({127: 1, 255: 1})) == r"x,\x7f,,,x,\xff"
    assert tree_to_text(build_tree(count_symbols("xxyz"))) == "a,x,,b,y,,,a,b,,b,z"


NOT_ONE_TREE = "the transitions do not make one tree with distinct leaves"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a", "it has only one symbol"),
        ("x,a", "expected left transitions, three commas, right transitions"),
        ("x,a,,,x,a", NOT_ONE_TREE),
        (r"x,a,,,x,\x61", "a symbol is in the tree twice"),
        ("x,a,,x,b,,,x,c", "node 'x' has two children on one side"),
        ("x,a,,y,b,,,x,y", "a node has only one child; is the end missing?"),
        ("x,ab,,,x,c", "'ab' is neither a byte nor a node with children"),
        ("x,y,,y,x,,,x,a,,y,b", NOT_ONE_TREE),
        ("x,a,,y,z,,z,y,,,x,b,,y,c,,z,d", "the transitions hold a loop"),
        ("x,a,,y,b,,,x,c,,y,d", NOT_ONE_TREE),
        ("x,a,,,,x,b", "',x,b' is not a transition (parent,child)"),
        ("x,a,b,,,x,c", "'x,a,b' is not a transition (parent,child)"),
        ("x,,,x,c", "'x' is not a transition (parent,child)"),
        (",a,,,x,c", "',a' is not a transition (parent,child)"),
        ("x,é,,,x,a", "'é' is neither a byte nor a node with children"),
        ("\udcff", "it is not text"),
        pytest.param("x,a,,,x,b".ljust(65537), "it is too large", id="large"),
    ],
)
def test_bad_tree_files(text, cause):
    with pytest.raises(HuffpressError) as caught:
        parse_tree_file(text.encode(errors="surrogateescape"))
    assert str(caught.value) == f"not a tree file: {cause}"


@pytest.mark.parametrize(
    "text", ["x,a,,,x,b".ljust(65536), "\ufeff\ufeffx,a,,,x,b", "x,a,,,x,b\x1a\r\n"], ids=len
)
def test_what_else_a_tree_file_may_hold(text):
    assert parse_tree_file(text.encode()) == tree_from_text("x,a,,,x,b")


def test_a_shared_tree_is_found_by_its_identifier():
    mine, other = tree_from_text("x,a,,,x,b"), tree_from_text("x,b,,,x,a")
    wanted = identifier(mine)
    assert find_tree(wanted, mine) is mine
    assert find_tree(0xD808E171, mine) is find_tree(0xD808E171, None) is preset("french")
    with pytest.raises(HuffpressError, match=f"^needs the tree file .*tree {wanted:08x}"):
        find_tree(wanted, None)
    with pytest.raises(HuffpressError, match=f"tree {wanted:08x}, not {identifier(other):08x}$"):
        find_tree(wanted, other)


def test_an_unseen_byte_counts_as_a_sixteenth():
    counts = [0] * 200 + list(range(56))
    weights = {byte: count + Fraction(1, 16) for byte, count in enumerate(counts)}
    assert depths_of(train(counts)) == depths_of(build_tree(weights))


@pytest.mark.parametrize(
    ("depths", "spelled"),
    [
        # Steps 13 and 0 take 15 bits with no low bits, 10 with one, 9 with two or three.
        ([1, 1], "01" + "10" + "00" + "0001" + "1"),
        # Steps 9 and then 0 seven times: low bits would only cost.
        ([3] * 8, "00" + "0" * 9 + "1" * 8),
    ],
)
def test_depths_are_spelled_with_the_cheapest_number_of_low_bits(depths, spelled):
    runs = depths_header(*[0] * len(depths))[1 : -2 - len(depths)]
    assert write_depths(canonical_tree(dict(enumerate(depths)))).to01() == runs + spelled


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_tree_files_survive_editors(encoding):
    tree = train([STORY.count(byte) for byte in range(256)])
    text = tree_to_text(tree)
    saved = "\r\n\r\n" + "\r\n".join(text[i : i + 70] for i in range(0, len(text), 70)) + " \r\n"
    assert parse_tree_file(saved.encode(encoding)) == tree


def test_three_commas_may_end_a_tree():
    caba = "x, a, , y, b, , , x, y, , y, c"
    assert parse_tree_file(f"{caba}, , ,\n".encode()) == tree_from_text(caba)
    assert tree_from_text("x,a,,,,,,") == tree_from_text("x,a,,,")  # no right transitions
    for ending in (",", ",,", ",,,,", ",,,,,,", ",,,110100"):
        with pytest.raises(HuffpressError):
            tree_from_text(caba + ending)


@pytest.mark.parametrize("contents", [b"", b" \r\n", b"\xef\xbb\xbf", b"\xff\xfe"])
def test_an_empty_tree_file_is_called_empty(contents):
    with pytest.raises(HuffpressError, match="not a tree file: it is empty"):
        parse_tree_file(contents)


def test_the_presets_are_frozen():
    assert [identifier(preset(name)) for name in ("english", "french")] == [0x2DEA8AF3, 0xD808E171]


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        (
            "english",
            "When the last boat had gone, the keeper walked down to the jetty, counted the "
            "crates that were left in the rain, and decided that nobody would mind very much "
            "if they stayed just there until the morning.",
        ),
        (
            "french",
            "Quand le dernier bateau fut parti, le gardien descendit à la jetée, compta les "
            "caisses restées sous la pluie et décida que personne ne lui en voudrait si elles"
            " attendaient là jusqu'au lendemain.",
        ),
    ],
)
def test_a_preset_pays_on_a_sentence(name, sentence):
    data = sentence.encode()[:200]
    archive = with_tree(data, preset(name))
    assert len(archive) < min(len(data), len(huffpress.compress(data)))
    assert huffpress.decompress(archive) == data
    assert len(leaves(preset(name))) == 256
