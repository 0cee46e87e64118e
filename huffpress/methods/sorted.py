"""sorted: block sorting, after Burrows and Wheeler and after bzip2.

That is their transform, move-to-front, and huffman on up to eight streams.
"""

from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import GROUP_SIZE, MAX_STARTS, MAX_STREAMS, SORTED_MAX_SIZE, parts_in
from huffpress.errors import CodingError
from huffpress.methods import NO_OPTIONS, Options, Sample, huffman
from huffpress.runtime.buffers import Bytes

FIELD_SIZE = 3
CHAINS = 16  # about as many cache misses as a core can have under way
MIN_STRIDE = 65536  # a shorter chain stays in the cache, and does not pay for its field
STRIDE_SKEW = 67  # keeps the chains of a full block out of each other's cache sets
SAMPLE_NRUNS, SAMPLE_RUN_SIZE = 64, 4096  # long enough for the list of ranks to settle
STREAM_NBITS = 11  # each stream pays for a tree, so there is one for each doubling beyond this
SHARE_OF_REPEATS = 0.75  # about what sorting leaves of what greedy parsing leaves


def _sorted_suffixes(data: bytes) -> memoryview:
    try:
        import pydivsufsort  # brings numpy with it, which decoding must not need
    except (ImportError, OSError, StopIteration) as error:  # the last two: it lacks its library
        raise ModuleNotFoundError(
            "the best setting and the sorted method need the package pydivsufsort, which is "
            "missing or broken; install it, or use the default setting",
            name="pydivsufsort",
        ) from error

    # Some builds sort on every core through OpenMP. The caller decides how many threads run.
    limit_threads = getattr(pydivsufsort.dll.libdivsufsort, "omp_set_num_threads", None)
    if limit_threads:
        limit_threads(1)
    return memoryview(pydivsufsort.divsufsort(data)).cast("B").cast("i")


def _stream_sizes(selectors: bytes, nsymbols: int) -> list[int]:
    sizes = [GROUP_SIZE * count for count in engine.active.count(selectors)]
    sizes[selectors[-1]] -= -nsymbols % GROUP_SIZE
    return [size for size in sizes if size]


def _transform(block: Bytes, stride: int) -> tuple[bytes, list[int]]:
    # The sorter is not safe on bytes that change under it. The engine's memory has huge pages,
    # which suit its scattered reads.
    memory = engine.active.allocate(len(block))
    engine.active.copy(block, memoryview(memory))
    data = engine.active.freeze(memory)
    return engine.active.bwt(data, _sorted_suffixes(data), stride)


def _caution_pays(column: bytes) -> bool:
    """Try both rules for ranks on a sample. The cautious one suits noisy data."""
    step = max(len(column) // SAMPLE_NRUNS, SAMPLE_RUN_SIZE)
    sample = b"".join(column[at : at + SAMPLE_RUN_SIZE] for at in range(0, len(column), step))
    plain, cautious = (
        len(huffman.encode(engine.active.mtf_encode(sample, rule))) for rule in (False, True)
    )
    return cautious < plain


def encode(data: Bytes) -> bytes | None:
    """Return the payload, or None for data so disorderly that its fields would overflow."""
    stride = max(len(data) // CHAINS, MIN_STRIDE) + STRIDE_SKEW
    column, starts = _transform(data, stride)
    cautious = _caution_pays(column)
    symbols = engine.active.mtf_encode(column, cautious)
    del column
    if len(symbols) >> 8 * FIELD_SIZE:
        return None
    nstreams = min(max(len(symbols).bit_length() - STREAM_NBITS, 1), MAX_STREAMS)
    selectors = engine.active.choose_streams(symbols, nstreams)
    ranked_selectors = engine.active.mtf_encode(selectors, False)
    streams = memoryview(engine.active.move_groups(symbols, selectors, True))

    fields = len(symbols), len(ranked_selectors), stride, *starts
    parts: list[Bytes] = [bytes([cautious])]
    parts += [field.to_bytes(FIELD_SIZE, "little") for field in fields]
    parts.append(huffman.encode(ranked_selectors))
    for size in _stream_sizes(selectors, len(symbols)):
        parts.append(huffman.encode(streams[:size]))
        streams = streams[size:]
    return b"".join(parts)


class Plan(NamedTuple):
    sample: Sample

    @property
    def estimate(self) -> float:
        return SHARE_OF_REPEATS * self.sample.repeats_size()

    def encode(self) -> bytes | None:
        return encode(self.sample.data)


def propose(sample: Sample) -> Plan:
    """No sample shows what sorting gains, so any block gets a plan."""
    return Plan(sample)


def _fields(payload: Bytes, first: int, count: int) -> tuple[list[int], int]:
    """Read so many fields from position `first` on. Return them and where they end."""
    end = first + count * FIELD_SIZE
    if end > len(payload):
        raise CodingError("the payload ends early")
    starts = range(first, end, FIELD_SIZE)
    return [int.from_bytes(payload[at : at + FIELD_SIZE], "little") for at in starts], end


def _read_streams(payload: Bytes, used: int, sizes: list[int]) -> tuple[memoryview, int]:
    """Decode streams that follow each other. Return their symbols and where they end."""
    symbols = rest = memoryview(bytearray(sum(sizes)))
    for size in sizes:
        used += huffman.decode(payload[used:], rest[:size])
        rest = rest[size:]
    return symbols, used


def decode(payload: memoryview, out: memoryview, options: Options = NO_OPTIONS) -> int:
    """Undo encode's steps from the last to the first, each from the sizes in the fields.

    A byte takes at most two rank symbols, and a group has one selector. That bounds every buffer.
    """
    (nsymbols, nranked, stride), used = _fields(payload, 1, 3)
    rule, ngroups = payload[0], parts_in(nsymbols, GROUP_SIZE)
    if not (
        rule <= 1
        and len(out) <= min(SORTED_MAX_SIZE, stride * MAX_STARTS)
        and nsymbols <= 2 * len(out)
        and 0 < nranked <= ngroups
    ):
        raise CodingError("impossible fields in a sorted block")
    starts, used = _fields(payload, used, parts_in(len(out), stride))
    ranked_selectors, used = _read_streams(payload, used, [nranked])
    selectors = engine.active.mtf_decode(ranked_selectors, ngroups, False)
    streams, used = _read_streams(payload, used, _stream_sizes(selectors, nsymbols))
    symbols = engine.active.move_groups(streams, selectors, False)
    del streams  # each step frees its input, to leave room for the last
    column = engine.active.mtf_decode(symbols, len(out), bool(rule))
    del symbols
    engine.active.inverse_bwt(column, stride, starts, out)
    return used
