"""Arrays, images, sound and structs, made from seeds. They use no function of the C library, so
they are the same on every machine."""

import random
import struct
from itertools import accumulate


def packed(code, values):
    """The code is that of the struct module, with its byte order."""
    values = list(values)
    return struct.pack(f"{code[0]}{len(values)}{code[1]}", *values)


def words(values, width, order="little"):
    return b"".join((value % 256**width).to_bytes(width, order) for value in values)


def walk(count, stride, seed=0):
    """Integers that each lie within a stride of the one before."""
    generator = random.Random(seed)
    return list(accumulate(generator.randint(-stride, stride) for _ in range(count)))


def tone(count, seed=0):
    """Noise through a resonator, as sound is. A fitted predictor beats every fixed one on it."""
    generator, samples = random.Random(seed), [0, 0]
    for _ in range(count):
        samples.append((samples[-1] * 120 - samples[-2] * 98) // 100 + generator.randint(-40, 40))
    return samples[2:]


def terrain(height, width, seed=0):
    """Rough along rows and along columns, but the gradient leaves only noise from 0 to 3."""
    generator = random.Random(seed)
    across, down = walk(width, 200, seed), walk(height, 200, seed + 1)
    return [x + y + generator.randrange(4) for y in down for x in across]


def photo(count):
    """Pixels whose three channels move together."""
    generator = random.Random(0)
    grays = (60 + abs(value % 260 - 130) for value in walk(count, 15))
    return bytes(gray + tint + generator.randrange(2) for gray in grays for tint in (40, 0, -50))


def readings(count, seed=0):
    """Hundredths, as a thermometer gives them."""
    return [(2000 + value) / 100 for value in walk(count, 20, seed)]


def trades(count):
    """Structs of 27 bytes: a time in nanoseconds, a price, an amount, a level and a side."""
    generator = random.Random(0)
    seconds = accumulate(generator.randrange(8) for _ in range(count))
    rows = zip(seconds, readings(count), walk(count, 3, 1), strict=True)
    return b"".join(
        struct.pack(
            "<qdiic2x",
            (1_700_000_000 + second) * 10**9,
            price,
            generator.randrange(1000),
            level,
            generator.choice([b"B", b"S"]),
        )
        for second, price, level in rows
    )


def notes(count):
    """Structs of a number and a padded string, which is a few words from a long list."""
    generator = random.Random(0)
    vocabulary = [
        bytes(generator.choices(range(97, 123), k=generator.randint(5, 9))) for _ in range(200)
    ]
    sentences = (b" ".join(generator.choices(vocabulary, k=3)) for _ in range(count))
    return b"".join(
        struct.pack("<q30s", *pair) for pair in zip(walk(count, 100), sentences, strict=True)
    )


def odd_floats(width):
    """The words of NaNs with payloads, zeros, subnormals, the extremes and infinities."""
    mantissa_nbits, sign = 23 if width == 4 else 52, 1 << 8 * width - 1
    infinity = sign - (1 << mantissa_nbits)
    quiet = 1 << mantissa_nbits - 1
    small = 0, 1, 4, 5, 2 * quiet - 1, 2 * quiet
    large = infinity - 1, infinity, infinity + 1, infinity + quiet, infinity + quiet + 77, sign - 1
    return [word + negative for word in (*small, *large) for negative in (0, sign)]


def every_form(count):
    """Structs whose fields need each form, a table, corrections and exceptions."""
    generator = random.Random(0)
    choices = [generator.getrandbits(64) for _ in range(9)]
    odd = odd_floats(8)
    columns = zip(
        readings(count), walk(count, 9, 1), walk(count, 3000, 2), tone(count), strict=True
    )
    return b"".join(
        struct.pack(">f", reading)
        + (words([odd[i % len(odd)]], 8) if i % 29 == 0 else struct.pack("<d", tenths * 0.1))
        + struct.pack("<Q", generator.choice(choices))
        + words([level, level + generator.randrange(4)], 3, "big")
        + struct.pack("<h", sample)
        + words([2**31 + i % 50 if i % 100 < 50 else i % 50], 4)
        for i, (reading, tenths, level, sample) in enumerate(columns)
    )
