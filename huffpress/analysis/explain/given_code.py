"""explain --code: judge a code that is given, which need not be Huffman's or even prefix-free."""

from collections import Counter, UserString
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from huffpress.analysis.exercise import Symbol
from huffpress.analysis.explain.encode_decode import Readings
from huffpress.analysis.explain.parts import Drawing, Heading, Note, Part, Verbatim
from huffpress.analysis.explain.steps import KEPT_ROWS, MOST_UNCUT, Lesson
from huffpress.huffman import Leaf, Node, Tree, build_tree, code_from_tree, find_clash, weight
from huffpress.huffman.labels import counted, label

MOST_NODES = 4 * MOST_UNCUT  # of a tree that is drawn where lists are cut


def nodes_of(code: Mapping[Symbol, str]) -> dict[str, Tree[Any]]:
    """Each node by its path, in preorder. A word that begins another is a Leaf with nodes below."""
    labels: dict[str, list[str]] = {}
    for symbol, word in code.items():
        labels.setdefault(word, []).append(label(symbol))
    paths = sorted({word[:end] for word in labels for end in range(len(word) + 1)})
    nodes: dict[str, Tree[Any]] = {}
    for path in reversed(paths):
        if path in labels:  # A plain str would be labelled again, and so put in quotes.
            nodes[path] = Leaf(UserString(", ".join(labels[path])))
        else:
            nodes[path] = Node(nodes.get(path + "0"), nodes.get(path + "1"))
    return {path: nodes[path] for path in paths}


class CodeLesson(Lesson):
    """A lesson on an exercise with a `given_code`, and perhaps with weights."""

    def parts(self, most_steps: int = KEPT_ROWS) -> Iterator[Part]:
        nodes = nodes_of(self.exercise.code)
        yield Heading(f"The code: {counted(len(self.exercise.code), 'word')}")
        yield from self._code_table()
        yield from self._prefix_rule()
        yield from self._kraft_sum(nodes)
        yield Heading("The tree: a code word is a path from the root, 0 for left and 1 for right")
        if self.is_cut and len(nodes) > MOST_NODES:
            yield Note(f"It has {len(nodes):,} nodes; --all draws it.")
        else:
            yield Drawing(nodes)
        yield from self._optimality()
        yield from self._coding()

    @cached_property
    def _clash(self) -> tuple[Symbol, Symbol] | None:
        return find_clash(self.exercise.code)

    def _prefix_rule(self) -> Iterator[Part]:
        if not self._clash:
            yield Heading("It is prefix-free: no code word begins another")
            return
        code = self.exercise.code
        first, second = self._clash
        verb = "is the same as" if code[first] == code[second] else "begins"
        clash = f"{label(first)}={code[first]} {verb} {label(second)}={code[second]}"
        yield Heading(f"It is not prefix-free: {clash}")

    def _kraft_sum(self, nodes: Mapping[str, Tree[Any]]) -> Iterator[Part]:
        lengths = Counter(map(len, self.exercise.code.values()))
        total = sum(Fraction(n, 2**length) for length, n in lengths.items())
        is_complete = total == 1 and not self._clash
        if self._clash:
            yield Heading(f"Kraft's sum is {total}, but only a prefix-free code can be complete")
        else:
            yield Heading(f"It is {'' if is_complete else 'not '}complete: Kraft's sum is {total}")
        yield Note("A word of length n adds 1/2^n:")
        terms = (f"{lengths[length]}/{2**length}" for length in sorted(lengths))
        yield Verbatim(f"{' + '.join(terms)} = {total}")
        if total > 1:
            yield Note("That is above 1, so no code with these lengths is uniquely decodable.")
        elif self._clash:
            yield Note("That is at most 1, so some prefix-free code has these lengths.")
        elif not is_complete:
            inner = (path for path, node in nodes.items() if isinstance(node, Node))
            unused = (path + bit for path in inner for bit in "01" if path + bit not in nodes)
            yield Note(f"That is below 1, so there is room for the word {min(unused, key=len)}.")

    def _optimality(self) -> Iterator[Part]:
        exercise, stats = self.exercise, self._stats
        if not exercise.weights:
            yield Heading("To compare it with Huffman's code, add a column of weights")
            return
        huffman = code_from_tree(build_tree(exercise.weights))
        least = weight(huffman, exercise.weights)
        if self._clash:
            yield Heading("It is not optimal, since it is not prefix-free")
        elif stats.huffman_bits == least:
            yield Heading("It is optimal: its mean length is that of Huffman's code")
        else:
            yield Heading("It is not optimal: Huffman's code is shorter")
        yield Note(f"The mean length is {self._mean_length(stats.huffman_bits)}.")
        yield Note(f"Huffman's is {self._mean_length(least)}. The entropy is {stats.entropy:.4f}.")
        if self._clash or stats.huffman_bits != least:
            pairs = (f"{label(symbol)}={huffman[symbol]}" for symbol in exercise.code)
            yield self._shortened("Huffman's code: " + " ".join(pairs))

    def _encoding(self, symbols: Sequence[Symbol]) -> Iterator[Part]:
        yield from super()._encoding(symbols)
        if len(Readings(self._bits(symbols), self.exercise.code).found) > 1:
            yield Note("These bits have another reading too; --decode shows it.")
