"""Size against speed, as a picture in SVG: one panel for each direction."""

import math
from html import escape
from statistics import geometric_mean

from report import Results

PANEL, HEIGHT = 440, 520  # pixels
LEFT, RIGHT, TOP, BOTTOM = 50, 14, 40, 48  # the margins of a panel
OURS, PEERS, INK, GRID = "#1d4ed8", "#6b7280", "#1f2937", "#e5e7eb"
LETTER, LINE = 7, 13  # about the width and height of a character

Box = tuple[float, float, float, float]  # left, top, right, bottom


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"{more}>{escape(words)}</text>'


def _line(x1: float, y1: float, x2: float, y2: float) -> str:
    return f'<path d="M{x1:.0f} {y1:.0f}L{x2:.0f} {y2:.0f}" stroke="{GRID}"/>'


def _place(x: float, y: float, name: str, taken: list[Box]) -> Box:
    """The first place beside a point where its label is in the panel and covers nothing."""
    width = LETTER * len(name)
    corners = [(8, -7), (-8 - width, -7), (-width / 2, -20), (-width / 2, 7), (4, -19), (4, 6)]
    corners += [(-8, -24), (-8, 11)]  # for a crowd
    boxes = [(x + dx, y + dy, x + dx + width, y + dy + LINE) for dx, dy in corners]

    def faults(box: Box) -> int:
        left, top, right, bottom = box
        covered = (left < b[2] and b[0] < right and top < b[3] and b[1] < bottom for b in taken)
        return sum(covered) + 2 * (left < LEFT or right > PANEL)

    return min(boxes, key=faults)


def _panel(title: str, points: dict[str, tuple[float, float]]) -> list[str]:
    """Each point is a speed in MB/s, and a size in percent. Both scales are logarithmic."""
    speeds, sizes = zip(*points.values(), strict=True)
    slowest, fastest = math.log10(min(speeds)) - 0.15, math.log10(max(speeds)) + 0.15
    smallest, largest = 0.94 * min(sizes), 1.04 * max(sizes)
    floor = HEIGHT - BOTTOM

    def x_of(speed: float) -> float:
        return LEFT + (PANEL - LEFT - RIGHT) * (math.log10(speed) - slowest) / (fastest - slowest)

    def y_of(size: float) -> float:
        return floor - (floor - TOP) * math.log(size / smallest) / math.log(largest / smallest)

    parts = [_text(LEFT, 22, title, "start", ' font-weight="bold"')]
    for size in range(5 * math.ceil(smallest / 5), int(largest) + 1, 5):
        y = y_of(size)
        parts += _line(LEFT, y, PANEL - RIGHT, y), _text(LEFT - 6, y + 4, f"{size}%", "end")
    for speed in (step * 10**power for power in range(5) for step in (1, 3)):
        if slowest <= math.log10(speed) <= fastest:
            x = x_of(speed)
            parts += _line(x, TOP, x, floor), _text(x, floor + 16, f"{speed:,}")
    parts.append(_text(PANEL / 2 + 18, floor + 36, "MB/s; lower and further right is better"))

    spots = {name: (x_of(speed), y_of(size)) for name, (speed, size) in points.items()}
    taken = [(x - 5, y - 5, x + 5, y + 5) for x, y in spots.values()]
    for name, (x, y) in spots.items():
        fill = f' fill="{OURS if name.startswith("huffpress") else PEERS}"'
        taken.append(box := _place(x, y, name, taken))
        parts.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4.5"{fill}/>')
        parts.append(_text((box[0] + box[2]) / 2, box[3] - 2, name, more=fill))
    return parts


def draw(results: Results, names: list[str], caption: str) -> str:
    """Every figure is a geometric mean over the files."""
    parts = []
    for index, way in enumerate(["compress", "decompress"]):
        points = {}
        for name in names:
            found = [row[name] for row in results.values()]
            speed = geometric_mean(r.original / 1e6 / getattr(r, f"{way}_time") for r in found)
            points[name] = speed, geometric_mean(100 * r.packed / r.original for r in found)
        panel = _panel(f"Size left, against speed to {way}", points)
        parts += f'<g transform="translate({index * PANEL})">', *panel, "</g>"
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * PANEL}" height="{HEIGHT + 22}"',
            f' font-family="sans-serif" font-size="12" fill="{INK}">',
            '<rect width="100%" height="100%" fill="white"/>',
            *parts,
            _text(PANEL, HEIGHT + 10, caption, more=f' fill="{PEERS}"'),
            "</svg>\n",
        ]
    )
