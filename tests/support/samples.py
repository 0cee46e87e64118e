"""Test data, made from seeds."""

import math
import random
import struct
from array import array
from pathlib import Path

ROOT = Path(__file__).parents[2]
STORY = (ROOT / "examples/sample.txt").read_bytes()
MIB = 1 << 20


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


def text(size, seed=0):
    return b" ".join(random.Random(seed).choices(STORY.split(), k=size // 4 + 9))[:size]


def log(nlines):
    """As regular as data gets."""
    return b"".join(b"item %d is done\n" % number for number in range(nlines))


def spreadsheet(nrows):
    """Cells with their row and column, and values that are as varied as each column's kind."""
    generator = random.Random(0)
    columns = [(generator.randbytes(2 + n % 5), 2 + n % 3 * 40) for n in range(12)]
    return b"".join(
        bytes([row // 256, row % 256, column]) + kind + bytes([generator.randrange(nvalues)])
        for row in range(nrows)
        for column, (kind, nvalues) in enumerate(columns)
    )


def reads(count, genome_size):
    """Overlapping stretches of one genome, as a sequencer gives them."""
    generator = random.Random(0)
    genome = bytes(generator.choices(b"ACGT", k=genome_size))
    starts = (generator.randrange(genome_size - 100) for _ in range(count))
    return b"".join(b">%d\n%s\n" % (n, genome[at : at + 100]) for n, at in enumerate(starts))


def echoes(size, seed=0):
    """Fresh bytes and copies of earlier ones, with runs, lengths and distances of every scale."""
    generator, data = random.Random(seed), bytearray(b"!")

    def any_scale(most):
        return int(most ** generator.random() ** 2)

    while len(data) < size:
        data += generator.randbytes(any_scale(600) - 1)
        pattern, length = data[-int(len(data) ** generator.random()) :], 2 + any_scale(900)
        data += (pattern[:length] * length)[:length]
    return bytes(data[:size])


def machine_code(size, kind="x86-64", seed=0, linked=True):
    """Stock sequences of instructions, between calls and loads that aim at a few targets.
    Before it is linked, they aim nowhere."""
    generator, code = random.Random(seed), bytearray()
    targets = [generator.randrange(1 << 20) * 4 for _ in range(40)]
    stock = [bytes(generator.choices(range(8, 128), k=4 * (1 + k % 3))) for k in range(30)]
    while len(code) < size:
        code += generator.choice(stock)
        target, is_call = generator.choice(targets), generator.random() < 0.7
        if kind == "x86-64":
            code += b"\xe8" if is_call else b"\x48\x8d\x3d"
            word = linked * (target - len(code) - 4)
        elif is_call:
            word = 0x25 << 26 | linked * (target - len(code)) // 4 % 2**26
        else:
            page = linked * (target // 4096 - len(code) // 4096) % 2**21
            word = 0x90000001 | page % 4 << 29 | page // 4 << 5
        code += (word % 2**32).to_bytes(4, "little")
    return bytes(code[:size])


def skewed(size, nsymbols=256, seed=0):
    """Symbols whose frequencies fall steeply, scattered over the byte values."""
    generator = random.Random(seed)
    symbols = generator.sample(range(256), nsymbols)
    weights = [(rank + 1) ** -1.5 for rank in range(nsymbols)]
    return bytes(generator.choices(symbols, weights, k=size))


def fibonacci_counts(nsymbols):
    counts = [1, 1]
    while len(counts) < nsymbols:
        counts.append(counts[-1] + counts[-2])
    return counts


def fibonacci(nsymbols):
    data = bytearray().join(bytes([i]) * n for i, n in enumerate(fibonacci_counts(nsymbols)))
    random.Random(0).shuffle(data)
    return bytes(data)


def floats(count, width=4):
    """Like model weights. Width 2 is bfloat16."""
    generator = random.Random(0)
    values = [generator.gauss(0, 0.05) for _ in range(count)]
    if width == 2:
        return array("H", struct.pack(f"<{count}f", *values))[1::2].tobytes()
    return struct.pack(f"<{count}{'f' if width == 4 else 'd'}", *values)


def audio(frames, width=2, channels=1):
    generator, full = random.Random(0), 1 << 8 * width - 1
    return b"".join(
        int(full * (0.7 * math.sin(t / (40 + 9 * c)) + generator.gauss(0, 0.002))).to_bytes(
            width, "little", signed=True
        )
        for t in range(frames)
        for c in range(channels)
    )
