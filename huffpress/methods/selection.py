"""Which method codes a block, under each setting.

The input comes in pieces. A piece becomes either one block, of repeats or sorted, or the very
blocks of huffman and planes that "fast" would cut from it.
"""

from __future__ import annotations

from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import (
    HEADER_SIZE,
    MAX_KEY_SIZE,
    PROBE_NWINDOWS,
    SHORT_END_SIZE,
    lz77_bound,
)
from huffpress.methods import (
    BLOCK_SIZE,
    NAMES,
    NO_OPTIONS,
    REPEATS_BLOCK_SIZE,
    STORED,
    Options,
    coder,
    sampling,
    stored,
)
from huffpress.methods.levels import Setting
from huffpress.runtime.buffers import Buffers, Bytes

SURE_SAVING = 8  # percent; planes that promise less are checked against huffman
SURE_SHARE = 0.8  # repeats that leave more of what a sample predicts for huffman are checked too
SMALL_SIZE = 1 << 16  # for less, trying a method is as quick as sampling
MATCH_NBITS = 36  # about what a repeat must hold to be worth a match, and to be no accident
STRAY_HITS = 2  # of a probe; one short repeat is often seen from both of its ends
PLAINLY_REPEATED = 0.5  # with this share of hits, no sample could speak against a search
HOPEFUL_SHARE = 0.97  # a search must promise to leave less than this, against huffman


class Coded(NamedTuple):
    """A block's worth of data, and its payload under some method."""

    data: memoryview
    method: int
    payload: Bytes

    def kept(self) -> Coded:
        """The same block, safe from the next use of the buffers."""
        return self if self.method == STORED else Coded(self.data, self.method, bytes(self.payload))


Trial = tuple[str, Options]
HUFFMAN, REPEATS, SORTED = ((name, NO_OPTIONS) for name in ("huffman", "repeats", "sorted"))


def _smallest(data: memoryview, buffers: Buffers, trials: list[Trial]) -> Coded:
    """Try methods on a block and keep the smallest payload, the earliest among equals.

    A method that cannot code the block at all leaves it to huffman.
    """
    if stored.is_run(data):
        return Coded(data, STORED, bytes(data[:1]))
    winner = "stored"
    smallest: Bytes = data
    for name, options in trials:
        if smallest is not data:
            smallest = bytes(smallest)  # the next payload takes its place in the buffers
        payload = coder(name).encode(data, buffers, options)
        if payload is None:
            name, payload = "huffman", coder("huffman").encode(data, buffers, options)
        if payload is not None and len(payload) < len(smallest):
            winner, smallest = name, payload
    return Coded(data, NAMES.index(winner), smallest)


class _Part:
    """A block as "fast" cuts it, and what a sample says of it."""

    def __init__(self, data: memoryview) -> None:
        self.data = data
        found = sampling.promising_layout(data)
        self.layout = found[0] if found else None
        self.saving = found[1] if found else 0

    def trials(self, thorough: bool) -> list[Trial]:
        """huffman or planes as the sample suggests, and both in doubt or if we are thorough."""
        trials = [HUFFMAN] if thorough or self.saving < SURE_SAVING else []
        if self.layout or (thorough and len(self.data) >= sampling.MIN_SIZE):
            trials.append(("planes", Options(layout=self.layout)))
        return trials


def _cut(data: memoryview, size: int) -> list[memoryview]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _code_parts(parts: list[_Part], buffers: Buffers, thorough: bool) -> list[Coded]:
    """The payloads lie in the buffers as they will in the archive, with gaps for the headers."""
    room = rest = buffers.get("payload", lz77_bound(sum(len(part.data) for part in parts)))
    blocks = []
    for part in parts:
        blocks.append(_smallest(part.data, buffers, part.trials(thorough)))
        rest = rest[len(blocks[-1].payload) + HEADER_SIZE :]
        buffers.lend("payload", rest)
    buffers.lend("payload", room)
    return blocks


def _whole_or_parts(whole: Coded, parts: list[Coded]) -> list[Coded]:
    cost = sum(HEADER_SIZE + len(part.payload) for part in parts)
    lead = HEADER_SIZE - SHORT_END_SIZE if len(parts) > 1 else 0
    return [whole] if HEADER_SIZE + len(whole.payload) < cost + lead else parts


def _worth_a_search(data: memoryview, buffers: Buffers, nbits: float) -> bool:
    """Might repeats beat Huffman coding alone, which is expected to spend nbits on a byte?

    A sample shows what near repeats save, as in a list of numbers. A probe finds long ones
    however far apart, and each byte in those may save up to eight bits more.
    """
    key_size = min(1 + int(MATCH_NBITS / max(nbits, 1)), MAX_KEY_SIZE)
    repeated = max(engine.active.probe(data, key_size) - STRAY_HITS, 0) / PROBE_NWINDOWS
    if repeated > PLAINLY_REPEATED:
        return True
    sample = memoryview(sampling.long_sample(data))
    payload = coder("repeats").encode(sample, buffers, NO_OPTIONS) or sample
    return 8 * (len(payload) / len(sample) - repeated) < HOPEFUL_SHARE * nbits


def _least_expected(data: memoryview, parts: list[_Part], nbits: float) -> float:
    """The bits a byte that Huffman coding alone will hardly get below.

    Samples misjudge planes most, as when a signal is followed by silence, so they get half off.
    """
    nbits = min(nbits, sampling.local_bits_per_byte(data))
    saving = max(part.saving for part in parts)
    return SURE_SHARE * nbits * ((1 - saving / 100) / 2 if saving >= SURE_SAVING else 1)


def _by_default(data: memoryview, buffers: Buffers, thorough: bool = False) -> list[Coded]:
    """Search for repeats only if a probe finds some, and try the rest only if they might win."""
    if len(data) < sampling.WORTH_A_LOOK and not thorough:
        return [_smallest(data, buffers, [HUFFMAN, REPEATS])]
    if len(data) < SMALL_SIZE:
        return [_smallest(data, buffers, [*_Part(data).trials(thorough), REPEATS])]
    if stored.is_run(data):
        return [_smallest(data, buffers, [])]
    parts = [_Part(part) for part in _cut(data, BLOCK_SIZE)]
    planes_leave = 1 - sum(part.saving * len(part.data) for part in parts) / len(data) / 100
    nbits = sampling.bits_per_byte(data) * planes_leave
    if not _worth_a_search(data, buffers, nbits):
        return _code_parts(parts, buffers, thorough)
    whole = _smallest(data, buffers, [REPEATS])
    if 8 * len(whole.payload) < _least_expected(data, parts, nbits) * len(data):
        return [whole]
    return _whole_or_parts(whole.kept(), _code_parts(parts, buffers, thorough))


def _best(data: memoryview, buffers: Buffers) -> list[Coded]:
    """One sorted block, or the default's blocks with both huffman and planes tried."""
    whole = _smallest(data, buffers, [SORTED]).kept()
    pieces = (_by_default(piece, buffers, True) for piece in _cut(data, REPEATS_BLOCK_SIZE))
    parts = [block.kept() for blocks in pieces for block in blocks]
    cost = sum(HEADER_SIZE + len(part.payload) for part in parts)
    return [whole] if HEADER_SIZE + len(whole.payload) <= cost else parts


class Encoder(NamedTuple):
    """Codes pieces of the setting's size, independently of each other."""

    setting: Setting
    options: Options = NO_OPTIONS  # for a forced method

    def encode(self, data: memoryview, buffers: Buffers) -> list[Coded]:
        """The blocks for a piece. Their payloads may lie in data or in the buffers."""
        if not self.setting.levels:
            return [_smallest(data, buffers, [(self.setting.name, self.options)])]
        if self.setting.sorts:
            return _best(data, buffers)
        if self.setting.searches:
            return _by_default(data, buffers)
        return [_smallest(data, buffers, _Part(data).trials(False))]
