"""A tree or a forest as a self-contained SVG picture.

A small tree hangs from its root, as in a textbook. A large one lies on its side with a row
for each leaf, so that it can be read by scrolling down.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from html import escape
from typing import Any, NamedTuple

from huffpress.huffman.labels import Notation, columns, kept_in_order

Nodes = dict[str, Any]  # a tree as `dict(walk(tree))`, since trees import this to show themselves

MOST_LEAVES_UPRIGHT = 20
MOST_LEAVES_IN_NOTEBOOK = 1000
FOREST_WIDTH = 680  # what a sheet of paper holds; trees go on in another row beyond it
WIDEST_UPRIGHT_IN_FOREST = 1000  # a wider tree would be too small to read on that sheet
CHARACTER_WIDTH = 8
BOX_HEIGHT = 22
MARGIN = 16
# Every rule names the picture's class, because an inline picture's style holds for its whole page.
STYLE = "".join(
    f".huffman {rule}"
    for rule in (
        "text{font:13px monospace;text-anchor:middle;fill:#1f2937}",
        "path{fill:none;stroke:#6b7280;stroke-width:1.3}",
        ".inner{fill:#f3f4f6;stroke:#6b7280}",
        ".leaf{fill:#dbeafe;stroke:#1d4ed8}",
        ".bit{fill:#b45309;font-weight:bold}",
        ".word{fill:#b45309}",
        ".row{text-anchor:start}",
        ".taken{stroke:#c2410c;stroke-width:3}",
        ".made{fill:#fed7aa;stroke:#c2410c}",
    )
)


class _Drawing(NamedTuple):
    width: int
    height: int
    elements: list[str]


def _leaf_paths(nodes: Nodes) -> list[str]:
    return [path for path in nodes if path + "0" not in nodes and path + "1" not in nodes]


def _places(nodes: Nodes) -> dict[str, float]:
    """Leaves take a slot each, and an inner node sits midway between its children."""
    places: dict[str, float] = {path: slot for slot, path in enumerate(_leaf_paths(nodes))}
    for path in reversed(nodes):
        if below := [places[path + bit] for bit in "01" if path + bit in places]:
            places[path] = sum(below) / len(below)
    return places


def _caption(node: Any, notation: Notation) -> str:
    """In a code that is not prefix-free, an inner node can have a symbol too."""
    weight = notation.weight(node.weight)
    if not hasattr(node, "symbol"):
        return weight
    symbol = kept_in_order(notation.symbol(node.symbol))
    return f"{symbol} : {weight}" if weight else symbol


def _width(text: str) -> int:
    """Letters beyond ASCII may come from another font, so they get half a column to spare."""
    spare = sum(not character.isascii() for character in text)
    return CHARACTER_WIDTH * max(columns(text), 1) + CHARACTER_WIDTH // 2 * spare + 12


def _text(x: float, y: float, text: str, kind: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y + 4:.0f}" class="{kind}">{escape(text)}</text>'


def _draw(
    nodes: Nodes, notation: Notation, *, upright: bool, words: bool, marked: bool = False
) -> _Drawing:
    """With `words`, each leaf has its code word. A `marked` tree is the one just merged."""
    places = _places(nodes)
    leaves = set(_leaf_paths(nodes))
    captions = {path: _caption(node, notation) for path, node in nodes.items()}
    sizes = {path: _width(caption) for path, caption in captions.items()}
    depth = max(map(len, nodes))
    word_width = _width("0" * depth) if words else 0
    if upright:
        column = max(word_width, *sizes.values()) + 10
        row = 60 if words else 48
        width = len(leaves) * column
        height = depth * row + BOX_HEIGHT * (2 if words else 1)
    else:
        inner = [sizes[path] for path in nodes.keys() - leaves]
        column = max(inner, default=0) + 34
        row = BOX_HEIGHT + 6
        width = max(len(path) * column + size for path, size in sizes.items()) + word_width
        height = len(leaves) * row

    def anchor(path: str) -> tuple[float, float]:
        """Where edges meet a node: the centre of its box or, sideways, its left side."""
        if upright:
            return (places[path] + 0.5) * column, len(path) * row + BOX_HEIGHT / 2
        return len(path) * column, (places[path] + 0.5) * row

    edges, boxes = [], []
    for path, size in sizes.items():
        x, y = anchor(path)
        mark = {0: " made", 1: " taken"}.get(len(path), "") if marked else ""
        if path:
            from_x, from_y = anchor(path[:-1])
            if upright:
                line = f"L{x:.0f} {y:.0f}"
                bit_at = (from_x + x) / 2 + (9 if path[-1] == "1" else -9), (from_y + y) / 2 - 5
            else:
                line = f"H{x - 24:.0f}V{y:.0f}H{x:.0f}"
                bit_at = x - 12, y - 8
            edges.append(f'<path d="M{from_x:.0f} {from_y:.0f}{line}" class="edge{mark}"/>')
            edges.append(_text(*bit_at, path[-1], "bit"))
        left = x - size / 2 if upright else x
        kind, radius = ("leaf", 3) if hasattr(nodes[path], "symbol") else ("inner", 11)
        boxes.append(
            f'<rect x="{left:.0f}" y="{y - BOX_HEIGHT / 2:.0f}" '
            f'width="{size}" height="{BOX_HEIGHT}" rx="{radius}" class="{kind}{mark}"/>'
        )
        boxes.append(_text(left + size / 2, y, captions[path]))
        if words and path in leaves:
            beside = (x, y + BOX_HEIGHT) if upright else (x + size + 8, y)
            boxes.append(_text(*beside, path, "word" if upright else "word row"))
    return _Drawing(width, height, edges + boxes)


def _picture(title: str, drawings: Iterable[_Drawing]) -> str:
    """Set drawings from left to right, in as many rows as they need."""
    elements: list[str] = []
    x = y = width = height = MARGIN
    for drawing in drawings:
        if x > MARGIN and x + drawing.width > FOREST_WIDTH:
            x, y = MARGIN, height
        elements += f'<g transform="translate({x} {y})">', *drawing.elements, "</g>"
        x += drawing.width + MARGIN
        width = max(width, x)
        height = max(height, y + drawing.height + MARGIN)
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" class="huffman">\n<title>{title}</title>\n'
        f'<style>{STYLE}</style>\n<rect width="100%" height="100%" fill="white"/>'
    )
    return "\n".join([head, *elements, "</svg>"])


def tree_as_svg(nodes: Nodes, notation: Notation) -> str:
    upright = len(_leaf_paths(nodes)) <= MOST_LEAVES_UPRIGHT
    return _picture("Huffman tree", [_draw(nodes, notation, upright=upright, words=True)])


def forest_as_svg(trees: Iterable[Nodes], made: object, notation: Notation) -> str:
    """Draw trees side by side for a page, and mark the two that were merged into node `made`."""

    def fitted(nodes: Nodes) -> _Drawing:
        draw = partial(_draw, nodes, notation, words=False, marked=nodes[""] is made)
        drawing = draw(upright=True)
        return drawing if drawing.width <= WIDEST_UPRIGHT_IN_FOREST else draw(upright=False)

    return _picture("Huffman trees", map(fitted, trees))


def for_notebook(nodes: Nodes) -> str | None:
    """None for a tree too large to look at, which makes a notebook show its repr."""
    if len(_leaf_paths(nodes)) > MOST_LEAVES_IN_NOTEBOOK:
        return None
    weight = nodes[""].weight
    if not weight:
        return tree_as_svg(nodes, Notation("none", of_bytes=False))
    is_fraction = isinstance(weight, Fraction)
    return tree_as_svg(nodes, Notation("fraction" if is_fraction else "decimal", of_bytes=False))
