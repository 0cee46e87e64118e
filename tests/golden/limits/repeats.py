"""The repeats method. Most blocks are all of one letter, so that any distance gives the same."""

from forge import archive, number, padded, section, segment, stream, token

from . import BAD_SIZE, ENDS_EARLY, LEFT_OVER, PADDING, Limit

TOO_FAR = "a match reaches back before the start", "a distance reaches before the block"
NO_LITERALS = BAD_SIZE, "the literals run out"
SHORT, LONG_RUN, LONG_MATCH = token(1, 3), token(7, 3), token(1, 34)
FIVE_BYTES = sum(224 * 32**i for i in range(4))  # the least number that takes so many
NESTED_LITERALS = 4

# Bytes that follow a match in its block. The kernel copies exactly at the end, in whole vectors
# before that, and without looking for the end where a whole batch has room.
TAILS = {"at-the-end": 0, "near-the-end": 40, "far-from-the-end": 200}


def block(size, payload, tail=0):
    return archive(
        "repeats", payload + (section(b"a" * tail) if tail else b""), b"a" * (size + tail)
    )


def match(nliterals, tokens, distance=0, **streams):
    """A section whose matches all have the same distance byte."""
    return section(b"a" * nliterals, tokens, distances=[distance] * len(tokens), **streams)


def head(*sizes):
    """A section whose first stream ends early. Its sizes must be refused before that is seen."""
    return b"".join(map(number, sizes)) + b"\0" + stream(b"a")[:1]


def copies():
    for where, tail in TAILS.items():
        # With k = 3, byte 16 stands for distance 1.
        both = (block(6, match(3, token(3, 3), 15 + far, flags=3), tail) for far in (3, 4))
        yield Limit(f"distance-{where}", TOO_FAR, *both)
        both = (block(6, match(nliterals, token(3, 3)), tail) for nliterals in (3, 2))
        yield Limit(f"run-{where}", NO_LITERALS, *both)
        both = (block(110, match(n, LONG_RUN, runs=[100]), tail) for n in (107, 106))
        yield Limit(f"long-run-{where}", NO_LITERALS, *both)
    both = (block(4, match(1, token(run, 3), 15)) for run in (1, 0))
    yield Limit("distance-before-any-byte", TOO_FAR, *both)
    both = (block(5, match(2, token(2, 3), 17, extra=x)) for x in "01")
    yield Limit("distance-by-an-extra-bit", TOO_FAR, *both)
    both = (block(4, match(1, SHORT, 16 + n, extra="0" * n)) for n in (0, 32))
    yield Limit("distance-of-33-bits", TOO_FAR, *both)
    both = (
        block(2**23 + 3, match(2**23, LONG_RUN, 16 + n, runs=number(2**23 - 7), extra="0" * n))
        for n in (23, 24)
    )
    yield Limit("distance-of-25-bits", TOO_FAR, *both, is_large=True)
    far = number(999990)
    both = (block(10**6, match(n, LONG_RUN, runs=far)) for n in (999997, 7))
    yield Limit("run-of-a-megabyte", NO_LITERALS, *both)
    both = (block(2560, match(n, LONG_RUN * 256, runs=bytes(256))) for n in (1792, 1))
    yield Limit("runs-of-a-whole-batch", NO_LITERALS, *both)
    both = (block(9 * 2048, match(n, token(6, 3) * 2048)) for n in (6 * 2048, 1))
    yield Limit("runs-of-many-batches", NO_LITERALS, *both)
    both = (block(1024 + 10**6, match(n, SHORT * 256 + LONG_RUN, runs=far)) for n in (1000253, 255))
    yield Limit("run-after-a-batch-one-short", NO_LITERALS, *both)

    causes = BAD_SIZE, "a match goes past the block"
    yield Limit("length", causes, *(block(5, match(1, token(1, n))) for n in (4, 5)))
    both = (block(1035, match(1, LONG_MATCH, lengths=number(n))) for n in (1000, 1001))
    yield Limit("long-length", causes, *both)
    causes = BAD_SIZE, "literals go past the block"
    yield Limit("last-literals", causes, *(block(6, match(n, token(1, 4))) for n in (2, 3)))


def sizes():
    causes, one = (BAD_SIZE, "a section is empty or too large"), block(1, section(b"a"))
    yield Limit("section-empty", causes, one, block(1, section() + section(b"a")))
    yield Limit("literals-over-room", causes, one, block(1, section(b"aa")))
    valid = block(4, match(1, SHORT))
    yield Limit("matches-over-room", causes, valid, block(3, head(1, 1, 0, 0)))
    yield Limit("section-missing", ENDS_EARLY, one, block(2, section(b"a")))

    causes = BAD_SIZE, "too many runs or lengths"
    longest = number(FIVE_BYTES)
    run = block(FIVE_BYTES + 10, match(FIVE_BYTES + 7, LONG_RUN, runs=longest))
    length = block(FIVE_BYTES + 35, match(1, LONG_MATCH, lengths=longest))
    yield Limit("runs-over-5m", causes, run, block(99, head(1, 1, 6, 0)), is_large=True)
    yield Limit("lengths-over-5m", causes, length, block(99, head(1, 1, 0, 6)), is_large=True)
    yield Limit("runs-over-room", causes, valid, block(4, head(1, 1, 5, 0)))
    yield Limit("lengths-over-room", causes, valid, block(4, head(1, 1, 0, 5)))
    # In 32 bits this number is 1.
    invalid = block(1, number(2**32 + 1) + section(b"a")[1:])
    yield Limit("number-of-six-bytes", (BAD_SIZE, "too long"), length, invalid, is_large=True)


def numbers():
    for name, nliterals, tokens, size in ("runs", 7, LONG_RUN, 10), ("lengths", 1, LONG_MATCH, 35):
        valid, empty, cut, spare = (
            block(size, match(nliterals, tokens, **{name: values}))
            for values in ([0], [], [224], [0, 0])
        )
        yield Limit(f"{name}-empty", (BAD_SIZE, "a stream runs out"), valid, empty)
        yield Limit(f"{name}-end-in-a-number", (BAD_SIZE, "a stream runs out"), valid, cut)
        yield Limit(f"{name}-left-over", (BAD_SIZE, "are left over"), valid, spare)


def nested(payload, size):
    """A section of literals alone, which are nested."""
    return bytes([size, 0, 0, 0, NESTED_LITERALS]) + payload


def flags():
    causes, one = (BAD_SIZE, "bad flags"), section(b"a")
    valid = block(1, section(b"a", flags=0x7B))  # an empty stream may be nested too
    yield Limit("flag-7", causes, valid, block(1, section(b"a", flags=0x80)))
    once = nested(one, 1)
    yield Limit("nested-twice", causes, block(1, once), block(1, nested(once, 1)))
    inner = (match(1, SHORT, 15 + far, flags=3) for far in (1, 2))
    yield Limit("distance-out-of-nested", TOO_FAR, *(block(5, one + nested(s, 4)) for s in inner))


def ends():
    one = section(b"a")
    for name, causes, invalid in (
        ("sizes-cut", ENDS_EARLY, one[:3]),
        ("flags-missing", ENDS_EARLY, one[:4]),
        ("stream-cut", ENDS_EARLY, one[:-1]),
        ("stream-padding", PADDING, one.replace(stream(b"a"), padded(segment(b"a") + "1"))),
        ("byte-left-over", LEFT_OVER, one + b"\0"),
    ):
        yield Limit(name, causes, block(1, one), block(1, invalid))

    def extra(nmatches, bits, distance=17):
        matches = match(0, bytes(nmatches), distance, extra=bits)
        return block(3 + 3 * nmatches, section(b"aaa") + matches)

    yield Limit("extra-bit-missing", ENDS_EARLY, extra(8, "0" * 8), extra(9, "0" * 8))
    yield Limit("extra-bits-of-batches", ENDS_EARLY, extra(600, "0" * 600), extra(600, ""))
    yield Limit("extra-bits-most", ENDS_EARLY, extra(256, "0" * 256), extra(256, "", 255))
    yield Limit("extra-bits-padding", PADDING, extra(7, "0" * 8), extra(7, "0" * 7 + "1"))


def limits():
    return [*copies(), *sizes(), *numbers(), *flags(), *ends()]
