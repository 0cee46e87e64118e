"""Size and speeds by kind of data, as bars in SVG."""

from collections.abc import Callable
from html import escape

from report import Means, rounded

Figures = dict[str, dict[str, Means]]  # by kind of data, then by coder; huffpress comes first

NAMES_WIDTH, PANEL_WIDTH, VALUE_WIDTH = 150, 240, 56  # pixels
TOP, LINE, GAP = 40, 16, 14
OURS, PEERS, INK, FAINT, RULE = "#1d4ed8", "#9ca3af", "#1f2937", "#6b7280", "#e5e7eb"
BOLD = ' font-weight="bold"'
PANELS: list[tuple[str, str, Callable[[float], str]]] = [  # title, field of Means, label
    ("Size left (shorter is better)", "percent", "{:.1f}%".format),
    ("MB/s to compress", "compress_speed", rounded),
    ("MB/s to decompress", "decompress_speed", rounded),
]


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}"{style}>{escape(words)}</text>'


def _bars(mean: Means, longest: dict[str, float], y: float, color: str) -> list[str]:
    """One coder's bar in each panel."""
    parts = []
    for index, (_, field, label) in enumerate(PANELS):
        x, value = NAMES_WIDTH + index * PANEL_WIDTH, getattr(mean, field)
        length = max(1, (PANEL_WIDTH - VALUE_WIDTH) * value / longest[field])
        parts.append(f'<path d="M{x} {y - 4}h{length:.0f}" stroke="{color}" stroke-width="12"/>')
        parts.append(_text(x + length + 5, y, label(value)))
    return parts


def draw(figures: Figures, caption: str) -> str:
    """The scales are linear, and the same for every kind."""
    every = [mean for row in figures.values() for mean in row.values()]
    longest = {field: max(getattr(mean, field) for mean in every) for field in Means._fields}
    width, y = NAMES_WIDTH + len(PANELS) * PANEL_WIDTH, TOP
    parts = [
        _text(NAMES_WIDTH + index * PANEL_WIDTH, TOP - LINE, title, BOLD)
        for index, (title, _, _) in enumerate(PANELS)
    ]
    for kind, row in figures.items():
        parts.append(f'<path d="M10 {y - 4}H{width - 10}" stroke="{RULE}"/>')
        parts.append(_text(10, y + LINE, kind, BOLD))
        for index, (name, mean) in enumerate(row.items()):
            y += LINE
            parts.append(_text(NAMES_WIDTH - 8, y, name, ' text-anchor="end"'))
            parts += _bars(mean, longest, y, PEERS if index else OURS)
        y += GAP
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{y + 2 * LINE}"',
            f' font-family="sans-serif" font-size="12" fill="{INK}">',
            '<rect width="100%" height="100%" fill="white"/>',
            *parts,
            _text(10, y + LINE, caption, f' fill="{FAINT}"'),
            "</svg>\n",
        ]
    )
