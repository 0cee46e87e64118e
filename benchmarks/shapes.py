"""Inputs that are made to be awkward, each beside ordinary text."""

import random
from collections.abc import Iterator
from itertools import cycle

import in_memory
from report import print_table

from huffpress.engine.python.lz77.matching import MULTIPLIER, WORD

SIZE = 1 << 23
TABLE_MULTIPLIER = 0x9E3779B97F4A7C15  # of slot_of, in the kernel's records/words.h


def _repeated(piece: bytes) -> bytes:
    return (piece * (SIZE // len(piece) + 1))[:SIZE]


def _drawn(generator: random.Random, weights: list[float], count: int = SIZE) -> bytes:
    return bytes(generator.choices(generator.sample(range(256), len(weights)), weights, k=count))


def _near_repeats(generator: random.Random, period: int, changes_every: int) -> bytes:
    data = bytearray(_repeated(generator.randbytes(period)))
    for start in range(0, SIZE - changes_every, changes_every):
        data[start + generator.randrange(changes_every)] = generator.randrange(256)
    return bytes(data)


def _colliding(generator: random.Random) -> bytes:
    """Different words with one slot in the table of long keys, each after a repeat that keeps the
    search from hurrying."""
    inverse = pow(MULTIPLIER, -1, WORD + 1)
    words = (generator.getrandbits(40) * inverse & WORD for _ in range(SIZE // 16))
    return b"".join(word.to_bytes(8, "little") + b"constant" for word in words)


def _colliding_values(generator: random.Random) -> bytes:
    """An array of 8-byte values, few enough for a table, that all have one slot in its hash."""
    inverse = pow(TABLE_MULTIPLIER, -1, WORD + 1)
    folded = (generator.getrandbits(40) * inverse & WORD for _ in range(3000))
    values = [(word ^ word >> 32).to_bytes(8, "little") + bytes(2) for word in folded]
    return b"".join(generator.choices(values, k=SIZE // 10))


def _wide_records(generator: random.Random) -> bytes:
    """The longest records, in which every byte is a field."""
    levels = generator.randbytes(256)
    return bytes(
        level ^ noise & 3 for level, noise in zip(cycle(levels), generator.randbytes(SIZE))
    )


def _inputs(text: bytes) -> Iterator[tuple[tuple[int, ...], dict[str, bytes]]]:
    generator = random.Random(0)
    pieces = [generator.randbytes(5) for _ in range(20000)]
    yield (
        (3, 6, 7, 8, 9),
        {
            "period 3": _repeated(b"abc"),
            "period 17": _repeated(text[:17]),
            "short runs": b"".join(
                generator.randbytes(generator.randint(1, 3)) * 4 for _ in range(SIZE // 8)
            ),
            "two symbols": _drawn(generator, [1, 1]),
            "two symbols, 9 to 1": _drawn(generator, [9, 1]),
            "near-repeats, close": _near_repeats(generator, 13, 8),
            "near-repeats, far": _near_repeats(generator, 1 << 19, 8),
            "shortest matches": b"".join(generator.choices(pieces, k=SIZE // 5)),
            "long runs": b"".join(generator.randbytes(1) * 65536 for _ in range(SIZE // 65536)),
            "runs of 250": b"".join(generator.randbytes(1) * 250 for _ in range(SIZE // 250)),
            "4 MiB twice": _repeated(text[: SIZE // 2]),
            "near-repeats, long": _near_repeats(generator, 1000, 200),
            "colliding hashes": _colliding(generator),
            "colliding values": _colliding_values(generator),
            "256 fields": _wide_records(generator),
        },
    )
    yield (
        (1,),
        {
            "Fibonacci": _drawn(generator, [1.618**-rank for rank in range(40)]),
            "99% one byte": _drawn(generator, [99 * 255, *[1] * 255]),
            "changing every 4 KB": b"".join(
                _drawn(generator, [1 / rank for rank in range(1, 65)], 4096)
                for _ in range(SIZE // 4096)
            ),
        },
    )


def awkward(text: bytes, rounds: int) -> None:
    text = _repeated(text[:SIZE])
    for levels, inputs in _inputs(text):
        for level in levels:
            coder = in_memory.ours("", level)
            row = {
                name: in_memory.measure([coder], data, 1 if level > 7 else rounds)[""]
                for name, data in {"text": text, **inputs}.items()
            }
            print_table(f"Awkward input, level {level}", {"8 MiB": row}, "text")
