"""repeats: LZ77. Bytes that occurred before become matches, and huffman codes what is left."""

from huffpress import engine
from huffpress.engine import limits
from huffpress.engine.limits import GREEDY, LAZY, LAZY_DEEP, OPTIMAL, lz77_bound
from huffpress.engine.room import FRESH, Room
from huffpress.methods import NO_OPTIONS, REPEATS_BLOCK_SIZE, Options, Sample, huffman, sampling
from huffpress.runtime.buffers import Bytes

# Detection.
LEAST_PROBED_SIZE = 1 << 17  # in a smaller block, the look would take a tenth as long as a search
MATCH_NBITS = 36  # about what a repeat must hold to be worth a match, and to be no accident
STRAY_HITS = 2  # of a probe; one short repeat is often seen from both of its ends
PLAINLY_REPEATED = 0.5  # with this share of hits, no excerpt could speak against a search
NEAR_NRUNS, NEAR_RUN_SIZE = 4, 1536  # an excerpt whose runs are long enough to repeat themselves
HOPEFUL_SHARE = 0.97  # search only if that is expected to leave less than this, against huffman

# Parsers are compared on sampling.trial_part, but a part of a small block says nothing.
ALL_PARSERS_SIZE = 1 << 17  # so every parser gets the whole of this much

# On data as regular as a counter, a simpler parser's steadier matches can code far better.
REGULAR_SHARE = 0.4  # data that keeps more of its size is hardly ever like that
VERY_REGULAR = 24  # what shrinks by this factor is parsed in all the simpler ways too
# A rival gets the whole if it leaves less than this share of the parser's size in the trial.
RIVAL_SHARES = {LAZY: 1.01, LAZY_DEEP: 1.0001}

# What optimal parsing leaves of lazy parsing's size.
PREDICTABLE_SHARE = 0.8  # below this the data is regular, and the whole may gain far more
OPTIMAL_HOPE = 0.75  # otherwise the whole left at least this share of the trial's, on 124 inputs
PROSE_HOPE = 0.9  # and in prose this share
BARE_SHARE = 0.995  # a parser that leaves this much of a simpler method's size has found nothing


def encode(data: Bytes, strategy: int = GREEDY, room: Room = FRESH) -> memoryview:
    """One pass of one parser."""
    return room.fill(lz77_bound(len(data)), engine.active.lz77_encode, data, strategy)


def _simpler_rivals(data: memoryview, strategy: int, payload_size: int) -> list[int]:
    """The simpler parsers that may beat the payload of a lazy one."""
    simpler = list(range(strategy))
    if len(data) <= ALL_PARSERS_SIZE or len(data) > VERY_REGULAR * payload_size:
        return simpler
    if payload_size >= REGULAR_SHARE * len(data) or sampling.is_prose(data):
        return []
    middle = sampling.trial_part(data)
    bar = RIVAL_SHARES[strategy] * len(encode(middle, strategy))
    return [rival for rival in simpler if len(encode(middle, rival)) < bar]


def _optimal_might_win(sample: Sample, lazy_size: int) -> bool:
    """Optimal parsing takes most of a level's time. So it is spared if a trial shows that another
    method is too far ahead, or that there are no repeats to choose from."""
    data = sample.data
    hope = PROSE_HOPE if sampling.is_prose(data) else OPTIMAL_HOPE
    is_behind = hope * lazy_size >= sample.size_to_beat
    seems_bare = lazy_size >= BARE_SHARE * sample.huffman_size()
    if len(data) <= ALL_PARSERS_SIZE or not (is_behind or seems_bare):
        return True
    middle = sampling.trial_part(data)
    share = len(encode(middle, OPTIMAL)) / len(encode(middle, LAZY_DEEP))
    if seems_bare and share >= BARE_SHARE:
        return False
    return share < PREDICTABLE_SHARE or hope * share * lazy_size < sample.size_to_beat


class Plan:
    def __init__(self, sample: Sample) -> None:
        self._sample = sample

    @property
    def estimate(self) -> int:
        return self._sample.repeats_size()

    def encode(self) -> memoryview:
        """The smallest payload from the effort's parser and the simpler ones that might win."""
        data, strategy = self._sample.data, self._sample.effort.strategy
        if strategy == GREEDY:
            return encode(data, GREEDY, self._sample.room)
        if strategy == OPTIMAL:  # its prices can reach a local minimum, and the rest cost little
            payloads = [encode(data, simpler) for simpler in range(OPTIMAL)]
            if _optimal_might_win(self._sample, min(map(len, payloads))):
                payloads.append(encode(data, OPTIMAL))
        else:
            payloads = [encode(data, strategy, self._sample.room)]
            rivals = _simpler_rivals(data, strategy, len(payloads[0]))
            payloads += [encode(data, rival) for rival in rivals]
        return min(payloads, key=len)


def _has_repeats(sample: Sample) -> bool:
    """Is a search likely to beat Huffman coding alone? In weights, DNA or noise it is not.

    An excerpt shows what near repeats save, as in a list of numbers. A probe finds long ones
    however far apart, and each byte in those may save up to eight bits more.
    """
    data = sample.data
    nbits = 8 * sample.huffman_size() / len(data)  # for each byte
    key_size = min(1 + int(MATCH_NBITS / max(nbits, 1)), limits.MAX_KEY_SIZE)
    far_share = max(engine.active.probe(data, key_size) - STRAY_HITS, 0) / limits.PROBE_NWINDOWS
    if far_share > PLAINLY_REPEATED:
        return True
    near = sampling.excerpt(data, NEAR_NRUNS, NEAR_RUN_SIZE)
    far_saving = far_share * len(near)
    return len(encode(near)) - far_saving < HOPEFUL_SHARE * len(huffman.encode(near))


def propose(sample: Sample) -> Plan | None:
    data = sample.data
    if len(data) < LEAST_PROBED_SIZE or sample.forced or sample.effort.sorts:
        return Plan(sample)
    # Each part is judged as a lower level would judge it, so that a higher one misses nothing.
    parts = sampling.cut(data, REPEATS_BLOCK_SIZE) if len(data) > REPEATS_BLOCK_SIZE else []
    samples = [sample, *(Sample(part) for part in parts if len(part) >= LEAST_PROBED_SIZE)]
    return Plan(sample) if any(map(_has_repeats, samples)) else None


def decode(payload: Bytes, out: memoryview, options: Options = NO_OPTIONS) -> int:
    return engine.active.lz77_decode(payload, out)
