"""Which method codes a block, under each setting.

The input comes in pieces. A piece becomes either large blocks, of repeats or sorted, or the very
blocks of huffman and planes that "fast" would cut from it.
"""

from itertools import groupby, pairwise
from typing import NamedTuple

from huffpress.engine import limits
from huffpress.engine.limits import GREEDY, LAZY, LAZY_DEEP, OPTIMAL
from huffpress.levels.chooser import HUFFMAN, REPEATS, Coded, Part, Samples, cost, cut, smallest
from huffpress.levels.table import DEFAULT, Setting
from huffpress.methods import NO_OPTIONS, Options, coder, sampling, stored
from huffpress.methods.branches import machine_code
from huffpress.runtime.buffers import Buffers

SMALL_SIZE = 1 << 16  # for less, trying a method is as quick as sampling
HOPEFUL_SHARE = 0.97  # a search must promise to leave less than this, against huffman
CLEAR_SHARE = 0.7  # repeats that promise this need not fear planes
# On data as regular as a counter, a simpler parser's steadier matches can code far better.
REGULAR_SHARE = 0.4  # prose, and data that keeps more of its size, is hardly ever like that
VERY_REGULAR = 24  # what shrinks by this factor is parsed in all the simpler ways too
TRIAL_SIZE = 1 << 17  # and so is this much; on more, the parsers compete on a part of this size
RIVAL_SHARES = {LAZY: 1.01, LAZY_DEEP: 1.0001}  # a rival that leaves less there gets the whole
PROSE_PART = 32  # level 9 compares optimal with lazy parsing on one part in so many of prose,
OTHER_PART = 3  # or of anything else, since the gain on a table shows late,
OPTIMAL_HOPE = 0.88  # and hopes for this much better on the whole; 0.90 was the best seen
LAZY_HOPE = 0.92  # about what lazy parsing leaves of prose against greedy, without long repeats


def _by_default(data: memoryview, buffers: Buffers, thorough: bool = False) -> list[Coded]:
    """Search for repeats only if a probe finds some, and try the rest only if they might win."""
    if len(data) < sampling.WORTH_A_LOOK and not thorough:
        return [smallest(data, buffers, [HUFFMAN, REPEATS])]
    if len(data) < SMALL_SIZE:
        return [smallest(data, buffers, [*Part(data).trials(thorough), REPEATS])]
    if stored.is_run(data):
        return [smallest(data, buffers, [])]
    samples = Samples(data)
    if samples.promise(buffers) >= HOPEFUL_SHARE:
        return samples.code_parts(buffers, thorough)
    whole = smallest(data, buffers, [REPEATS])
    if len(whole.payload) < samples.least_expected():
        return [whole]
    whole, parts = whole.kept(), samples.code_parts(buffers, thorough)
    lead = limits.HEADER_SIZE - limits.SHORT_END_SIZE if len(parts) > 1 else 0
    return [whole] if cost([whole]) < cost(parts) + lead else parts


def _default_blocks(data: memoryview, buffers: Buffers, thorough: bool = False) -> list[Coded]:
    pieces = (_by_default(piece, buffers, thorough) for piece in cut(data, DEFAULT.piece_size))
    return [block.kept() for blocks in pieces for block in blocks]


def _filtered(data: memoryview, buffers: Buffers, name: str, strategy: int = GREEDY) -> Coded:
    """A block under repeats or sorted, behind the branch filter if it holds machine code."""
    code = machine_code.filtered(data)
    options = Options(strategy=strategy, filtered=code, inner=name)
    trials = [(name, options)] if not code.regions or code.may_lose(data) else []
    return smallest(data, buffers, trials + [("branches", options)] * bool(code.regions)).kept()


def _parsed(data: memoryview, buffers: Buffers, strategy: int) -> list[Coded]:
    """One block of repeats. A header cannot count the last byte of 16 MiB, so that gets its own."""
    blocks = cut(data, limits.MAX_BLOCK_SIZE)
    return [_filtered(block, buffers, "repeats", strategy) for block in blocks]


def _trial(data: memoryview, size: int, buffers: Buffers, strategy: int) -> int:
    """What a parser makes of so many bytes from the middle."""
    middle = data[(len(data) - size) // 2 :][:size]
    return len(coder("repeats").encode(middle, buffers, Options(strategy=strategy)) or middle)


def _by_strategy(data: memoryview, buffers: Buffers, strategy: int) -> list[Coded]:
    """As the default, with a better parser. In doubt, the levels below are tried too."""
    samples = Samples(data) if len(data) >= SMALL_SIZE else None
    if samples and samples.promise(buffers) >= HOPEFUL_SHARE:
        return _default_blocks(data, buffers)
    blocks = _parsed(data, buffers, strategy)
    if strategy == OPTIMAL:  # its prices can settle on a bad habit, and level 7 costs little more
        return min(blocks, _by_strategy(data, buffers, LAZY_DEEP), key=cost)
    rivals = []
    if len(data) <= TRIAL_SIZE or len(data) > VERY_REGULAR * cost(blocks):
        rivals = list(range(strategy))
    elif cost(blocks) < REGULAR_SHARE * len(data) and not sampling.is_prose(data):
        *sizes, ours = (_trial(data, TRIAL_SIZE, buffers, s) for s in range(strategy + 1))
        rivals = [s for s, size in enumerate(sizes) if size < RIVAL_SHARES[strategy] * ours]
    blocks = min([blocks, *(_parsed(data, buffers, rival) for rival in rivals)], key=cost)
    if samples and cost(blocks) < samples.least_expected():
        return blocks
    if samples and not (samples.suits_planes and len(data) > DEFAULT.piece_size):
        return min([block.kept() for block in samples.code_parts(buffers, False)], blocks, key=cost)
    return min(_default_blocks(data, buffers), blocks, key=cost)  # its pieces may go either way


def _by_level(data: memoryview, buffers: Buffers, strategy: int) -> list[Coded]:
    """Levels 6 to 8. A piece is also tried in spans, if the default's pieces in it are unalike."""

    def kind(start: int) -> tuple[bool, bool]:
        samples = Samples(data[start : start + DEFAULT.piece_size])
        promise = samples.promise(buffers)
        return promise < HOPEFUL_SHARE, samples.suits_planes and promise > CLEAR_SHARE

    starts = range(0, len(data) - SMALL_SIZE, DEFAULT.piece_size)
    cuts = [next(alike) for _, alike in groupby(starts, kind)] if len(starts) > 1 else [0]
    spans = (data[start:end] for start, end in pairwise([*cuts, len(data)]))
    blocks = [block for span in spans for block in _by_strategy(span, buffers, strategy)]
    if len(cuts) > 1 and sampling.repeated_share(data):
        return min(blocks, _parsed(data, buffers, strategy), key=cost)
    return blocks


def _best(data: memoryview, buffers: Buffers, strategy: int) -> list[Coded]:
    """Sorted blocks, or the default's with both huffman and planes tried, or those of level 8."""
    blocks: list[Coded] = []
    greedy = 0
    for half in cut(data, limits.SORTED_MAX_SIZE):
        whole, parts = [_filtered(half, buffers, "sorted")], _default_blocks(half, buffers, True)
        blocks, greedy = blocks + min(whole, parts, key=cost), greedy + cost(parts)
    if len(data) >= SMALL_SIZE:
        is_prose = sampling.is_prose(data)
        size = min(len(data) // (PROSE_PART if is_prose else OTHER_PART), TRIAL_SIZE)
        share = _trial(data, size, buffers, strategy) / _trial(data, size, buffers, LAZY)
        bar = cost(blocks) / (OPTIMAL_HOPE * min(share, 1))  # what lazy parsing must get below
        hope = LAZY_HOPE - sampling.repeated_share(data) if is_prose else 0
        if bar < hope * greedy or bar < cost(_by_level(data, buffers, LAZY)):
            return blocks
    return min(blocks, _by_level(data, buffers, strategy), key=cost)


class Encoder(NamedTuple):
    """Codes pieces of the setting's size, independently of each other."""

    setting: Setting
    options: Options = NO_OPTIONS  # for a forced method

    def encode(self, data: memoryview, buffers: Buffers) -> list[Coded]:
        """The blocks for a piece. Their payloads may lie in data or in the buffers."""
        name, levels, _, strategy, sorts = self.setting
        if not levels:
            options = self.options._replace(strategy=strategy) if strategy else self.options
            return [smallest(data, buffers, [(name, options)])]
        if strategy is None:
            return [smallest(data, buffers, Part(data).trials(False))]
        if strategy == GREEDY:
            return _by_default(data, buffers)
        return (_best if sorts else _by_level)(data, buffers, strategy)
