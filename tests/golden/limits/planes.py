"""The planes method. The blocks are zeros, which rotation and differences leave as they are."""

from forge import archive, padded, segment

from . import BAD_SIZE, ENDS_EARLY, LEFT_OVER, PADDING, Limit

IMPOSSIBLE = "impossible layout of planes"


def payload(size, width, lead=0, rotated=0, differences=0, padding=""):
    nelements, tail = divmod(size - lead, width)
    planes = segment(b"\0") * width if nelements else ""
    return (
        bytes([width, lead, rotated, differences]) + bytes(lead + tail) + padded(planes + padding)
    )


def zeros(size, *fields, **options):
    return archive("planes", payload(size, *fields, **options), bytes(size))


def limits():
    causes = IMPOSSIBLE, "bad width or lead"
    yield Limit("width-1", causes, zeros(4, 2), zeros(4, 1))
    yield Limit("width-9", causes, zeros(9, 8), zeros(9, 9))
    yield Limit("lead-of-a-width", causes, zeros(9, 3, 2), zeros(9, 3, 3))
    yield Limit("no-element", causes, zeros(5, 3, 2), zeros(4, 3, 2))
    causes = IMPOSSIBLE, "bad rotated or differences field"
    yield Limit("rotated-2", causes, zeros(4, 2, rotated=1), zeros(4, 2, rotated=2))
    for width in 2, 7:
        both = (zeros(width, width, differences=bits) for bits in (2**width - 1, 2**width))
        yield Limit(f"differences-past-width-{width}", causes, *both)

    sound, valid = payload(7, 3, 2), zeros(7, 3, 2)
    for name, size in ("fields", 3), ("lead", 5), ("tail", 7), ("planes", len(sound) - 1):
        yield Limit(f"{name}-cut", ENDS_EARLY, valid, archive("planes", sound[:size], bytes(7)))
    yield Limit("padding", PADDING, valid, zeros(7, 3, 2, padding="1"))
    yield Limit("byte-left-over", LEFT_OVER, valid, archive("planes", sound + b"\0", bytes(7)))
    causes = (f"{ENDS_EARLY[0]}|{BAD_SIZE}", ENDS_EARLY[1])
    yield Limit("slice-missing", causes, zeros(2 * 65536, 2), zeros(2 * 65537, 2))
