"""Numbers that the methods share with the container, and with both engines.

The C headers repeat those that the kernel needs.
"""

OPENING_SIZE, HEADER_SIZE, SHORT_END_SIZE = 24, 43, 8  # what the container adds to blocks
MAX_BLOCK_SIZE = (1 << 24) - 1  # and the largest payload: all that three bytes can say

ONE_BIT = 65536  # the unit of estimates

MAX_WIDTH = 8
HASTILY, CAREFULLY, AT_ANY_COST = range(3)  # ways to look for planes

GREEDY, LAZY, LAZY_DEEP, OPTIMAL = range(4)  # strategies: the ways to parse for repeats
X86_64, ARM64 = range(2)  # kinds of machine code
CODE_CHUNK_SIZE = 8192  # a block is judged to be machine code so much at a time

MAX_KEY_SIZE = 32  # of the repeats that a probe looks for
PROBE_NWINDOWS = 67  # a prime, so that the windows do not fall in with pages or rows
ESTIMATE_MIN_SIZE = 4096  # of a block whose repeats are estimated
NCLASSES, MAX_RECURRENCE = 12, 16  # classes of bytes, and distances, that count_traits counts

SORTED_MAX_SIZE = 1 << 23
MAX_STARTS = 32
MAX_STREAMS = 8
GROUP_SIZE = 48

NPARTS = 4
DESCRIPTION, TEXT, BINS, EXTRA_BITS = range(NPARTS)  # the parts of a body
BODY_MARGIN = 64  # the kernel may read so far beyond a body
MAX_ORDER = 3  # of the differences in a sequence of integers
MAX_TOP_NBITS = 7

COLUMNS_MAX_SIZE = 1 << 22  # a forged block can take some 60 times its size to decode
MAX_NCOLUMNS = 4096
MAX_NENTRIES = 1 << 20  # in a column
CELL_MARGIN = 64  # the kernel may read so far beyond a cell
TEXT_COLUMN, NUMBERS_COLUMN, TEMPLATES_COLUMN, DICTIONARY_COLUMN = range(4)  # kinds of column
PLAIN_INDEXES, BY_NOVELTY, BY_ROW_BEFORE, BY_FIRST_COLUMN = range(4)  # styles of indexes
REGULAR_ROWS, RAGGED_ROWS, LOG_LINES = range(3)  # what a guess at a dialect rests on


def stream_bound(size: int) -> int:
    """Room enough to encode `size` bytes: at most 8 bits each, the trees and a margin."""
    return size + size // 32 + 4096


def lz77_bound(size: int) -> int:
    """The same for repeats, where a match of four bytes can take five."""
    return size + size // 2 + 4096


def parts_in(total: int, size: int) -> int:
    """How many parts of `size` cover `total`."""
    return -(-total // size)
