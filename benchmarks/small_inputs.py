"""Inputs of 4 to 256 KiB, as files, chunks of arrays and cached values mostly are.

They are cut from all over each file, and coded one after the other. A single input in a loop would
flatter both sides, since the processor would learn its branches.
"""

from functools import partial
from pathlib import Path

import in_memory
import peers
from in_memory import Coder
from report import Result, print_table

import huffpress

KIB = 1024
CASES = (4 * KIB, 3), (16 * KIB, 3), (64 * KIB, 3), (256 * KIB, 3), (256 * KIB, 6)  # with levels
SIZE_PER_FILE = 2048 * KIB


def _coders(level: int) -> list[Coder]:
    compress = partial(huffpress.compress, compresslevel=level, threads=1)
    ours = Coder(f"huffpress -{level}", compress, partial(huffpress.decompress, threads=1))
    return [*peers.zstd(level), ours]


def _inputs(data: bytes, size: int) -> list[bytes]:
    step = max(len(data) * size // SIZE_PER_FILE, size)
    return [data[start : start + size] for start in range(0, len(data) - size + 1, step)]


def _each(function: in_memory.Function, inputs: list[bytes]) -> list[bytes]:
    return list(map(function, inputs))


def _measure(coders: list[Coder], inputs: list[bytes], rounds: int) -> dict[str, Result]:
    results: dict[str, Result] = {}
    for _ in range(rounds):
        for name, compress, decompress, *_ in coders:
            compress_time, packed = in_memory.timed(partial(_each, compress), inputs)
            decompress_time, restored = in_memory.timed(partial(_each, decompress), packed)
            if restored != inputs:
                raise SystemExit(f"{name} failed its round trip")
            sizes = sum(map(len, inputs)), sum(map(len, packed))
            result = Result(*sizes, compress_time, decompress_time)
            results[name] = result.best_with(results.get(name))
    return results


def small_inputs(paths: list[Path], rounds: int) -> None:
    for size, level in CASES:
        coders, results = _coders(level), {}
        for path in paths:
            if inputs := _inputs(path.read_bytes(), size):
                results[str(path)] = _measure(coders, inputs, rounds)
        if results:
            print_table(f"Inputs of {size // KIB} KiB at level {level}, in memory", results)
