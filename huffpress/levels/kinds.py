"""Find the stretches of a piece that hold one kind of bytes, by comparing small windows.

Text is known by its mix of letters, digits and delimiters. Binary data is known by the distances at
which its bytes recur, which show the size of its elements. Both stay much the same all through a
table or an array, whereas the frequencies of single bytes drift.
"""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from math import sqrt
from operator import sub
from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import NCLASSES
from huffpress.runtime.buffers import Bytes

WINDOW_SIZE = 2048
MARGIN = 4096  # at both ends of a piece, where a file's header or trailer may lie
GLANCE_SPACING, LEAST_GLANCES = 1 << 18, 3  # all data pays for these windows
MOST_STRAYS = 1  # windows in a row that do not end a run
NSTEPS = 4  # between two of them that differ, windows are so many times as dense
CONTROL_SHARE, UTF8_SHARE = 0.01, 0.8  # text has fewer control bytes, and more that are valid UTF-8
PERIODIC_SHARE, NEARLY = 0.12, 0.6  # if fewer bytes recur at every distance, no period shows
# Traits differ by less than this within nearly all tables and arrays, and mostly by more between
# two. In data of one period, how often bytes recur varies widely with the size of the steps.
TEXT_TOLERANCE, BINARY_TOLERANCE, PERIODIC_TOLERANCE = 0.18, 0.25, 0.45

CONTROL = bytes([*range(9), *range(14, 27)])
CLASSES = (
    CONTROL,
    b"\n",
    b" ",
    b",",
    b"\t;|",
    b"\"'",
    b".",
    b":/-",
    b"0123456789",
    bytes(range(ord("A"), ord("Z") + 1)),
    bytes([*range(ord("a"), ord("z") + 1), *range(128, 256)]),
)
_NUMBERS = {byte: number for number, members in enumerate(CLASSES) for byte in members}
CLASS_OF = bytes(_NUMBERS.get(byte, len(CLASSES)) for byte in range(256))


class Kind(NamedTuple):
    is_binary: bool
    period: int  # of binary data, or 0 if it shows none
    traits: list[float]

    def is_like(self, other: "Kind") -> bool:
        if self.is_binary != other.is_binary:
            return False
        if self.period and other.period and self.period != other.period:
            return False
        if self.period == other.period != 0:
            tolerance = PERIODIC_TOLERANCE
        else:
            tolerance = BINARY_TOLERANCE if self.is_binary else TEXT_TOLERANCE
        differences: Iterator[float] = map(sub, self.traits, other.traits)
        return max(map(abs, differences)) < tolerance


def _is_binary(window: bytes, ncontrol: int) -> bool:
    if ncontrol >= CONTROL_SHARE * WINDOW_SIZE:
        return True
    if window.isascii():
        return False
    nvalid = len(window.decode(errors="ignore").encode())
    return nvalid < UTF8_SHARE * WINDOW_SIZE


def _period(shares: list[float]) -> int:
    """The least distance at which bytes recur nearly as often as at any."""
    most = max(shares)
    if most < PERIODIC_SHARE:
        return 0
    return next(distance for distance, share in enumerate(shares, 1) if share > NEARLY * most)


class Run(NamedTuple):
    """Neighbouring windows that are alike, by where they start."""

    before: int | None  # the window before them, which is unalike
    first: int
    last: int
    after: int | None


class Survey:
    """The kinds of bytes in one piece."""

    def __init__(self, data: memoryview) -> None:
        self._data = data

    def _window(self, start: int) -> bytes:
        return bytes(self._data[start : start + WINDOW_SIZE])

    def _kind_at(self, start: int) -> Kind:
        window = self._window(start)
        counts = engine.active.count_traits(window, CLASS_OF)
        classes, recurrences = counts[:NCLASSES], counts[NCLASSES:]
        if not _is_binary(window, classes[0]):
            # The root gives weight to rare classes, such as line ends.
            return Kind(False, 0, [sqrt(count / WINDOW_SIZE) for count in classes])
        by_chance = min(recurrences)
        shares = [(count - by_chance) / WINDOW_SIZE for count in recurrences]
        return Kind(True, _period(shares), shares)

    def _windows(self) -> dict[int, Kind]:
        """The kinds of a few windows by their starts, and of more where neighbours differ.

        If none differ, the result is empty.
        """
        nglances = max(len(self._data) // GLANCE_SPACING + 1, LEAST_GLANCES)
        reach = len(self._data) - 2 * MARGIN - WINDOW_SIZE
        glances = [MARGIN + reach * number // (nglances - 1) for number in range(nglances)]
        kinds = {start: self._kind_at(start) for start in glances}
        for left, right in pairwise(glances):
            if not kinds[left].is_like(kinds[right]):
                between = (left + (right - left) * step // NSTEPS for step in range(1, NSTEPS))
                kinds |= {start: self._kind_at(start) for start in between}
        return kinds if len(kinds) > nglances else {}

    def runs(self) -> Iterator[Run]:
        """The stretches of two or more windows, if the piece is mixed at all."""
        kinds = self._windows()
        starts = sorted(kinds)
        first = 0
        while first < len(starts):
            last = first
            for ahead in range(first + 1, len(starts)):
                if ahead > last + 1 + MOST_STRAYS:
                    break
                if kinds[starts[ahead]].is_like(kinds[starts[last]]):
                    last = ahead
            if last > first:
                before = starts[first - 1] if first else None
                after = starts[last + 1] if last + 1 < len(starts) else None
                yield Run(before, starts[first], starts[last], after)
            first = last + 1

    def span(self, run: Run) -> tuple[int, int]:
        """Where exactly a run's kind of bytes starts and ends."""
        start = 0 if run.before is None else self._edge(run.first, run.before)
        end = len(self._data) if run.after is None else self._edge(run.last, run.after)
        return start, end

    def _edge(self, inside: int, outside: int) -> int:
        """Bisect between two unalike windows until they overlap, and then look at each byte."""
        kind = self._kind_at(inside)
        while abs(outside - inside) > WINDOW_SIZE // 2:
            middle = (inside + outside) // 2
            if self._kind_at(middle).is_like(kind):
                inside = middle
            else:
                outside = middle
        start, end = min(inside, outside), max(inside, outside) + WINDOW_SIZE
        before, after = self._window(start - WINDOW_SIZE), self._window(end)
        return start + _change_point(before, self._data[start:end], after)


def _change_point(before: bytes, between: Bytes, after: bytes) -> int:
    """The likeliest place at which bytes stop resembling those before and resemble those after."""
    counts = zip(engine.active.count(before), engine.active.count(after), strict=True)
    log_odds = [early.bit_length() - late.bit_length() for early, late in counts]
    totals = [0, *accumulate(map(log_odds.__getitem__, between))]
    return totals.index(max(totals))
