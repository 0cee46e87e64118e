"""Fuzz targets for the parsers in Python. Each takes any bytes and allows one kind of error.

tests/engine/test_fuzz.py drives them with Hypothesis. As a program, this file drives the one named
in FUZZ_TARGET with atheris.
"""

import io
import os
import sys
import time
from contextlib import nullcontext, suppress

if __name__ == "__main__":
    import atheris

    # Instrumented, the twins of the inner methods would take nearly all the time of columns.
    COLUMNS = [f"huffpress.{name}.columns" for name in ("methods", "engine.python")]
    OF_COLUMNS = os.environ["FUZZ_TARGET"].startswith("columns")
    INSTRUMENTED = [*COLUMNS, "huffpress.engine.python.structured"] if OF_COLUMNS else ["huffpress"]

with atheris.instrument_imports(INSTRUMENTED) if __name__ == "__main__" else nullcontext():
    from fuzz import differential

    import huffpress
    from huffpress.api import file, oneshot  # noqa: F401
    from huffpress.archive import format as container_format
    from huffpress.archive.recovery import recover
    from huffpress.engine import python  # noqa: F401
    from huffpress.huffman import header, tree_from_text, tree_to_text
    from huffpress.huffman.bits import BitReader
    from huffpress.huffman.shared import parse_tree_file
    from huffpress.methods import branches, classic, sorted  # noqa: F401 (else imported too late)
    from huffpress.methods.columns import writer  # noqa: F401
    from huffpress.runtime.sources import MemorySource

LIMIT = 1 << 18
RECOVER_LIMIT = 1 << 25  # room for the largest block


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


def container(data):
    data = _resealed(data)
    try:
        contents = huffpress.decompress(data, threads=1, max_size=LIMIT)
    except huffpress.HuffpressError:
        return
    recovered = io.BytesIO()
    assert recover(MemorySource(memoryview(data)), recovered.write) == []
    assert recovered.getvalue() == huffpress.open(io.BytesIO(data)).read() == contents


def recovery(data):
    """Return how much was written. Losses are in order, and are filled with zeros."""
    written = 0
    for archive in {data, _resealed(data)}:
        out, losses = bytearray(), []
        with suppress(huffpress.HuffpressError):
            losses = recover(MemorySource(memoryview(archive)), out.extend, max_size=RECOVER_LIMIT)
        done = 0
        for start, end in losses:
            assert done <= start <= (done := end or start) <= len(out)
            assert out.count(0, start, done) == done - start
        assert len(out) <= RECOVER_LIMIT
        written += len(out)
    return written


def timed_recovery(data):
    """Only the fuzzer looks at the clock. The bound is on processor time, with instrumentation."""
    start = time.process_time()
    written = recovery(data)
    seconds, allowed = time.process_time() - start, 1 + len(data) / 1e4 + written / 1e7
    assert seconds < allowed, f"{seconds:.1f} s for {len(data)} bytes in and {written} out"


def trees(data):
    for parse in parse_tree_file, lambda data: header.read_header(BitReader(data)):
        try:
            tree = parse(data)
        except huffpress.HuffpressError:
            continue
        assert tree_from_text(tree_to_text(tree)) == tree
        assert header.read_transitions(BitReader(header.write_transitions(tree).tobytes())) == tree


if __name__ == "__main__":
    targets = {
        "container": container,
        "recover": timed_recovery,
        "trees": trees,
        "columns-writers": differential.writers,
        "columns-decoders": differential.decoders,
    }
    atheris.Setup(sys.argv, targets[os.environ["FUZZ_TARGET"]])
    atheris.Fuzz()
