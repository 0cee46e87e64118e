"""A tree as a self-contained SVG picture.

A small tree hangs from its root, as in a textbook. A large one lies on its side with a row
for each leaf, so that it can be read by scrolling down.
"""

from html import escape

from huffpress.huffman.labels import label
from huffpress.huffman.tree import Leaf, Tree, leaves, walk

MOST_LEAVES_UPRIGHT = 20
CHARACTER_WIDTH = 8
BOX_HEIGHT = 22
MARGIN = 16
STYLE = (
    "text{font:13px monospace;text-anchor:middle;fill:#1f2937}"
    "path{fill:none;stroke:#6b7280;stroke-width:1.3}"
    ".inner{fill:#f3f4f6;stroke:#6b7280}.leaf{fill:#dbeafe;stroke:#1d4ed8}"
    ".bit{fill:#b45309;font-weight:bold}.word{fill:#b45309}.row{text-anchor:start}"
)


def _places(tree: Tree[int]) -> dict[str, float]:
    """Leaves take a slot each, and an inner node sits midway between its children."""
    places: dict[str, float] = {path: slot for slot, (path, _) in enumerate(leaves(tree))}
    for path, _ in reversed(list(walk(tree))):
        if path not in places:
            places[path] = (places[path + "0"] + places[path + "1"]) / 2
    return places


def _caption(node: Tree[int]) -> str:
    return (f"{label(node.symbol)} : " if isinstance(node, Leaf) else "") + f"{node.weight:,}"


def _width(text: str) -> int:
    return CHARACTER_WIDTH * len(text) + 12


def _text(x: float, y: float, text: str, kind: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y + 4:.0f}" class="{kind}">{escape(text)}</text>'


def as_svg(tree: Tree[int]) -> str:
    nodes, places, nleaves = list(walk(tree)), _places(tree), len(leaves(tree))
    upright = nleaves <= MOST_LEAVES_UPRIGHT
    depth = max(map(len, places))
    widest = max(_width(_caption(node)) for _, node in nodes)
    if upright:
        column, row = max(widest, _width("0" * depth)) + 10, 60
        width, height = nleaves * column, depth * row + 2 * BOX_HEIGHT
    else:
        column, row = _width(_caption(tree)) + 34, BOX_HEIGHT + 6
        width, height = depth * column + widest + _width("0" * depth), nleaves * row

    def box(path: str, size: int) -> tuple[float, float]:
        """The left edge and the middle height of a node's box."""
        if upright:
            return MARGIN + (places[path] + 0.5) * column - size / 2, MARGIN + len(path) * row + 11
        return MARGIN + len(path) * column, MARGIN + (places[path] + 0.5) * row

    edges, boxes = [], []
    for path, node in nodes:
        size = _width(caption := _caption(node))
        left, y = box(path, size)
        if path:
            (from_x, from_y), to_x = box(path[:-1], 0), box(path, 0)[0]
            if upright:
                edges.append(f'<path d="M{from_x:.0f} {from_y:.0f}L{to_x:.0f} {y:.0f}"/>')
                bit_at = (from_x + to_x) / 2 + (9 if path[-1] == "1" else -9), (from_y + y) / 2 - 5
            else:
                edges.append(
                    f'<path d="M{from_x:.0f} {from_y:.0f}H{to_x - 24:.0f}V{y:.0f}H{to_x:.0f}"/>'
                )
                bit_at = to_x - 12, y - 8
            edges.append(_text(*bit_at, path[-1], "bit"))
        kind, radius = ("leaf", 3) if isinstance(node, Leaf) else ("inner", 11)
        boxes.append(
            f'<rect x="{left:.0f}" y="{y - BOX_HEIGHT / 2:.0f}" '
            f'width="{size}" height="{BOX_HEIGHT}" rx="{radius}" class="{kind}"/>'
        )
        boxes.append(_text(left + size / 2, y, caption))
        if isinstance(node, Leaf):
            boxes.append(
                _text(left + size / 2, y + BOX_HEIGHT, path, "word")
                if upright
                else _text(left + size + 8, y, path, "word row")
            )

    width, height = width + 2 * MARGIN, height + 2 * MARGIN
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img">',
            "<title>Huffman tree</title>",
            f"<style>{STYLE}</style>",
            '<rect width="100%" height="100%" fill="white"/>',
            *edges,
            *boxes,
            "</svg>",
        ]
    )
