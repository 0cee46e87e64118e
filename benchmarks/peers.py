"""Other compressors as coders. One that may not be installed comes as a list of one or none."""

import ctypes
import gzip
import lzma
import shutil
import subprocess
from functools import partial
from pathlib import Path
from typing import Any

from in_memory import Coder, left_out

GZIP = Coder("gzip -6", partial(gzip.compress, compresslevel=6), gzip.decompress, once=True)
XZ = Coder("xz -6", lzma.compress, lzma.decompress, once=True)


def zstd(level: int = 3) -> list[Coder]:
    """python-zstandard. It computes checksums too, and keeps its contexts from call to call."""
    try:
        import zstandard
    except ImportError:
        return left_out("zstd", "pip install zstandard")
    writer = zstandard.ZstdCompressor(level, write_checksum=True)
    reader = zstandard.ZstdDecompressor()
    return [Coder(f"zstd -{level}", writer.compress, reader.decompress, once=level > 9)]


def bzip3() -> list[Coder]:
    """The command, through pipes. Its start-up counts."""
    if not shutil.which("bzip3"):
        return left_out("bzip3", "the command (Debian: bzip3)")

    def run(option: str, data: bytes) -> bytes:
        return subprocess.check_output(["bzip3", option], input=data)

    return [Coder("bzip3", partial(run, "-e"), partial(run, "-d"), once=True)]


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
