"""Huffman's algorithm on one exercise, told step by step."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate, islice
from typing import Any

from huffpress.analysis.exercise import Exercise, Symbol
from huffpress.analysis.explain.encode_decode import Readings, joined
from huffpress.analysis.explain.parts import Heading, Note, Part, Step, Table, Verbatim, Words
from huffpress.analysis.stats.statistics import Statistics, fixed_length
from huffpress.analysis.tree_formats import first_non_byte
from huffpress.huffman import Leaf, Tree, merges, tree_to_text, walk
from huffpress.huffman.build import sorted_leaves
from huffpress.huffman.labels import counted, label, visible
from huffpress.huffman.shared import IDENTIFIER_NBITS, identifier
from huffpress.huffman.tree import leaves

MOST_UNCUT = 33  # with no more symbols, only a long message is cut
KEPT_ROWS = 16  # of a list that is cut
MESSAGE_SIZE = 64  # the most symbols of a message that are shown
MESSAGE_NBITS = 400  # and the most bits
HEADER_SIZE = 120  # characters of a header that is cut
SYMBOL_NBITS = 8
SEE_ALL = "--all shows them"


class Lesson:
    """Unless it is `whole`, long lists are cut, and a note says so."""

    def __init__(
        self, exercise: Exercise, whole: bool, encode: Sequence[Symbol] | None, decode: str | None
    ) -> None:
        self.exercise = exercise
        self._whole = whole
        self._encode = encode
        self._decode = decode
        self.failure = ""  # why the bits could not be decoded, once `parts` has got that far
        self._stats = Statistics(exercise)
        self.is_cut = not whole and len(exercise.code) > MOST_UNCUT

    def parts(self, most_steps: int = KEPT_ROWS) -> Iterator[Part]:
        if not self.exercise.shared:
            yield from self._forest(most_steps)
        yield Heading("The code: a symbol's path from the root, 0 for left and 1 for right")
        yield from self._code_table()
        yield from self._message()
        yield from self._header()
        yield from self._coding()

    def _coding(self) -> Iterator[Part]:
        if self._encode is not None:
            yield from self._encoding(self._encode)
        if self._decode is not None:
            yield from self._decoding(self._decode)

    def name(self, tree: Tree[Any]) -> str:
        """Such as [b c]:2, or [a b +5]:12 for a tree of seven symbols where lists are cut."""
        symbols = [label(leaf.symbol) for _, leaf in leaves(tree)]
        if self.is_cut and len(symbols) > 4:
            symbols[2:] = [f"+{len(symbols) - 2}"]
        return f"[{' '.join(symbols)}]:{self.exercise.notation.weight(tree.weight, grouping='')}"

    def caption(self, step: Step) -> list[str]:
        """The sentence for a step, in phrases that should each stay on one line."""
        made = step.made
        if not made or not made.left or not made.right:
            return ["Start with a leaf for each symbol, lightest first:"]
        left, right, both = map(self.name, (made.left, made.right, made))
        return [f"{step.number}. Merge {left}", f"and {right}", f"into {both}"]

    def _forest(self, most_steps: int) -> Iterator[Part]:
        yield Heading("The forest: merge the two lightest trees until one is left")
        forest: list[Tree[Any]] = [*sorted_leaves(self.exercise.weights)]
        yield Step(0, forest, None)
        kept = most_steps // 2 if self.is_cut else len(forest)  # at each end
        hidden = range(1 + kept, len(forest) - kept)
        for number, node in enumerate(merges(self.exercise.weights), 1):
            forest = forest[2:]
            forest.insert(bisect_right(forest, node.weight, key=lambda tree: tree.weight), node)
            if number not in hidden:
                yield Step(number, forest, node)
            elif number == hidden[0]:
                yield Note(f"... {counted(len(hidden), 'more merge')}; {SEE_ALL} ...")

    def _code_table(self) -> Iterator[Part]:
        exercise, stats = self.exercise, self._stats
        kind = "weight" if exercise.unit == "symbol" else "count"
        shown = partial(exercise.notation.weight, grouping="")
        table = [["symbol", kind, "length", f"{kind} x length", "code word"]]
        # The longest words of a shared tree are those of bytes that no text has.
        nkept = (MOST_UNCUT if exercise.shared else KEPT_ROWS) if self.is_cut else None
        for symbol, word in islice(exercise.code.items(), nkept):
            weight = stats.counts[symbol]
            numbers = shown(weight), str(len(word)), shown(weight * len(word))
            table.append([label(symbol), *numbers, word or "(empty)"])
        if exercise.weights:
            yield Table([*table, ["(all)", shown(stats.total), "", shown(stats.huffman_bits), ""]])
        else:
            yield Table([[symbol, length, word] for symbol, _, length, _, word in table])
        if nkept:
            yield Note(f"... {counted(len(exercise.code) - nkept, 'more symbol')}; {SEE_ALL} ...")

    def _words(self, symbols: Sequence[Symbol]) -> Words:
        return Words((label(symbol), self.exercise.code[symbol]) for symbol in symbols)

    def _bits(self, symbols: Sequence[Symbol]) -> str:
        return "".join(map(self.exercise.code.__getitem__, symbols))

    def _mean_length(self, nbits: Any) -> str:
        """Such as "6 over 4: 1.5000 bits", for a code whose weighted lengths add up to `nbits`."""
        total = self.exercise.total
        shown = self.exercise.notation.weight
        return f"{shown(nbits)} over {shown(total)}: {float(nbits / total):.4f} bits"

    def _message(self) -> Iterator[Part]:
        exercise, stats = self.exercise, self._stats
        if not exercise.weights:
            yield Note("To code a message with this tree, give FILE, - or --text.")
            return
        title = "The cost" if exercise.unit == "symbol" else "The message"
        bits = counted(int(stats.huffman_bits), "bit")
        if exercise.shared:
            least = Statistics(Exercise(exercise.weights)).huffman_bits
            yield Heading(f"{title}: {bits}, or {least:,} with a tree of its own")
        elif exercise.has_counts:
            yield Heading(f"{title}: {bits}, or {int(stats.fixed_bits):,} at fixed length")
        else:
            mean = f"{stats.mean_length:.4f} bits"
            fixed = fixed_length(stats.symbols)
            yield Heading(f"{title}: {mean} per symbol, or {fixed} at fixed length")
        if exercise.unit == "symbol":
            mean = self._mean_length(stats.huffman_bits)
            yield Note(f"The mean length is {mean}. The entropy is {stats.entropy:.4f}.")
        if not exercise.start or not stats.huffman_bits:
            return
        shown = exercise.start
        if not self._whole:
            ends = accumulate(len(exercise.code[symbol]) for symbol in shown[:MESSAGE_SIZE])
            shown = shown[: bisect_right(list(ends), MESSAGE_NBITS)]
        yield self._words(shown)
        if more := int(stats.total) - len(shown):
            yield Note(f"... {counted(more, 'more ' + exercise.unit)}; {SEE_ALL} ...")
        else:
            yield Verbatim("= " + self._bits(shown))

    def _header(self) -> Iterator[Part]:
        tree = self.exercise.tree
        nsymbols = len(self.exercise.code)
        if self.exercise.shared:
            yield Heading(f"The tree header: {IDENTIFIER_NBITS} bits")
            yield Note(f"An archive only names a shared tree, this one as {identifier(tree):08x}.")
            yield Note("A shared tree always goes with --method classic.")
            return
        nodes = [
            f"1[{label(node.symbol)}]" if isinstance(node, Leaf) else "0" for _, node in walk(tree)
        ]
        if non_byte := first_non_byte(tree):
            size = f"{counted(len(nodes), 'bit')} and {counted(nsymbols, 'symbol')}"
        else:
            size = f"{len(nodes) + SYMBOL_NBITS * nsymbols:,} bits"
        leaf = "the symbol for a leaf" if non_byte else "the eight bits of a leaf's symbol"
        yield Heading(f"The tree header: {size}")
        yield Note(f"In preorder, 0 for an inner node, 1 and {leaf}:")
        yield self._shortened(" ".join(nodes))
        if not non_byte:
            yield Note("In text form, the left transitions and then the right ones:")
            yield self._shortened(tree_to_text(tree))
        yield Note(
            ("If these symbols were bytes, these would be" if non_byte else "These are")
            + " the words and header of --method classic. The other methods use a tree of the "
            "same lengths in another shape."
        )

    def _shortened(self, text: str) -> Verbatim:
        if self.is_cut:
            text = text[:HEADER_SIZE].rsplit(" ", 1)[0] + " ... (--all shows the rest)"
        return Verbatim(text)

    def _encoding(self, symbols: Sequence[Symbol]) -> Iterator[Part]:
        bits = self._bits(symbols)
        yield Heading(f"Encoding {counted(len(symbols), 'symbol')}: {counted(len(bits), 'bit')}")
        if bits:
            yield self._words(symbols)
            yield Verbatim("= " + bits)

    def _decoding(self, bits: str) -> Iterator[Part]:
        readings = Readings(bits, self.exercise.code)
        rest = bits[readings.nbits :]
        found = readings.found[:1] if rest else readings.found
        if len(found) > 1:
            self.failure = "The bits have more than one reading"
            yield Heading(f"Decoding {counted(len(bits), 'bit')}: two of their readings")
        else:
            nsymbols = counted(len(found[0]), "symbol")
            yield Heading(f"Decoding {counted(len(bits), 'bit')}: {nsymbols}")
        for symbols in filter(None, found):
            yield self._words(symbols)
            yield Verbatim("= " + visible(joined(symbols, self.exercise)))
        if rest:
            self.failure = f"Bits are left over from bit {readings.nbits + 1} of {len(bits)}"
            yield Note(f"{self.failure}: {rest}, and {self._why_unread(rest)}.")

    def _why_unread(self, bits: str) -> str:
        words = self.exercise.code.values()
        if not any(words):
            return "a lone symbol takes no bits"
        if any(word.startswith(bits) for word in words):
            return "that only begins a code word"
        return "no code word fits there"
