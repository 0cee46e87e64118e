"""Excerpts of a block, and what can be told from them without knowing any method."""

from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter

from huffpress import engine

SAMPLE_ROW = 24  # a multiple of the usual widths of numbers
NRUNS, RUN_SIZE = 16, 8 * SAMPLE_ROW  # of an excerpt; a run is a few cache lines
TRIAL_PART, LEAST_TRIAL_SIZE, MOST_TRIAL_SIZE = 8, 1 << 15, 1 << 17
NOT_PROSE = bytes(range(9)) + bytes(range(14, 32)) + b"0123456789=_{|}<>"
PROSE_STRAYS = 16  # prose has at most one of those in so many bytes


def cut(data: memoryview, size: int) -> list[memoryview]:
    return [data[start : start + size] for start in range(0, len(data), size)]


@lru_cache(maxsize=16)
def _run_getter(size: int, nruns: int, run_size: int) -> Callable[[memoryview], tuple[memoryview]]:
    """Picks one run from each of nruns equal parts.

    Its place in the part steps by the golden ratio, 633 / 1024: even spacing could fall in with
    the rows of an image and see only its margin. Each run starts at a multiple of SAMPLE_ROW,
    so a byte keeps its place in its element.
    """
    rows = size // nruns // SAMPLE_ROW
    slack = rows - run_size // SAMPLE_ROW
    first_rows = (k * rows + (k * 633 + 512) % 1024 * slack // 1024 for k in range(nruns))
    return itemgetter(*(slice(row * SAMPLE_ROW, row * SAMPLE_ROW + run_size) for row in first_rows))


def excerpt(data: memoryview, nruns: int = NRUNS, run_size: int = RUN_SIZE) -> bytes:
    """Two or more runs of bytes from all over a block, joined. Of a small block, its start."""
    if len(data) < nruns * (run_size + SAMPLE_ROW):
        return bytes(data[: nruns * run_size])
    return b"".join(_run_getter(len(data), nruns, run_size)(data))


def trial_part(data: memoryview) -> memoryview:
    """An eighth from the middle of a block, on which to compare two ways of coding it."""
    size = min(max(len(data) // TRIAL_PART, LEAST_TRIAL_SIZE), MOST_TRIAL_SIZE, len(data))
    return data[(len(data) - size) // 2 :][:size]


def bits_per_byte(data: memoryview) -> float:
    """About what Huffman coding alone would spend on a byte."""
    return 8 * engine.active.estimate_huffman(data) / len(data)


def is_prose(data: memoryview) -> bool:
    runs = excerpt(data)
    return PROSE_STRAYS * (len(runs) - len(runs.translate(None, NOT_PROSE))) <= len(runs)
