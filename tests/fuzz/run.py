"""Fuzz the kernel with libFuzzer under AddressSanitizer and UBSan, and the parsers with atheris.

Usage: python tests/fuzz/run.py SECONDS [TARGET]...
"""

import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).parent
sys.path[:0] = map(str, (HERE.parent / "support", HERE.parent, HERE.parents[1] / "examples"))

import arrays  # noqa: E402
import hostile  # noqa: E402
import samples  # noqa: E402
from fuzz import differential  # noqa: E402
from toolchain import SANITIZERS, compile_with_kernel  # noqa: E402

from huffpress import engine  # noqa: E402
from huffpress.engine.limits import lz77_bound, stream_bound  # noqa: E402
from huffpress.huffman.header import write_header  # noqa: E402
from huffpress.huffman.shared import preset  # noqa: E402
from huffpress.methods import streams  # noqa: E402

KERNEL_TARGETS = [
    *engine.available()[:-1],
    "round-trip",
    "sorted",
    "repeats-encode",
    "repeats-decode",
    "branches",
    "records-encode",
    "records-decode",
    "columns-encode",
    "columns-decode",
]
PARSER_TARGETS = ["container", "recover", "trees", "columns-writers", "columns-decoders"]


def kernel_seeds():
    """Sound payloads, behind the five bytes of fields that kernel.c reads."""
    sparse = b"a" * 16384 + b"ab" * 50 + b"b" * 115000
    small = b"caba" * 6, samples.text(2400), samples.skewed(4800), samples.noise(960)
    for data in *small, bytes(range(256)) * 4, sparse:
        for width, rotated, differences in (1, 0, 0), (2, 1, 1), (4, 0, 5):
            out = memoryview(bytearray(stream_bound(len(data))))
            if width == 1:
                size = engine.active.huffman_encode(data, out)
            else:
                size = engine.active.planes_encode(data, out, width, rotated, differences)
            fields = bytes([width - 1 | rotated << 3, differences]) + len(data).to_bytes(
                3, "little"
            )
            yield fields + out[:size]


def repeats_seeds(encoding):
    for data in samples.echoes(300), samples.echoes(4000), samples.text(2400), samples.log(700):
        size = len(data).to_bytes(3, "little")
        if encoding:
            for strategy in range(4):  # the low bits of the size
                for fields in (0, 0, strategy, 0, 0), (9, 3, 0xE0 + strategy, 0x22, 2):
                    yield bytes(fields) + data[:4000]
        else:
            out = memoryview(bytearray(lz77_bound(len(data))))
            yield b"\0\0" + size + out[: engine.active.lz77_encode(data, out, 0)]
    # One section as its plain streams: nine literals, and two matches of 100 and 3 bytes.
    yield b"\x08\0\x70\0\0" + bytes([9, 2, 1, 1, *b"abcdefghi", 255, 0, 2, 66, 17, 0, 1])


def records_seeds(encoding):
    """Arrays, or the bodies of the golden archives behind the sizes of three parts."""
    if encoding:
        for data in arrays.every_form(90), arrays.trades(120), arrays.photo(900):
            yield from (bytes([3, 1, choice, 1, 0]) + data for choice in range(1, 64, 6))
        yield b"\1\1\5\0\0" + arrays.packed("<h", arrays.terrain(30, 40))
        yield b"\7\1\0\0\0" + arrays.words(arrays.odd_floats(8), 8)
        return
    golden = HERE.parent / "golden"
    for path in *golden.glob("records-*.huf"), *golden.glob("limits/records/*.valid.huf"):
        archive = memoryview(path.read_bytes())
        body, sizes, _ = streams.decode(archive[24:], int.from_bytes(archive[6:9], "little"))
        if sum(sizes) < 20000:
            head = b"".join(size.to_bytes(2, "little") for size in sizes[:3])
            yield b"\0\0" + archive[6:9] + head + body[: sum(sizes)]


def table_seeds():
    for text in differential.text_seeds():
        for fields in (0, 0x94, 1, 0, 0), (1, 0x11, 2, 0, 0), (15, 0x32, 3, 0, 0):
            yield bytes(fields) + text


def seeds_of(target):
    if target.startswith("records"):
        return records_seeds("encode" in target)
    if target.startswith("columns"):
        return differential.body_seeds() if "decode" in target else table_seeds()
    if target in PARSER_TARGETS:
        return recover_seeds() if target == "recover" else parser_seeds()
    if target == "branches":
        kinds = (3, "x86-64"), (11, "ARM64")
        return (bytes([first, 0, 0, 0, 0]) + samples.machine_code(3000, k) for first, k in kinds)
    return repeats_seeds("encode" in target) if "repeats" in target else kernel_seeds()


def parser_seeds():
    yield from (
        path.read_bytes()
        for path in (HERE.parent / "golden").iterdir()
        if path.is_file() and path.stat().st_size < 6000
    )
    yield from (b"x,a,,y,b,,,x,y,,y,c", write_header(preset("french")).tobytes())


def recover_seeds():
    files = (make(12) for make in (hostile.SOUND | hostile.DAMAGED).values())
    yield from (file for file in files if len(file) < 6000)
    yield from parser_seeds()


def build(folder):
    return compile_with_kernel(folder, HERE / "kernel.c", "clang", "-fsanitize=fuzzer", *SANITIZERS)


def fuzz(fuzzer, target, folder, limit):
    """Return the number of executions. A finding is an error, and is saved in the folder."""
    of_parser = target in PARSER_TARGETS
    corpus = folder / target
    corpus.mkdir()
    for number, seed in enumerate(seeds_of(target)):
        (corpus / str(number)).write_bytes(seed)
    command = [sys.executable, HERE / "parsers.py"] if of_parser else [fuzzer]
    command += [corpus, limit, "-seed=1", "-timeout=20", f"-artifact_prefix={folder}/"]
    done = subprocess.run(
        command,
        env={**os.environ, "FUZZ_TARGET": target, "PYTHONPATH": os.pathsep.join(sys.path)},
        stderr=subprocess.STDOUT,
        stdout=subprocess.PIPE,
        text=True,
        errors="replace",
    )
    assert done.returncode == 0, done.stdout[-4000:]
    return int(re.search(r"Done (\d+) runs", done.stdout)[1])


if __name__ == "__main__":
    folder = Path(tempfile.mkdtemp(prefix="huffpress-fuzz-"))
    fuzzer, limit = build(folder), f"-max_total_time={int(sys.argv[1])}"

    def run(target):
        print(
            f"{target}: {fuzz(fuzzer, target, folder, limit):,} executions, no finding", flush=True
        )

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(run, sys.argv[2:] or KERNEL_TARGETS + PARSER_TARGETS))
