"""A tree in the formats of the tree command: indented text, SVG, DOT and transitions."""

from collections.abc import Iterable, Iterator
from typing import Any

from huffpress.errors import CodingError
from huffpress.huffman.labels import Notation, label
from huffpress.huffman.svg import tree_as_svg
from huffpress.huffman.text import tree_to_text
from huffpress.huffman.tree import Leaf, Tree, leaves, walk

_DOT_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def indented(nodes: Iterable[tuple[str, Tree[Any]]], notation: Notation) -> Iterator[str]:
    """A line for each (path, node), which come in preorder."""
    for path, node in nodes:
        guides = "".join("|   " if bit == "0" else "    " for bit in path[:-1])
        edge = {"": "", "0": "+-0 ", "1": "`-1 "}[path[-1:]]
        weight = notation.weight(node.weight)
        if isinstance(node, Leaf):
            text = notation.symbol(node.symbol) + (f" ({weight})" if weight else "") + f"  {path}"
        else:
            text = f"({weight})" if weight else "*"
        yield (guides + edge + text).rstrip()


def as_text(tree: Tree[Any], notation: Notation) -> str:
    return "\n".join(indented(walk(tree), notation))


def as_svg(tree: Tree[Any], notation: Notation) -> str:
    return tree_as_svg(dict(walk(tree)), notation)


def as_dot(tree: Tree[Any], notation: Notation) -> str:
    lines = ["digraph huffman {", "  ordering=out;", "  node [fontname=monospace];"]
    for path, node in walk(tree):
        weight = notation.weight(node.weight, grouping="")
        if isinstance(node, Leaf):
            text = label(node.symbol).translate(_DOT_ESCAPES)
            if weight:
                text += f"\\n{weight}"
            lines.append(f'  n{path} [shape=box, label="{text}"];')
        else:
            lines.append(f'  n{path} [label="{weight}"];')
        if path:
            lines.append(f'  n{path[:-1]} -> n{path} [label="{path[-1]}"];')
    return "\n".join([*lines, "}"])


def first_non_byte(tree: Tree[Any]) -> str | None:
    """A symbol that an archive's tree could not hold: a word, or a character beyond ASCII."""
    texts = (leaf.symbol for _, leaf in leaves(tree) if isinstance(leaf.symbol, str))
    return next((text for text in texts if len(text) > 1 or not text.isascii()), None)


def as_transitions(tree: Tree[Any], notation: Notation) -> str:
    if symbol := first_non_byte(tree):
        raise CodingError(f"transitions hold bytes, and {label(symbol)} is more than one")
    return tree_to_text(tree)
