"""Huffman's algorithm on one message, told step by step."""

from collections.abc import Iterator
from textwrap import wrap

from huffpress.analysis.statistics import describe
from huffpress.huffman import build_tree, merges, tree_to_text
from huffpress.huffman.build import sorted_leaves
from huffpress.huffman.header import write_transitions
from huffpress.huffman.labels import label
from huffpress.huffman.tree import Leaf, Tree, leaves, walk

WIDTH = 80
MOST_ROWS = 32  # longer lists keep their first and last EDGE_ROWS
EDGE_ROWS = 8
MESSAGE_SIZE = 64  # symbols of the message that are shown


def _shortened(rows: list[list[str]], noun: str) -> Iterator[str]:
    if len(rows) > MOST_ROWS:
        gap = [f"  ... {len(rows) - 2 * EDGE_ROWS} more {noun} ..."]
        rows = [*rows[:EDGE_ROWS], gap, *rows[-EDGE_ROWS:]]
    for lines in rows:
        yield from lines


def _wrapped(text: str, most_lines: int) -> list[str]:
    lines = wrap(text, WIDTH - 6, break_on_hyphens=False)
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [lines[most_lines - 1] + " ..."]
    return ["  " + line for line in lines]


def _name(tree: Tree[int]) -> str:
    symbols = [label(leaf.symbol) for _, leaf in leaves(tree)]
    if len(symbols) > 4:
        symbols[2:] = [f"+{len(symbols) - 2}"]
    return f"[{' '.join(symbols)}]:{tree.weight}"


def _forest(trees: list[Tree[int]]) -> str:
    line = "      "
    for shown, tree in enumerate(trees):
        if len(line) + len(_name(tree)) > WIDTH - 13:
            return f"{line}... {len(trees) - shown} more"
        line += _name(tree) + " "
    return line.rstrip()


def _merge_steps(weights: dict[int, int]) -> Iterator[str]:
    forest: list[Tree[int]] = [*sorted_leaves(weights)]
    yield "  Start with a leaf for each symbol, lightest first:"
    yield _forest(forest)
    steps = []
    for number, node in enumerate(merges(weights), 1):
        step = f"  {number}. Merge {_name(forest[0])} and {_name(forest[1])}"
        forest = sorted([*forest[2:], node], key=lambda tree: tree.weight)
        steps.append([*wrap(step, WIDTH, subsequent_indent="     "), _forest(forest)])
    yield from _shortened(steps, "merges")


def explain(weights: dict[int, int], start: bytes) -> Iterator[str]:
    """Yield the lines for a message that has these counts and begins with `start`."""
    stats, tree = describe(weights), build_tree(weights)
    yield "The forest: merge the two lightest trees until one is left"
    yield from _merge_steps(weights)

    yield "\nThe code: a symbol's path from the root, 0 for left and 1 for right"
    digits = max(len(str(max(weights.values()))), len("count"))
    yield f"  symbol  {'count':>{digits}}  code word"
    rows = [
        [f"  {label(byte):6}  {weights[byte]:{digits}}  {word or '(empty)'}"]
        for byte, word in stats.codes.items()
    ]
    yield from _shortened(rows, "symbols")

    yield f"\nThe message: {stats.huffman_bits:,} bits, or {stats.fixed_bits:,} at fixed length"
    words = [stats.codes[byte] for byte in start[:MESSAGE_SIZE]]
    more = " ..." if stats.bytes > len(words) else ""
    if stats.huffman_bits:
        yield from _wrapped(" ".join(words) + more, 8)
        if not more and stats.huffman_bits < WIDTH - 4:
            yield "  = " + "".join(words)

    yield f"\nThe tree header: {len(write_transitions(tree)):,} bits"
    yield "  In preorder, 0 for an inner node, 1 and the eight bits of a leaf's symbol:"
    parts = (
        f"1[{label(node.symbol)}]" if isinstance(node, Leaf) else "0" for _, node in walk(tree)
    )
    yield from _wrapped(" ".join(parts), 4)
    yield "  In text form, the left transitions and then the right ones:"
    yield from _wrapped(tree_to_text(tree), 4)
