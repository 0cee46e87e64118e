"""Optimal parsing: the cheapest path by price, after Storer and Szymanski (1982).

Each position of a stretch is a node, and literals and matches lead from node to node. The nodes are
visited in order, and each later one keeps the cheapest way that reaches it. The path is then read
backwards from the last node. Prices follow the counts of what was chosen so far, as in LZMA. They
are integers, so all machines agree.
"""

from typing import NamedTuple

from huffpress.engine.limits import ONE_BIT
from huffpress.engine.python.counting import scaled_log2
from huffpress.engine.python.lz77 import (
    LONG_LENGTH,
    LONG_RUN,
    MAX_LOW_NBITS,
    MIN_LENGTH,
    NRECENT,
    RUN_NBITS,
    Match,
    distance_code,
    number_bytes,
    token_of,
)
from huffpress.engine.python.lz77.match_finder import FAR_KEY_SIZE, MatchFinder, TableShape
from huffpress.engine.python.lz77.matching import Parser

# Each table looks for the nearest match of its lengths, which one deep bucket would find slowly.
SHAPE = [
    TableShape(key_size=3, width=4, nbits=14),
    TableShape(key_size=4, width=8, nbits=16),
    TableShape(key_size=6, width=8, nbits=18),
    TableShape(key_size=9, width=8, nbits=18),
    TableShape(key_size=16, width=8, nbits=18),
]
BACKWARD_KEY_SIZE = 6  # matches from these tables on are also extended backwards
BACKWARD_NLENGTHS = 8  # and then offered in so many lengths
STRETCH = 4096
NICE_LENGTH = 256  # a match so long is taken at once
BIT = 32  # the unit of prices
TOKEN_BIAS = 8  # against matches that barely pay, since counting them lowers their price
HOPELESS = 2 * BIT  # no search starts at a node if the next one is already so much cheaper
RENEWAL_SIZE = 2048  # bytes between renewals of the prices; fewer at the start of a block
MEMORY = 8192  # counts that add up to more lose a quarter at each renewal
PRIOR_SIZE = 1024  # bytes that give literals their first prices
LITERALS, TOKENS, RUNS, LENGTHS, DISTANCES = range(5)


def _log_price(count: int) -> int:
    return scaled_log2(count) // (ONE_BIT // BIT)


class Prices:
    """What each symbol of each stream costs, going by the matches that have been counted."""

    def __init__(self, data: bytes) -> None:
        """The first counts favour short runs, short matches and the latest distances."""
        self._counts = [[0] * 256 for _ in range(5)]
        for j in range(256):
            self._counts[LITERALS][j] = data.count(j, 0, PRIOR_SIZE)
            self._counts[TOKENS][j] = 64 >> (j & LONG_RUN) // 2 + (j >> RUN_NBITS) // 2
        for code in range(128):
            self._counts[DISTANCES][code] = 64 >> code // 2 if code < NRECENT else 4

    def renew(self) -> None:
        self.of: list[list[int]] = []
        for counts in self._counts:
            total = sum(counts) + len(counts)
            self.of.append([max(_log_price(total) - _log_price(n + 1), BIT) for n in counts])
            if total > MEMORY:
                counts[:] = [n - n // 4 for n in counts]
        by_run = (self._counts[TOKENS][run :: LONG_RUN + 1] for run in range(LONG_RUN + 1))
        self._runs = [-_log_price(1 + sum(counts)) for counts in by_run]

    def run(self, run: int) -> int:
        """A run is paid for as it grows, or a literal would seem cheaper than it is."""
        excess = self.of[RUNS][number_bytes(run - LONG_RUN)[0]] if run >= LONG_RUN else 0
        return self._runs[min(run, LONG_RUN)] + excess

    def token(self, run: int, length: int) -> int:
        excess, paid = length - MIN_LENGTH - LONG_LENGTH, self._runs[min(run, LONG_RUN)]
        price = self.of[TOKENS][token_of(run, length)] + TOKEN_BIAS + self._runs[0] - paid
        return price + (self.of[LENGTHS][excess] if excess >= 0 else 0)

    def count(self, literals: bytes, match: Match, recent: tuple[int, ...]) -> None:
        run, length, distance = match
        counts = self._counts
        for byte in literals[:STRETCH]:
            counts[LITERALS][byte] += 1
        counts[TOKENS][token_of(run, length)] += 1
        for stream, excess in (RUNS, run - LONG_RUN), (LENGTHS, length - MIN_LENGTH - LONG_LENGTH):
            if excess >= 0:
                counts[stream][number_bytes(excess)[0]] += 1
        code = distance_code(distance, MAX_LOW_NBITS)[0]
        counts[DISTANCES][recent.index(distance) if distance in recent else code] += 1


class Way(NamedTuple):
    """The cheapest way known to a node, and its last step: a match, or with length 0 a literal."""

    cost: int
    length: int = 0
    distance: int = 0


NO_WAY = Way(1 << 31)


class OptimalParser(Parser):
    lookahead = FAR_KEY_SIZE

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._finder = MatchFinder(data, SHAPE)
        self._prices = Prices(data)
        self._renew_at = 0
        self._recent = (1,) * NRECENT

    def _search(self, matches: list[Match], most: int, here: int, limit: int) -> int:
        data, nnodes = self._data, STRETCH + NICE_LENGTH + 16
        while here < limit and len(matches) + min(nnodes, len(data) - here) // MIN_LENGTH < most:
            if here >= self._renew_at:
                self._prices.renew()
                self._renew_at = here + min(here // 4, RENEWAL_SIZE)
            last = self._find_ways(here, min(NICE_LENGTH + here // 4, STRETCH, limit - here))
            path = self._trace_back(last)
            here += last
            if self._ways[last].length and here + 16 <= len(data):  # it may go on past the stretch
                more = self._length(here, path[0].distance)
                path[0] = path[0]._replace(length=path[0].length + more)
                here += more
            for match in reversed(path):
                self._prices.count(data[self.anchor : self.anchor + match.run], match, self._recent)
                self._recent = match.distance, *self._recent[:-1]
                self.anchor += match.run + match.length
                matches.append(match)
        return here

    def _trace_back(self, node: int) -> list[Match]:
        """The matches on the way to a node, from the last to the first."""
        path = []
        while node:
            _, length, distance = self._ways[node]
            node -= max(length, 1)
            if length:
                path.append(Match(self._runs[node], length, distance))
        return path

    def _find_ways(self, start: int, size: int) -> int:
        """Find the cheapest way to each node of a stretch, and return the last node."""
        ways, prices = [Way(0)] + [NO_WAY] * (size + NICE_LENGTH), self._prices
        runs, recents = [start - self.anchor], [self._recent]  # on the way to each node
        self._ways, self._runs = ways, runs
        for i in range(size):
            cost, length, distance = ways[i]
            if i:
                runs.append(0 if length else runs[-1] + 1)
                recents.append((distance, *recents[-length][:-1]) if length else recents[-1])
            is_hopeless = ways[i + 1].cost + HOPELESS <= cost
            price = prices.of[LITERALS][self._data[start + i]] + prices.run(runs[i] + 1)
            ways[i + 1] = min(ways[i + 1], Way(cost + price - prices.run(runs[i])))
            if is_hopeless:
                continue
            nice = self._offer_matches(i, start + i, recents[i])
            if nice:
                ways[i + NICE_LENGTH] = Way(0, NICE_LENGTH, nice)
                return i + NICE_LENGTH
        return size

    def _offer_matches(self, i: int, here: int, recent: tuple[int, ...]) -> int:
        """Return the distance of a match of NICE_LENGTH, or else 0. The cheap distances come
        first, so each match need offer only the lengths that none before it had."""
        rows, longest = self._finder.candidates(here), MIN_LENGTH - 1
        for price, distance in zip(self._prices.of[DISTANCES], recent, strict=False):
            length = self._length(here, distance)
            if length >= NICE_LENGTH:
                return distance
            self._relax(i, longest + 1, length, distance, price)
            longest = max(longest, length)
        enough = [key_size - 1 for key_size, _, _ in SHAPE[1:]] + [NICE_LENGTH]
        for k, distance in ((k, distance) for k, row in enumerate(rows) for distance in row):
            if longest >= enough[k]:
                continue
            length = self._length(here, distance)
            if length <= longest:
                continue
            if length >= NICE_LENGTH:
                return distance
            code, _, nbits = distance_code(distance, MAX_LOW_NBITS)
            price = self._prices.of[DISTANCES][code] + BIT * nbits
            self._relax(i, longest + 1, length, distance, price)
            back = self._back(here, distance, min(i, NICE_LENGTH - 1 - length))
            if back and SHAPE[k][0] >= BACKWARD_KEY_SIZE:
                least = max(length + 1 - BACKWARD_NLENGTHS, MIN_LENGTH)
                self._relax(i - back, back + least, back + length, distance, price)
            longest = length
        return 0

    def _relax(self, i: int, least: int, most: int, distance: int, price: int) -> None:
        """Offer the lengths from `least` to `most` of a match that starts at node i."""
        for length in range(least, most + 1):
            cost = self._ways[i].cost + price + self._prices.token(self._runs[i], length)
            if (cost, length) < self._ways[i + length][:2]:
                self._ways[i + length] = Way(cost, length, distance)
