"""Fuzz targets for the parsers in Python. Each takes any bytes and allows one kind of error.

tests/test_fuzz.py drives them with Hypothesis. As a program, this file drives the one named in
FUZZ_TARGET with atheris.
"""

import io
import os
import sys
from contextlib import nullcontext, suppress

if __name__ == "__main__":
    import atheris

with atheris.instrument_imports(["huffpress"]) if __name__ == "__main__" else nullcontext():
    import huffpress
    from huffpress.api import file, in_memory  # noqa: F401
    from huffpress.archive import format as container_format
    from huffpress.archive.recovery import recover
    from huffpress.huffman import header, tree_from_text, tree_to_text
    from huffpress.huffman.bits import BitReader
    from huffpress.huffman.shared import parse_tree_file
    from huffpress.methods import classic, sorted  # noqa: F401 (imported lazily, so instrument them here)
    from huffpress.runtime.streams import MemorySource

LIMIT = 1 << 18


def _resealed(data):
    """Give every header a sound check, so that mutations reach what lies behind it."""
    data = bytearray(data)
    for start, length in (container_format.MAGIC, 20), (container_format.MARKER, 39):
        at = data.find(start)
        while 0 <= at <= len(data) - length - 4:
            check = container_format.checksum_of(data[at : at + length]) % 2**32
            data[at + length : at + length + 4] = check.to_bytes(4, "little")
            at = data.find(start, at + 1)
    return bytes(data)


def _stop_if_large(data):
    if len(data) > LIMIT:
        raise huffpress.HuffpressError("enough")


def container(data):
    data = _resealed(data)
    try:
        contents = huffpress.decompress(data, threads=1, max_size=LIMIT)
    except huffpress.HuffpressError:
        with suppress(huffpress.HuffpressError):
            recover(MemorySource(memoryview(data)), _stop_if_large)
    else:
        recovered = io.BytesIO()
        assert recover(MemorySource(memoryview(data)), recovered.write) == []
        assert recovered.getvalue() == huffpress.open(io.BytesIO(data)).read() == contents


def trees(data):
    for parse in parse_tree_file, lambda data: header.read_header(BitReader(data)):
        try:
            tree = parse(data)
        except huffpress.HuffpressError:
            continue
        assert tree_from_text(tree_to_text(tree)) == tree
        assert header.read_transitions(BitReader(header.write_transitions(tree).tobytes())) == tree


if __name__ == "__main__":
    atheris.Setup(sys.argv, {"container": container, "trees": trees}[os.environ["FUZZ_TARGET"]])
    atheris.Fuzz()
