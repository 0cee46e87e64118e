"""What one optimal code would make of an input."""

from dataclasses import dataclass
from fractions import Fraction

from huffpress.analysis.exercise import Exercise, Symbol
from huffpress.huffman import entropy, mean_length, stdev_length, weight


@dataclass(frozen=True)
class Statistics:
    """The fields of `stats --json` that depend on the weights alone. Fractions are exact."""

    symbols: int
    total: int | Fraction
    entropy: float
    huffman_bits: float | Fraction
    efficiency: float
    fixed_bits: int | Fraction
    mean_length: float
    stdev_length: float
    max_length: int
    counts: dict[Symbol, int | Fraction]  # most frequent first
    codes: dict[Symbol, str]


def fixed_length(nsymbols: int) -> int:
    return max(nsymbols - 1, 0).bit_length()


def describe(exercise: Exercise) -> Statistics:
    weights, codes = exercise.weights, exercise.code
    bound, mean = entropy(weights), float(mean_length(codes, weights))
    return Statistics(
        symbols=len(weights),
        total=exercise.total,
        entropy=bound,
        huffman_bits=weight(codes, weights),
        efficiency=min(bound / mean, 1.0) if mean else 1.0,
        fixed_bits=exercise.total * fixed_length(len(weights)),
        mean_length=mean,
        stdev_length=stdev_length(codes, weights),
        max_length=max(map(len, codes.values()), default=0),
        counts={symbol: weights.get(symbol, 0) for symbol in codes},
        codes=codes,
    )
