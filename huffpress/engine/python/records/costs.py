"""Estimate from samples what values and fields would cost, in units of ONE_BIT for each."""

from collections import Counter
from itertools import pairwise

from huffpress.engine.limits import MAX_WIDTH, ONE_BIT
from huffpress.engine.python.counting import estimate, scaled_log2
from huffpress.engine.python.records.decimals import as_decimals, best_divisor
from huffpress.engine.python.records.prediction import in_steps, residuals_at, sampled
from huffpress.engine.python.records.words import sign_extended, values_in, word_at
from huffpress.engine.python.structured.integers import signed, split, top_nbits_for, zigzag
from huffpress.engine.records_limits import Predictor
from huffpress.runtime.buffers import Bytes

TRIAL_NRUNS, TRIAL_RUN = 256, 8  # the sample that judges a predictor
SURVEY_NRUNS, SURVEY_RUN = 16, 18  # and the one that judges a field
NPROBES = 1021  # values that tell whether a table might pay
SURVEY_ORDER = 2  # the highest order of differences that is tried
DIVISOR_SPACING = 9  # one word in so many chooses the divisor
LUCK = 5 * ONE_BIT // 4  # a small sample understates the entropy by about this for each bin in use
LEAST_NPAIRS = 4  # fewer values that are seen twice do not tell how many there are
# In quarters. Two fields side by side often seem to have few distinct values, and have many.
TABLE_DOUBT = 6
SPARSE_SHARE = 100  # if fewer probes recur than one in so many, a table would be too large
TIE_SHARE = 64  # a table costs the same in either byte order, so this share of the other decides


def _cost(residuals: list[int]) -> int:
    """What each of these would cost, on average."""
    top_nbits, counts, extra_nbits = top_nbits_for(residuals), [0] * 256, 0
    for residual in residuals:
        bin_number, nbits = split(residual, top_nbits)
        counts[bin_number] += 1
        extra_nbits += nbits
    return (estimate(counts, LUCK) + extra_nbits * ONE_BIT) // len(residuals)


def residual_cost(values: bytes, predictor: Predictor) -> int:
    """What each value would cost under a predictor, or unpredicted if that has no taps."""
    numbers = values_in(values)
    places = sampled(len(numbers), TRIAL_NRUNS, min(len(numbers), TRIAL_RUN))
    if predictor.taps:
        return _cost(residuals_at(numbers, places, predictor))
    least = min(numbers[i] for i in places)
    return _cost([numbers[i] - least for i in places])


def _integers_cost(words: list[int], width: int) -> int:
    """The cost under the best order. Differences wrap round, so the sign need not be known."""
    _, numbers = in_steps([sign_extended(word - words[0], width) for word in words])
    least = min(numbers)
    counted = [i for i in range(len(words)) if i % SURVEY_RUN >= SURVEY_ORDER]
    costs = [_cost([numbers[i] - least for i in counted])]
    for _ in range(SURVEY_ORDER):
        numbers = [after - before for before, after in pairwise([0, *numbers])]
        costs.append(_cost([zigzag(sign_extended(numbers[i], width)) for i in counted]))
    return min(costs)


def _decimals_cost(words: list[int], width: int) -> int | None:
    """An exception that equals the one before, as a NaN does, counts as free."""
    divisor = best_divisor(words[::DIVISOR_SPACING], width)
    if not divisor:
        return None
    numerators, notes = as_decimals(words, divisor, width)
    exceptions = [word for word, note in zip(words, notes, strict=True) if not note]
    nchanges = sum(before != after for before, after in pairwise(exceptions))
    exceptions_cost = nchanges * 8 * width * ONE_BIT // len(words)
    return _integers_cost(numerators, MAX_WIDTH) + _cost(notes) + exceptions_cost


def _table_cost(words: list[int], entry_cost: int, nrecords: int) -> int | None:
    """The cost as indexes into a table, whose size is Chao's estimate from the words that are
    seen in just one run, and in just two."""
    runs = (words[start : start + SURVEY_RUN] for start in range(0, len(words), SURVEY_RUN))
    sightings = list(Counter(word for run in runs for word in set(run)).values())
    once, twice = sightings.count(1), sightings.count(2)
    if twice < LEAST_NPAIRS and 4 * once > len(sightings):
        return None
    size = len(sightings) + once * once // (2 * twice + 2)
    index_cost = scaled_log2(size) * TABLE_DOUBT // 4
    return index_cost + entry_cost * size // nrecords + entry_cost // TIE_SHARE


def _words_cost(words: list[int], width: int, nrecords: int) -> int:
    cost = _integers_cost(words, width)
    if width < 4 or not cost:
        return cost
    as_decimals = _decimals_cost(words, width)
    if as_decimals is not None:
        cost = min(cost, as_decimals)
    as_table = _table_cost(words, cost, nrecords)
    return cost if as_table is None else min(cost, as_table)


def _sampled_words(data: Bytes, size: int, offset: int, width: int, big_endian: bool) -> list[int]:
    records = sampled((len(data) - MAX_WIDTH) // size, SURVEY_NRUNS, SURVEY_RUN)
    return [word_at(data, i * size + offset, width, big_endian) for i in records]


def field_cost(data: Bytes, size: int, offset: int, width: int, big_endian: bool) -> int:
    """What a field would cost in its best form, at an offset in records of `size` bytes."""
    words = _sampled_words(data, size, offset, width, big_endian)
    return _words_cost(words, width, (len(data) - MAX_WIDTH) // size)


def plain_byte_cost(data: Bytes, size: int, offset: int) -> int:
    """What a field of one byte would cost under a plain Huffman code."""
    words = _sampled_words(data, size, offset, 1, False)
    return _cost([word for i, word in enumerate(words) if i % SURVEY_RUN >= SURVEY_ORDER])


def looks_sparse(values: bytes) -> bool:
    """Do values recur while their neighbours on the number line go unused? Then a table may pay."""
    numbers = values_in(values)
    probes = [numbers[i] for i in sampled(len(numbers), NPROBES, 1)]
    _, probes = in_steps([signed(probe - probes[0]) for probe in probes])
    counts = Counter(probes)
    nrecurring = sum(count > 1 for count in counts.values())
    nadjacent = sum(signed(probe + 1) in counts for probe in counts)
    has_few = nrecurring * SPARSE_SHARE >= len(counts)
    return has_few and nadjacent < min(nrecurring, len(counts) // 2)
