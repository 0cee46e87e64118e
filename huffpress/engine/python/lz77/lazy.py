"""Lazy parsing, as in gzip: a match is put off while a better one turns up.

At each position the candidates are the two latest distances and those of the match finder. Each is
rated by the bits that it saves, and the best becomes the match in hand. gzip then looks for a
better one at the next byte. This parser looks near the match's end and extends backwards, as LZ4's
HC does, which finds a better match wherever it starts, with one search.
"""

from typing import NamedTuple

from huffpress.engine.python.lz77 import MIN_LENGTH, Match
from huffpress.engine.python.lz77.match_finder import FAR_KEY_SIZE, MatchFinder, TableShape
from huffpress.engine.python.lz77.matching import Parser, hash_of, word_at
from huffpress.engine.python.sampling import place_in_part

# The entries of a bucket, and the bits that pick one. Half as many buckets cost 1% in size.
SHALLOW, DEEP = (4, 17), (12, 16)
SHORT_KEY_SIZE, LONG_KEY_SIZE = 5, 12
SAMPLED_MIN_SIZE = 1 << 16  # in a smaller block, a few thousand keys are enough
SAMPLE_NRUNS, SAMPLE_RUN_NKEYS, SAMPLE_HASH_NBITS = 16, 512, 16
BYTE_WORTH = 5  # in bits: about what a literal costs
NEW_COST = 2  # for a new distance, on top of its bits
LEAST_WORTH = 5  # of a match that is taken; with 3, far matches make hexadecimal text 2% larger
GOOD_PER_ENTRY = 8  # a match of so many bytes for each entry of a bucket is taken at once
OVERLAP = 3  # the second search starts so many bytes before the end of the match
MAX_DELAY, MAX_BACK = 5, 255  # of the second match; one that starts later can follow the first
SKIP_SHIFT, MAX_SKIP = 6, 31  # each 64 bytes without a match lengthen the step by one


class Offer(NamedTuple):
    distance: int
    cost: int  # in bits
    least_length: int


class Rating(NamedTuple):
    worth: int  # the bits that the match saves
    distance: int
    back: int  # how far it reaches back from where it was found


NO_MATCH = Rating(0, 0, 0)


def _count_keys(data: bytes, key_size: int) -> int:
    """About how many different keys a sample of the block holds."""
    hashes = set()
    for run in range(SAMPLE_NRUNS):
        start = place_in_part(len(data), SAMPLE_NRUNS, run, SAMPLE_RUN_NKEYS + 8)
        for here in range(start, start + SAMPLE_RUN_NKEYS):
            hashes.add(hash_of(word_at(data, here), key_size, SAMPLE_HASH_NBITS))
    return len(hashes)


def needs_long_keys(data: bytes) -> bool:
    """Do short keys tell too few places apart? DNA has only 1,024 keys of five bytes, so each
    bucket would hold the latest chance matches, and never the source of a real repeat."""
    if len(data) < SAMPLED_MIN_SIZE:
        return False
    return 2 * _count_keys(data, SHORT_KEY_SIZE) < _count_keys(data, 8)


class LazyParser(Parser):
    lookahead = FAR_KEY_SIZE

    def __init__(self, data: bytes, *, deep: bool) -> None:
        super().__init__(data)
        key_size = LONG_KEY_SIZE if needs_long_keys(data) else SHORT_KEY_SIZE
        width, nbits = DEEP if deep else SHALLOW
        self._finder = MatchFinder(data, [TableShape(key_size, width, nbits)])
        self._good_length = GOOD_PER_ENTRY * width

    def _best_at(self, here: int, most_back: int) -> Rating:
        """The best match that covers this position, and reaches back by at most so much."""
        shortest = OVERLAP + 1 if most_back else MIN_LENGTH
        offers = [Offer(self._latest, 0, shortest), Offer(self._second_latest, 1, shortest)]
        for distance in self._finder.candidates(here)[0]:
            offers.append(Offer(distance, NEW_COST + distance.bit_length() - 1, OVERLAP + 1))
        best = NO_MATCH
        for distance, cost, least_length in offers:
            length = self._length(here, distance)
            if length >= least_length:
                back = self._back(here, distance, most_back)
                best = max(best, Rating(BYTE_WORTH * (length + back) - cost, distance, back))
        return best

    def _search(self, matches: list[Match], most: int, here: int, limit: int) -> int:
        while here < limit and len(matches) < most:
            best = self._best_at(here, 0)
            if best.worth < LEAST_WORTH:
                here += 1 + ((here - self.anchor) >> SKIP_SHIFT & MAX_SKIP)
                continue
            start = here
            end = here + self._length(here, best.distance)
            while end < min(limit, start + self._good_length):
                here = max(here + 1, end - OVERLAP)
                other = self._best_at(here, min(here - start, MAX_BACK))
                delay = here - other.back - start
                if delay > MAX_DELAY or other.worth <= best.worth + BYTE_WORTH * delay:
                    break
                best = other
                start += delay
                end = here + self._length(here, best.distance)
            self._add(matches, start, end, best.distance)
            here = end
        return here
