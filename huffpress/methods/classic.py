"""classic: the papers' scheme to the letter. A tree, then the code words in message order."""

from itertools import islice
from operator import mul
from typing import NamedTuple

from bitarray import bitarray, decodetree

from huffpress import engine
from huffpress.errors import CodingError
from huffpress.huffman.bits import BitReader, new_bits, number_bits
from huffpress.huffman.build import build_tree, byte_weights
from huffpress.huffman.header import read_transitions, write_transitions
from huffpress.huffman.shared import IDENTIFIER_NBITS, find_tree, identifier, once_per_tree
from huffpress.huffman.tree import Leaf, Tree, leaves
from huffpress.methods import Options, Sample


def _code(tree: Tree[int]) -> dict[int, bitarray]:
    return {leaf.symbol: new_bits(path) for path, leaf in leaves(tree)}


def _decoder(tree: Tree[int]) -> tuple[decodetree, list[int]]:
    """Return the tree as bitarray wants it, and the length of each byte's code word."""
    code = _code(tree)
    return decodetree(code), [len(code.get(byte, ())) for byte in range(256)]


_shared_code, _shared_decoder = once_per_tree(_code), once_per_tree(_decoder)


def encode(data: memoryview, options: Options) -> bytes:
    """Code a block of two or more distinct bytes. A shared tree is named, any other is held.

    The block gets a tree of its own if there is none, or if the counted tree lacks one of
    its bytes because the file has changed since.
    """
    block, tree, shared = bytes(data), options.tree, options.shared
    weights = byte_weights(engine.active.count(block))
    code = (_shared_code if shared else _code)(tree) if tree else {}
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


class Plan(NamedTuple):
    sample: Sample

    @property
    def estimate(self) -> int:
        return self.sample.huffman_size()

    def encode(self) -> bytes:
        return encode(self.sample.data, self.sample.options)


def propose(sample: Sample) -> Plan:
    """Any block will do. No level asks, as huffman gives the same size far more quickly."""
    return Plan(sample)


def decode(payload: memoryview, out: memoryview, options: Options) -> int:
    """A tree, or the identifier of a shared one, and then a code word for each byte."""
    reader = BitReader(payload)
    shared = reader.number(1)
    if shared:
        tree = find_tree(reader.number(IDENTIFIER_NBITS), options.tree)
    else:
        tree = read_transitions(reader)
    if isinstance(tree, Leaf):
        out[:] = bytes([tree.symbol]) * len(out)
        return reader.finish()
    decoder, lengths = (_shared_decoder if shared else _decoder)(tree)
    try:
        out[:] = bytes(islice(reader.bits[reader.position :].decode(decoder), len(out)))
    except ValueError:  # too few words, or half of one
        raise CodingError("the payload ends early") from None
    reader.position += sum(map(mul, engine.active.count(out), lengths))
    return reader.finish()
