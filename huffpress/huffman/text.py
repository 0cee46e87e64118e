"""The text form of a tree, after Januel and Mohin: `x,a,,y,b,,,x,y,,y,c`.

A transition is `parent,child`. Two commas part transitions, and three part the left ones
from the right ones. The name that is nobody's child is the root. Three more commas may end
the tree, as they do where a message follows it.
"""

import re
from itertools import count, product

from huffpress.errors import CodingError
from huffpress.huffman.tree import Leaf, Node, Tree, leaves, walk

_LETTERS = "xyzabcdefghijklmnopqrstuvw"
_LEAF = re.compile(r"\\x([0-9a-fA-F]{2})|[!-\[\]-~]")


def _spell(symbol: object) -> str:
    byte = ord(symbol) if isinstance(symbol, str) and len(symbol) == 1 else symbol
    if not isinstance(byte, int) or not 0 <= byte <= 255:
        raise CodingError(f"the text form holds bytes, and {symbol!r} is not one")
    return chr(byte) if 32 < byte < 127 and byte not in b",\\" else f"\\x{byte:02x}"


def tree_to_text(tree: Tree[int] | Tree[str]) -> str:
    """Spell a tree of byte values or of characters up to U+00FF. Weights are left out."""
    anything: Tree[object] = tree  # type: ignore[assignment]
    names = {path: _spell(leaf.symbol) for path, leaf in leaves(anything)}
    taken = set(names.values())
    words = ("".join(letters) for n in count(1) for letters in product(_LETTERS, repeat=n))
    free = (name for name in words if name not in taken)
    inner = [path for path, node in walk(anything) if isinstance(node, Node)]
    names.update(zip(inner, free, strict=False))
    if not inner:
        return names[""]
    return ",,,".join(
        ",,".join(f"{names[path]},{names[path + bit]}" for path in inner if path + bit in names)
        for bit in "01"
    )


def _leaf(name: str) -> Leaf[int]:
    match = _LEAF.fullmatch(name)
    if not match:
        raise CodingError(f"{name[:20]!r} is neither a byte nor a node with children")
    return Leaf(int(match[1], 16) if match[1] else ord(name))


def _transitions(side: str) -> dict[str, str]:
    children = {}
    for transition in side.split(",,") if side else []:
        parent, _, child = transition.partition(",")
        if not parent or not child or "," in child:
            raise CodingError(f"{transition[:20]!r} is not a transition (parent,child)")
        if parent in children:
            raise CodingError(f"node {parent[:20]!r} has two children on one side")
        children[parent] = child
    return children


def tree_from_text(text: str) -> Tree[int]:
    """Read the text form as a tree of byte values. White space means nothing."""
    if not isinstance(text, str):
        raise CodingError(f"the text form is a str, not {type(text).__name__}")
    text = "".join(text.split())
    if not text:
        raise CodingError("it is empty")
    if text.count(",,,") == 2:
        text = text.removesuffix(",,,")
    if _LEAF.fullmatch(text):
        return _leaf(text)
    if text.count(",,,") != 1:
        raise CodingError("expected left transitions, three commas, right transitions")
    left, right = map(_transitions, text.split(",,,"))
    inner = left.keys() | right.keys()
    children = [*left.values(), *right.values()]
    order = list(inner.difference(children))
    if len(order) != 1 or len(set(children)) != len(children):
        raise CodingError("the transitions do not make one tree with distinct leaves")
    for name in order:  # grows as it goes, so that parents come before children
        order += (side[name] for side in (left, right) if name in side)
    if len(order) != len(children) + 1:
        raise CodingError("the transitions hold a loop")

    nodes: dict[str | None, Tree[int]] = {name: _leaf(name) for name in order if name not in inner}
    if len(set(nodes.values())) != len(nodes):
        raise CodingError("a symbol is in the tree twice")
    for name in reversed(order):
        if name in inner:
            nodes[name] = Node(nodes.get(left.get(name)), nodes.get(right.get(name)))
    return nodes[order[0]]
