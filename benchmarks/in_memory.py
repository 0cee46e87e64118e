"""Coders that run inside this process, and their timing."""

import ctypes
import ctypes.util
import subprocess
import sys
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from report import Result

import huffpress
from huffpress import engine


class Coder(NamedTuple):
    name: str
    compress: Callable[[bytes], Any]
    decompress: Callable[[Any], Any]


def ours(name: str, engine_name: str, threads: int = 1, method: str = "auto") -> Coder:
    def compress(data: bytes) -> bytes:
        engine.use(engine_name)
        return huffpress.compress(data, method=method, threads=threads)

    return Coder(name, compress, lambda archive: huffpress.decompress(archive, threads=threads))


def zlib_huffman() -> Coder:
    def compress(data: bytes) -> bytes:
        deflate = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
        return deflate.compress(data) + deflate.flush()

    return Coder("zlib Huffman", compress, zlib.decompress)


def build_huff0(scratch: Path) -> ctypes.CDLL | None:
    source, library = Path(__file__).with_name("huff0.c"), scratch / "huff0.so"
    command = ["cc", "-O3", "-shared", "-fPIC", source, "-o", library, "-l:libzstd.a"]
    if subprocess.run(command).returncode:
        print("Huff0 is left out: it needs libzstd.a (Debian: libzstd-dev)", file=sys.stderr)
        return None
    return ctypes.CDLL(str(library))


def huff0(library: ctypes.CDLL, size: int) -> Coder:
    """Huff0 gets buffers that are already in memory, and computes no checksum."""
    packed, restored = ctypes.create_string_buffer(size + 2048), ctypes.create_string_buffer(size)
    sizes = (ctypes.c_size_t * (size // 131072 + 1))()
    library.huff0_compress.restype = ctypes.c_size_t

    def compress(data: bytes) -> memoryview:
        total = library.huff0_compress(data, ctypes.c_size_t(size), packed, sizes)
        return memoryview(packed)[:total]

    def decompress(_: memoryview) -> ctypes.Array[ctypes.c_char]:
        library.huff0_decompress(packed, sizes, restored, ctypes.c_size_t(size))
        return restored

    return Coder("Huff0", compress, decompress)


def zstd(size: int) -> list[Coder]:
    """Level 1, into buffers that are already in memory. Empty if there is no libzstd."""
    if not (path := ctypes.util.find_library("zstd")):
        return []
    library, length = ctypes.CDLL(path), ctypes.c_size_t
    library.ZSTD_compress.restype = length
    packed = ctypes.create_string_buffer(size + size // 100 + 1024)
    restored = ctypes.create_string_buffer(size)

    def compress(data: bytes) -> memoryview:
        total = library.ZSTD_compress(packed, length(len(packed)), data, length(size), 1)
        return memoryview(packed)[:total]

    def decompress(frame: memoryview) -> ctypes.Array[ctypes.c_char]:
        library.ZSTD_decompress(restored, length(size), packed, length(len(frame)))
        return restored

    return [Coder("zstd -1", compress, decompress)]


def _timed(function: Callable[[Any], Any], argument: Any) -> tuple[float, Any]:
    """The best of two to five calls in a row, and the last result.

    Never of one: a virtual machine may first have to get its free memory back from the host.
    """
    times: list[float] = []
    while len(times) < 2 or (len(times) < 5 and sum(times) < 0.2):
        result = None  # free it first, as a caller in a loop would
        start = time.perf_counter()
        result = function(argument)
        times.append(time.perf_counter() - start)
    return min(times), result


def measure(coders: list[Coder], data: bytes, rounds: int) -> dict[str, Result]:
    """The coders take turns, so that a noisy moment does not fall on one of them."""
    results: dict[str, Result] = {}
    for _ in range(rounds):
        for name, compress, decompress in coders:
            compress_time, packed = _timed(compress, data)
            decompress_time, restored = _timed(decompress, packed)
            if bytes(restored) != data:
                raise SystemExit(f"{name} failed its round trip")
            result = Result(len(data), len(packed), compress_time, decompress_time)
            results[name] = result.best_with(results.get(name))
            del packed, restored
    return results
