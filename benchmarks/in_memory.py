"""Coders that run inside this process, and their timing."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from report import Result, Results

import huffpress
from huffpress import engine

FASTEST = engine.available()[0]
Function = Callable[[Any], Any]


class Coder(NamedTuple):
    name: str
    compress: Callable[[bytes], Any]
    decompress: Callable[[Any], Any]
    once: bool = False  # too slow to take part in every round
    is_exact: bool = True  # it gives the same bytes back


def ours(
    name: str, setting: str | int, engine_name: str = FASTEST, into: int | None = None
) -> Coder:
    """A method or a level, on one thread. With `into`, it decompresses into a buffer that large."""
    options = {"method" if isinstance(setting, str) else "compresslevel": setting}
    out = bytearray(b"?") * (into or 0)

    def compress(data: bytes) -> bytes:
        engine.use(engine_name)
        return huffpress.compress(data, threads=1, **options)

    def decompress(archive: bytes) -> bytes | bytearray:
        if not into:
            return huffpress.decompress(archive, threads=1)
        huffpress.decompress_into(archive, out, threads=1)
        return out

    return Coder(name, compress, decompress)


def level(number: int) -> Coder:
    name = {1: "--fast", 3: "default"}.get(number, f"-{number}")
    return ours(name, number)._replace(once=number >= 8)


def left_out(name: str, need: str) -> list[Coder]:
    print(f"{name} is left out: it needs {need}", file=sys.stderr)
    return []


def timed(function: Function, argument: Any) -> tuple[float, Any]:
    """The best of the calls that fit in a twentieth of a second, and the last result.

    Of one only if that is long: a virtual machine may first have to get its free memory back from
    the host.
    """
    times: list[float] = []
    deadline = time.perf_counter() + 0.05
    while (len(times) < 2 and sum(times) < 0.5) or time.perf_counter() < deadline:
        result = None  # free it first, as a caller in a loop would
        start = time.perf_counter()
        result = function(argument)
        times.append(time.perf_counter() - start)
    return min(times), result


def measure(coders: list[Coder], data: bytes, rounds: int) -> dict[str, Result]:
    """The coders take turns, so that a noisy moment does not fall on one of them."""
    results: dict[str, Result] = {}
    for _ in range(rounds):
        for coder in coders:
            if coder.once and coder.name in results:
                continue
            compress_time, packed = timed(coder.compress, data)
            decompress_time, restored = timed(coder.decompress, packed)
            if coder.is_exact and bytes(restored) != data:
                raise SystemExit(f"{coder.name} failed its round trip")
            result = Result(len(data), len(packed), compress_time, decompress_time)
            results[coder.name] = result.best_with(results.get(coder.name))
            del packed, restored
    engine.use(FASTEST)
    return results


def measure_files(paths: list[Path], coders: Callable[[Path], list[Coder]], rounds: int) -> Results:
    return {str(path): measure(coders(path), path.read_bytes(), rounds) for path in paths}
