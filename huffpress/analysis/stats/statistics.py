"""What one optimal code would make of an input."""

from huffpress.analysis.exercise import Exercise
from huffpress.huffman import entropy, mean_length, stdev_length, weight


def fixed_length(nsymbols: int) -> int:
    return max(nsymbols - 1, 0).bit_length()


class Statistics:
    """The fields of `stats --json` that depend on the weights alone. Fractions are exact."""

    def __init__(self, exercise: Exercise) -> None:
        weights, codes = exercise.weights, exercise.code
        mean = float(mean_length(codes, weights))
        self.symbols = len(weights)
        self.total = exercise.total
        self.entropy = entropy(weights)
        self.huffman_bits = weight(codes, weights)
        self.efficiency = min(self.entropy / mean, 1.0) if mean else 1.0
        self.fixed_bits = exercise.total * fixed_length(len(weights))
        self.mean_length = mean
        self.stdev_length = stdev_length(codes, weights)
        self.max_length = max(map(len, codes.values()), default=0)
        self.counts = {symbol: weights.get(symbol, 0) for symbol in codes}  # most frequent first
        self.codes = codes
