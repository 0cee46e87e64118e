"""What samples tell about a block."""

from operator import eq

from huffpress.engine.limits import MAX_RECURRENCE, NCLASSES, ONE_BIT
from huffpress.engine.python.counting import count, estimate
from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes

# A sample looks more orderly than its source, by about this much for each distinct symbol.
SAMPLE_SYMBOL_COST = ONE_BIT * 7 // 8
SIZE_PER_SITE, MAX_NSITES = 32768, 16
SITE_SIZE = 16384  # the shortest segment that gets a tree of its own
NRUNS, RUN_SIZE = 8, 120  # what is counted of a site


def place_in_part(size: int, nparts: int, part: int, sample_size: int) -> int:
    """Where a sample starts in one of nparts equal parts. The place in the part steps by the golden
    ratio, 633 / 1024: even spacing could fall in with the rows of an image."""
    slack = size // nparts - sample_size
    return part * (size // nparts) + slack * ((part * 633 + 512) % 1024) // 1024


def estimate_huffman(data: Bytes) -> int:
    """About the size of a huffman payload. A few sites are sampled, each for a tree of its own."""
    nsites = min(len(data) // SIZE_PER_SITE + 1, MAX_NSITES)
    site_size = min(len(data) // nsites, SITE_SIZE)
    nruns, run_size = (1, site_size) if site_size < NRUNS * RUN_SIZE else (NRUNS, RUN_SIZE)
    cost = 0
    for site in range(nsites):
        start = place_in_part(len(data), nsites, site, site_size)
        runs = (start + run * (site_size // nruns) for run in range(nruns))
        sample = b"".join(data[run : run + run_size] for run in runs)
        cost += estimate(count(sample), SAMPLE_SYMBOL_COST)
    return 1 + cost * len(data) // (8 * ONE_BIT * nsites * nruns * run_size) if data else 0


def count_traits(window: bytes, class_of: bytes) -> list[int]:
    """How many bytes are of each class, and then how many equal the byte 1, 2, 3... places back.

    `class_of` has a number for each byte value. The first few bytes are compared with none.
    """
    if len(class_of) != 256:
        raise CodingError("sizes do not add up")
    classes, later = count(window.translate(class_of))[:NCLASSES], window[MAX_RECURRENCE:]
    starts = range(MAX_RECURRENCE - 1, -1, -1)
    return classes + [sum(map(eq, later, window[start:])) for start in starts]
