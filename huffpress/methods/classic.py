"""classic: the papers' scheme to the letter. A tree, then the code words in message order."""

from itertools import islice

from bitarray import bitarray

from huffpress import engine
from huffpress.errors import CodingError
from huffpress.huffman.bits import BitReader, new_bits, number_bits
from huffpress.huffman.build import build_tree, byte_weights
from huffpress.huffman.header import read_transitions, write_transitions
from huffpress.huffman.shared import IDENTIFIER_NBITS, find_tree, identifier
from huffpress.huffman.tree import Leaf, Tree, leaves
from huffpress.methods import Known
from huffpress.runtime.buffers import Buffers


def _code(tree: Tree[int]) -> dict[int, bitarray]:
    return {leaf.symbol: new_bits(path) for path, leaf in leaves(tree)}


def encode(data: memoryview, buffers: Buffers, known: Known) -> bytes:
    """Code a block of two or more distinct bytes. A shared tree is named, any other is held.

    The block gets a tree of its own if there is none, or if the counted tree lacks one of
    its bytes because the file has changed since.
    """
    block, tree, shared = bytes(data), known.tree, known.shared
    weights = byte_weights(engine.active.count(block))
    code = _code(tree) if tree else {}
    unknown = weights.keys() - code.keys()
    if unknown and shared:
        raise CodingError(f"byte 0x{min(unknown):02x} is not in the tree; 'train' makes a full one")
    if unknown or tree is None:
        tree = build_tree(weights)
        code = _code(tree)
    bits = number_bits(shared, 1)
    bits += number_bits(identifier(tree), IDENTIFIER_NBITS) if shared else write_transitions(tree)
    bits.encode(code, block)
    return bits.tobytes()


def decode(payload: memoryview, out: memoryview, known: Known) -> int:
    """A tree, or the identifier of a shared one, and then a code word for each byte."""
    reader = BitReader(payload)
    if reader.number(1):
        tree = find_tree(reader.number(IDENTIFIER_NBITS), known.tree)
    else:
        tree = read_transitions(reader)
    if isinstance(tree, Leaf):
        out[:] = bytes([tree.symbol]) * len(out)
        return reader.finish()
    code = _code(tree)
    try:
        out[:] = bytes(islice(reader.bits[reader.position :].decode(code), len(out)))
    except ValueError:  # too few words, or half of one
        raise CodingError("the payload ends early") from None
    counts = engine.active.count(out)
    reader.position += sum(counts[symbol] * len(word) for symbol, word in code.items())
    return reader.finish()
