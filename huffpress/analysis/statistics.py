"""What one optimal code would make of an input."""

from dataclasses import dataclass

from huffpress.archive.format import MAGIC
from huffpress.archive.reader import read_archive
from huffpress.archive.writer import write_archive
from huffpress.engine.counter import ByteCounter
from huffpress.errors import HuffpressError
from huffpress.huffman import build_tree, entropy, mean_length, stdev_length, weight
from huffpress.huffman.build import byte_weights
from huffpress.huffman.tree import Tree, leaves
from huffpress.methods.choice import Coded, Encoder
from huffpress.runtime.buffers import Buffers, Bytes
from huffpress.runtime.streams import Source


@dataclass(frozen=True)
class Statistics:
    """The fields of `stats --json`. A lone symbol needs no bits, so its code word is empty."""

    bytes: int
    symbols: int
    entropy: float
    huffman_bits: int
    efficiency: float
    fixed_bits: int
    mean_length: float
    stdev_length: float
    max_length: int
    archive_bytes: int
    is_archive: bool
    counts: dict[int, int]  # most frequent first
    codes: dict[int, str]


def describe(
    weights: dict[int, int], archive_bytes: int = 0, is_archive: bool = False
) -> Statistics:
    paths = {leaf.symbol: path for path, leaf in leaves(build_tree(weights))} if weights else {}
    codes = {byte: paths[byte] for byte in sorted(weights, key=lambda byte: -weights[byte])}
    size, bound, mean = sum(weights.values()), entropy(weights), mean_length(codes, weights)
    return Statistics(
        bytes=size,
        symbols=len(weights),
        entropy=bound,
        huffman_bits=int(weight(codes, weights)),
        efficiency=min(bound / mean, 1.0) if mean else 1.0,
        fixed_bits=size * (len(weights) - 1).bit_length(),
        mean_length=mean,
        stdev_length=stdev_length(codes, weights),
        max_length=max(map(len, codes.values()), default=0),
        archive_bytes=archive_bytes,
        is_archive=is_archive,
        counts={byte: weights[byte] for byte in codes},
        codes=codes,
    )


class _Watched:
    """A source that notes how far it was read."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.seekable, self.may_stall = source.seekable, source.may_stall
        self.end = 0

    def peek(self, position: int, size: int) -> bytes:
        data = self._source.peek(position, size)
        self.end = max(self.end, position + len(data))
        return data

    def read(self, position: int, size: int, buffers: Buffers) -> memoryview:
        return self._source.read(position, size, buffers)


class _CountingEncoder(Encoder):
    """Counts each piece on the thread that codes it, so that reading need not wait."""

    def __init__(self, counter: ByteCounter) -> None:
        super().__init__()
        self._counter = counter

    def encode(self, data: memoryview, buffers: Buffers) -> list[Coded]:
        self._counter.add(data)
        return super().encode(data, buffers)


def measure(source: Source, raw: bool = False, tree: Tree[int] | None = None) -> Statistics:
    """Describe a source, or the contents of an archive, in one pass."""
    counter = ByteCounter()
    if not raw and source.peek(0, len(MAGIC)) == MAGIC:
        watched = _Watched(source)
        try:
            read_archive(watched, counter.add, None, tree=tree)
        except HuffpressError as error:
            raise HuffpressError(f"{error} (--raw describes the file as it is)") from None
        return describe(byte_weights(counter.counts), watched.end, True)

    archive_bytes = 0

    def discard(data: Bytes) -> None:
        nonlocal archive_bytes
        archive_bytes += len(data)

    write_archive(source, discard, _CountingEncoder(counter), None)
    return describe(byte_weights(counter.counts), archive_bytes)
