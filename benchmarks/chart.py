"""The in-memory results as a bar chart in SVG."""

from html import escape

from report import Results, speedups

LEFT, UNIT, ROW = 170, 170, 26  # pixels: before the bars, for the peer's speed, for each bar


def draw(results: Results, names: list[str], peer: str) -> str:
    ratios = {name: speedups(results, name, peer) for name in [*names, peer]}
    parts, y = [], 0
    for index, way in enumerate(["Compress", "Decompress"]):
        y += ROW + 8
        parts.append(
            f'<text x="12" y="{y}" font-weight="bold">{way}, as a multiple of {escape(peer)}</text>'
        )
        for name, pair in ratios.items():
            y += ROW
            length, colour = round(pair[index] * UNIT), "#9ca3af" if name == peer else "#1d4ed8"
            parts += (
                f'<text x="{LEFT - 8}" y="{y}" text-anchor="end">{escape(name)}</text>',
                f'<rect x="{LEFT}" y="{y - 14}" width="{length}" height="18" fill="{colour}"/>',
                f'<text x="{LEFT + length + 6}" y="{y}">{pair[index]:.2f}</text>',
            )
    width = LEFT + round(max(map(max, ratios.values())) * UNIT) + 60
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{y + ROW}"',
            ' font-family="sans-serif" font-size="14" fill="#1f2937">',
            '<rect width="100%" height="100%" fill="white"/>',
            *parts,
            "</svg>\n",
        ]
    )
