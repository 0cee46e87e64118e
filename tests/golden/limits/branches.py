"""The branches method. The blocks hold no instruction that the filter would change."""

from forge import archive, section
from unhuff import little

from . import ENDS_EARLY, LEFT_OVER, Limit
from .sorted import digits
from .sorted import payload as sorted_payload

ZEROS = bytes(9)


def payload(*regions, inner=5):
    fields = (bytes([kind]) + little(start, 3) + little(end, 3) for kind, start, end in regions)
    rest = sorted_payload(9, digits(9)) if inner == 4 else section(ZEROS)
    return bytes([inner]) + little(len(regions), 2) + b"".join(fields) + rest


def zeros(*regions, **fields):
    return archive("branches", payload(*regions, **fields), ZEROS)


def limits():
    causes = "impossible method behind a branch filter", "bad inner method"
    yield Limit("inner-3", causes, zeros(inner=4), zeros(inner=3))
    yield Limit("inner-6", causes, zeros(inner=5), zeros(inner=6))
    causes = "impossible region of machine code", "bad region"
    yield Limit("kind-2", causes, zeros((1, 0, 9)), zeros((2, 0, 9)))
    yield Limit("region-empty", causes, zeros((0, 8, 9)), zeros((0, 9, 9)))
    yield Limit("region-past-the-end", causes, zeros((0, 0, 9)), zeros((0, 0, 10)))
    yield Limit("regions-overlap", causes, zeros((0, 0, 4), (1, 4, 9)), zeros((0, 0, 4), (1, 3, 9)))

    sound, valid = payload((0, 0, 9)), zeros((0, 0, 9))
    for name, size in ("count", 2), ("region", 9), ("inner", len(sound) - 1):
        yield Limit(f"{name}-cut", ENDS_EARLY, valid, archive("branches", sound[:size], ZEROS))
    yield Limit("byte-left-over", LEFT_OVER, valid, archive("branches", sound + b"\0", ZEROS))
