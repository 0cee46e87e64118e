"""The Python engine: the kernel's specification, its test oracle and its stand-in."""

# ruff: noqa: F401 (what is imported here is the engine)

from xxhash import xxh3_64_intdigest

from huffpress.engine.python.branch_filter import branch_gains, filter_branches
from huffpress.engine.python.bwt import bwt, inverse_bwt
from huffpress.engine.python.columns.decode import columns_join
from huffpress.engine.python.columns.dictionary import (
    find_entries,
    gather,
    predict_indexes,
    rank_numbers,
)
from huffpress.engine.python.columns.numbers import parse_numbers, present_values
from huffpress.engine.python.columns.sniff import guess_dialects
from huffpress.engine.python.columns.split import split_rows
from huffpress.engine.python.columns.templates import parse_templates
from huffpress.engine.python.columns.text import gather_text
from huffpress.engine.python.counting import count
from huffpress.engine.python.lz77.decode import lz77_decode
from huffpress.engine.python.lz77.encode import lz77_encode
from huffpress.engine.python.lz77.estimate import estimate_repeats
from huffpress.engine.python.lz77.probe import probe
from huffpress.engine.python.mtf import mtf_decode, mtf_encode
from huffpress.engine.python.plane_layout import find_planes
from huffpress.engine.python.planes import planes_decode, planes_encode
from huffpress.engine.python.records.costs import looks_sparse, residual_cost
from huffpress.engine.python.records.decimals import find_divisor, split_decimals
from huffpress.engine.python.records.decode import records_decode
from huffpress.engine.python.records.layout import find_fields, record_sizes
from huffpress.engine.python.records.periods import row_length
from huffpress.engine.python.records.prediction import normal_equations, predict, rescale
from huffpress.engine.python.records.words import read_field, tabulate
from huffpress.engine.python.sampling import count_traits, estimate_huffman
from huffpress.engine.python.segments import huffman_decode, huffman_encode
from huffpress.engine.python.selectors import choose_streams, move_groups
from huffpress.engine.python.structured.integers import (
    integer_costs,
    integers_decode,
    integers_encode,
)
from huffpress.engine.python.structured.long_matches import long_matches
from huffpress.runtime.buffers import Bytes


def allocate(size: int) -> bytearray:
    """Memory that the caller will overwrite. The kernel does not clear it."""
    return bytearray(size)


def freeze(memory: bytearray) -> bytes:
    """Give up memory for its contents. The kernel copies them only if a view is still held."""
    return bytes(memory)


def is_viewed(memory: bytearray) -> bool:
    """Does anybody still hold a view of this memory? If so, Python refuses to resize it."""
    try:
        memory.append(memory.pop())
    except BufferError:
        return True
    return False


def checksum(data: Bytes) -> int | None:
    """XXH3. The kernel returns None, except where it has cause to avoid this package."""
    return xxh3_64_intdigest(data)


def copy(data: Bytes, out: memoryview) -> None:
    """The kernel lets other threads run meanwhile, and skips data that is already in place."""
    out[:] = data
