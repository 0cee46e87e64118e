"""The parts that a lesson is made of. `as_text` and `as_html` set each of them out."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from huffpress.huffman import Node, Tree


class Heading(NamedTuple):
    text: str


class Note(NamedTuple):
    text: str


class Step(NamedTuple):
    """The forest after a merge, lightest tree first. Step 0 is the start, which makes nothing."""

    number: int
    forest: list[Tree[Any]]
    made: Node[Any] | None


class Drawing(NamedTuple):
    """A tree, as its nodes by their paths in preorder."""

    nodes: dict[str, Tree[Any]]


class Table(NamedTuple):
    """The head, then symbols in the first column, code words in the last and numbers between."""

    rows: list[list[str]]


class Words(NamedTuple):
    """Symbols, each with its code word."""

    pairs: Iterable[tuple[str, str]]


class Verbatim(NamedTuple):
    """Bits or the like, which may be broken anywhere if they have no blanks."""

    text: str


Part: TypeAlias = Heading | Note | Step | Drawing | Table | Words | Verbatim
