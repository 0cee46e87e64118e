"""Binary trees with symbols at their leaves. Nothing here recurses, so depth is no limit."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from huffpress.errors import CodingError

S = TypeVar("S", bound=Hashable)


def _picture(tree: Tree[Any]) -> str | None:
    """What a notebook shows for a tree."""
    from huffpress.huffman.svg import for_notebook

    return for_notebook(dict(walk(tree)))


@dataclass(frozen=True, slots=True)
class Leaf(Generic[S]):
    """A symbol with its count or probability."""

    symbol: S
    weight: float = 0

    _repr_svg_ = _picture


class Node(Generic[S]):
    """An inner node, which weighs the sum of its children. One of them may be None.

    Trees are equal when their shapes, symbols and weights are.
    """

    __slots__ = ("left", "right", "weight")
    _repr_svg_ = _picture

    def __init__(self, left: Tree[S] | None, right: Tree[S] | None) -> None:
        if left is None and right is None:
            raise CodingError("a node needs a child")
        self.left = left
        self.right = right
        try:
            self.weight: float = (left.weight if left else 0) + (right.weight if right else 0)
        except (AttributeError, TypeError):
            raise CodingError("a node's children must be trees whose weights add up") from None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and leaves(self) == leaves(other)

    def __hash__(self) -> int:
        return hash(tuple(leaves(self)))

    def __reduce__(self) -> tuple[Any, ...]:
        return from_leaves, (leaves(self),)  # pickle and copy would recurse

    def __repr__(self) -> str:
        return f"<Node of {len(leaves(self))} leaves, weight {self.weight}>"


Tree: TypeAlias = Leaf[S] | Node[S]


def walk(tree: Tree[S]) -> Iterator[tuple[str, Tree[S]]]:
    """Yield (path, node) for every node, in preorder. A path has 0 for left, 1 for right."""
    if not isinstance(tree, Leaf | Node | None):
        raise CodingError(f"a tree is a Leaf or a Node, not {type(tree).__name__}")
    waiting: list[tuple[str, Tree[S] | None]] = [("", tree)]
    while waiting:
        path, node = waiting.pop()
        if node is not None:
            yield path, node
            if isinstance(node, Node):
                waiting += (path + "1", node.right), (path + "0", node.left)


def leaves(tree: Tree[S]) -> list[tuple[str, Leaf[S]]]:
    """Return (path, leaf) for every leaf, from left to right."""
    return [(path, node) for path, node in walk(tree) if isinstance(node, Leaf)]


def from_leaves(placed: Iterable[tuple[str, Leaf[S]]]) -> Tree[S]:
    """Undo `leaves`. No path may begin another."""
    nodes: dict[str, Tree[S]] = dict(placed)
    inner = {path[:end] for path in nodes for end in range(len(path))}
    for path in sorted(inner, key=len, reverse=True):
        nodes[path] = Node(nodes.get(path + "0"), nodes.get(path + "1"))
    return nodes[""]


def join(placed: Iterable[tuple[int, Tree[S]]]) -> Tree[S]:
    """Return the full tree that has these (depth, subtree) pairs from left to right."""
    waiting: list[tuple[int, Tree[S]]] = []
    for depth, tree in placed:
        while waiting and waiting[-1][0] == depth:
            depth -= 1
            tree = Node(waiting.pop()[1], tree)
        waiting.append((depth, tree))
    ((_, root),) = waiting
    return root


def contract(tree: Tree[S]) -> Tree[S]:
    """Replace every node that has one child by that child. No code word gets longer."""
    done: list[Tree[S]] = []
    for _, node in reversed(list(walk(tree))):  # children come before their parents
        if isinstance(node, Leaf):
            done.append(node)
        elif node.left and node.right:
            done.append(Node(done.pop(), done.pop()))
    return done[0]
