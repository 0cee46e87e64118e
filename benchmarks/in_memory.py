"""Coders that run inside this process, and their timing.

A coder is made for one size of input, so that it can have its buffers ready.
"""

import ctypes
import ctypes.util
import gzip
import lzma
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from report import Result

import huffpress
from huffpress import engine

FASTEST = engine.available()[0]
Function = Callable[[Any], Any]


class Coder(NamedTuple):
    name: str
    compress: Callable[[bytes], Any]
    decompress: Callable[[Any], Any]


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


def left_out(name: str, need: str) -> list[Coder]:
    print(f"{name} is left out: it needs {need}", file=sys.stderr)
    return []


def huff0(scratch: Path, size: int) -> list[Coder]:
    """Huff0 is given its buffers, and computes no checksum."""
    source, path = Path(__file__).with_name("huff0.c"), scratch / "huff0.so"
    command = ["cc", "-O3", "-shared", "-fPIC", source, "-o", path, "-l:libzstd.a"]
    if not path.exists() and subprocess.run(command).returncode:
        return left_out("Huff0", "libzstd.a (Debian: libzstd-dev)")
    library = ctypes.CDLL(str(path))
    packed, restored = ctypes.create_string_buffer(size + 2048), ctypes.create_string_buffer(size)
    sizes = (ctypes.c_size_t * (size // 131072 + 1))()
    library.huff0_compress.restype = ctypes.c_size_t

    def compress(data: bytes) -> memoryview:
        total = library.huff0_compress(data, ctypes.c_size_t(size), packed, sizes)
        return memoryview(packed)[:total]

    def decompress(_: memoryview) -> ctypes.Array[ctypes.c_char]:
        library.huff0_decompress(packed, sizes, restored, ctypes.c_size_t(size))
        return restored

    return [Coder("Huff0", compress, decompress)]


class _Zstd:
    """With checksums. It keeps its contexts, and is given its buffers."""

    LEVEL, CHECKSUM_FLAG = 100, 201

    def __init__(self, path: str, size: int, level: int) -> None:
        self._library = library = ctypes.CDLL(path)
        library.ZSTD_createCCtx.restype = library.ZSTD_createDCtx.restype = ctypes.c_void_p
        library.ZSTD_compress2.restype = ctypes.c_size_t
        self._writer = ctypes.c_void_p(library.ZSTD_createCCtx())
        self._reader = ctypes.c_void_p(library.ZSTD_createDCtx())
        library.ZSTD_CCtx_setParameter(self._writer, self.LEVEL, level)
        library.ZSTD_CCtx_setParameter(self._writer, self.CHECKSUM_FLAG, 1)
        self._packed = ctypes.create_string_buffer(size + size // 100 + 1024)
        self._restored = ctypes.create_string_buffer(size)

    def compress(self, data: bytes) -> memoryview:
        room, size = ctypes.c_size_t(len(self._packed)), ctypes.c_size_t(len(data))
        total = self._library.ZSTD_compress2(self._writer, self._packed, room, data, size)
        return memoryview(self._packed)[:total]

    def decompress(self, frame: memoryview) -> ctypes.Array[ctypes.c_char]:
        room, size = ctypes.c_size_t(len(self._restored)), ctypes.c_size_t(len(frame))
        self._library.ZSTD_decompressDCtx(self._reader, self._restored, room, self._packed, size)
        return self._restored


def zstd(size: int, level: int = 3) -> list[Coder]:
    if not (path := ctypes.util.find_library("zstd")):
        return left_out("zstd", "libzstd")
    coder = _Zstd(path, size, level)
    return [Coder(f"zstd -{level}", coder.compress, coder.decompress)]


def blosc2(width: int) -> list[Coder]:
    """Byte shuffling and zstd at level 1, told the width of the numbers."""
    try:
        import blosc2 as library
    except ImportError:
        return left_out("blosc2", "pip install blosc2")
    settings = {"codec": library.Codec.ZSTD, "clevel": 1, "filters": [library.Filter.SHUFFLE]}

    def compress(data: bytes) -> Any:
        return library.compress2(data, typesize=width, nthreads=1, **settings)

    return [Coder("blosc2", compress, lambda packed: library.decompress2(packed, nthreads=1))]


GZIP_MODULE = Coder("gzip module", gzip.compress, gzip.decompress)
XZ = Coder("xz -6", lzma.compress, lzma.decompress)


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
        for name, compress, decompress in coders:
            compress_time, packed = timed(compress, data)
            decompress_time, restored = timed(decompress, packed)
            if bytes(restored) != data:
                raise SystemExit(f"{name} failed its round trip")
            result = Result(len(data), len(packed), compress_time, decompress_time)
            results[name] = result.best_with(results.get(name))
            del packed, restored
    engine.use(FASTEST)
    return results
