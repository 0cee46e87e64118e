"""The sorted method, and its ranks."""

from forge import archive, padded, segment, stream
from unhuff import little

from . import BAD_SIZE, ENDS_EARLY, LEFT_OVER, PADDING, Limit

IMPOSSIBLE = "impossible fields in a sorted block"
BAD_INDEX = "an index is out of range"


def digits(run):
    return [int(digit) for digit in f"{run + 1:b}"[:0:-1]]


def payload(n, symbols, selectors=(0,), cautious=0, stride=None, starts=None):
    """All symbols go to one stream. In a run of n bytes, byte i begins the suffix in row n - i."""
    stride = n if stride is None else stride
    starts = range(n, 0, -stride) if starts is None else starts
    fields = len(symbols), len(selectors), stride, *starts
    head = bytes([cautious]) + b"".join(little(field, 3) for field in fields)
    return head + stream(selectors) + stream(symbols)


def block(contents, symbols, **fields):
    return archive("sorted", payload(len(contents), symbols, **fields), contents)


def zeros(n, **fields):
    return block(bytes(n), digits(n), **fields)


def fields():
    causes = IMPOSSIBLE, "bad size or cautious field"
    yield Limit("size", causes, zeros(2**23), zeros(2**23 + 1), is_large=True)
    yield Limit("cautious-2", causes, zeros(3, cautious=1), zeros(3, cautious=2))
    causes = IMPOSSIBLE, "bad number of rank symbols"
    yield Limit("symbols-over-2n", causes, block(b"\xff", [255, 1]), block(b"\xff", [255, 1, 0]))
    yield Limit("no-symbols", causes, zeros(1), block(b"\0", []))
    yield Limit("no-selectors", causes, zeros(1), zeros(1, selectors=[]))
    yield Limit("selectors-over-groups", causes, zeros(1), zeros(1, selectors=[0, 0]))
    causes = IMPOSSIBLE, "the stride is too short"
    yield Limit("stride-0", causes, zeros(1), zeros(1, stride=0, starts=[1]))
    yield Limit("33-start-rows", causes, zeros(32, stride=1), zeros(33, stride=1))
    causes = BAD_INDEX, "a start row is out of range"
    for name, starts in ("first-0", [0, 1]), ("last-0", [2, 0]), ("over-n", [3, 1]):
        invalid = zeros(2, stride=1, starts=starts)
        yield Limit(f"start-row-{name}", causes, zeros(2, stride=1), invalid)
    causes = BAD_INDEX, "a selector is out of range"
    yield Limit("selector-8", causes, zeros(1, selectors=[8]), zeros(1, selectors=[9]))
    causes = BAD_SIZE, "the ranks give too many bytes"
    yield Limit("selector-too-many", causes, zeros(1), zeros(1, selectors=[1]))


def ranks():
    causes, last = (BAD_INDEX, "symbol 255 must be followed"), block(b"\xff", [255, 1])
    yield Limit("rank-256", causes, last, block(b"\xff", [255, 2]))
    yield Limit("escape-at-the-end", causes, block(b"\xfe", [255, 0]), block(b"\xfe", [255]))
    causes = BAD_SIZE, "the ranks give too many bytes"
    yield Limit("run-too-long", causes, zeros(9), block(bytes(9), digits(10)))
    yield Limit("run-far-too-long", causes, zeros(24), block(bytes(24), [1] * 48))
    invalid = block(bytes(24), [*digits(24), 2, *digits(10**6)])
    yield Limit("run-after-one-too-many", causes, zeros(24), invalid)
    causes = BAD_SIZE, "the ranks give the wrong number"
    yield Limit("run-too-short", causes, zeros(9), block(bytes(9), digits(8)))
    yield Limit("rank-too-many", causes, block(b"\1", [2]), block(b"\1", [2, 2]))


def ends():
    sound = payload(1, [0])
    for name, causes, invalid in (
        ("fields-cut", ENDS_EARLY, sound[:9]),
        ("start-rows-cut", ENDS_EARLY, sound[:12]),
        ("selectors-cut", ENDS_EARLY, sound[:14]),
        ("stream-cut", ENDS_EARLY, sound[:-1]),
        ("selectors-padding", PADDING, sound[:13] + padded(segment([0]) + "1") + sound[15:]),
        ("stream-padding", PADDING, sound[:15] + padded(segment([0]) + "1")),
        ("byte-left-over", LEFT_OVER, sound + b"\0"),
    ):
        yield Limit(name, causes, zeros(1), archive("sorted", invalid, b"\0"))


def unchecked_rows():
    """Rows need not fit together. The valid ones would be refused if they had to."""
    causes = "checksum", "checksum is wrong"
    # The column of 01 02 is 02 01, and its start rows are 1 and 2.
    both = (block(data, [3, 3], stride=1, starts=[1, 1]) for data in (b"\1\1", b"\1\2"))
    yield Limit("start-row-of-another-suffix", causes, *both)
    # The column of 01 01 is 01 01, and its start row is 2.
    both = (block(data, [2, 0], starts=[1]) for data in (b"\1\0", b"\1\1"))
    yield Limit("row-0-reached", causes, *both)


def limits():
    return [*fields(), *ranks(), *ends(), *unchecked_rows()]
