"""Lazy parsing, as in gzip: a match is put off while a better one turns up.

gzip looks for that at the next byte. This looks near the match's end and extends backwards, as
LZ4's HC does, which finds a better match wherever it starts, with one search.
"""

from huffpress.engine.python.lz77 import MIN_LENGTH, Match
from huffpress.engine.python.lz77.match_finder import FAR_KEY_SIZE, MatchFinder
from huffpress.engine.python.lz77.matching import Parser

SHALLOW, DEEP = ((5, 4, 17),), ((5, 12, 16),)  # half as many buckets cost 1% in size
BYTE_WORTH = 5  # in bits: about what a literal costs
NEW_COST = 2  # for a new distance, on top of its bits
LEAST_WORTH = 5  # of a match that is taken; with 3, far matches make hexadecimal text 2% larger
GOOD_PER_ENTRY = 8  # a match of so many bytes for each entry of a bucket is taken at once
OVERLAP = 3  # the second search starts so many bytes before the end of the match
MAX_DELAY, MAX_BACK = 5, 255  # of the second match; one that starts later can follow the first
SKIP_SHIFT, MAX_SKIP = 6, 31  # each 64 bytes without a match lengthen the step by one


class LazyParser(Parser):
    lookahead = FAR_KEY_SIZE

    def __init__(self, data: bytes, *, deep: bool) -> None:
        super().__init__(data)
        shape = DEEP if deep else SHALLOW
        self._finder, self._good = MatchFinder(data, shape), GOOD_PER_ENTRY * shape[0][1]

    def _best_at(self, here: int, most_back: int) -> tuple[int, int, int]:
        """The worth and distance of the best match, and how far it reaches back."""
        shortest = OVERLAP + 1 if most_back else MIN_LENGTH
        offers = [(self._latest, 0, shortest), (self._second_latest, 1, shortest)]
        for distance in self._finder.candidates(here)[0]:
            offers.append((distance, NEW_COST + distance.bit_length() - 1, OVERLAP + 1))
        best = 0, 0, 0
        for distance, cost, least in offers:
            if (length := self._length(here, distance)) >= least:
                back = self._back(here, distance, most_back)
                best = max(best, (BYTE_WORTH * (length + back) - cost, distance, back))
        return best

    def _search(self, matches: list[Match], most: int, here: int, limit: int) -> int:
        while here < limit and len(matches) < most:
            start, (worth, distance, _) = here, self._best_at(here, 0)
            if worth < LEAST_WORTH:
                here += 1 + ((here - self.anchor) >> SKIP_SHIFT & MAX_SKIP)
                continue
            while (end := here + self._length(here, distance)) < min(limit, start + self._good):
                here = max(here + 1, end - OVERLAP)
                other_worth, other, back = self._best_at(here, min(here - start, MAX_BACK))
                delay = here - back - start
                if delay > MAX_DELAY or other_worth <= worth + BYTE_WORTH * delay:
                    break
                start, worth, distance = start + delay, other_worth, other
            self._add(matches, start, end, distance)
            here = end
        return here
