"""What `stats` prints, for people and as JSON."""

import json
from collections.abc import Iterator
from fractions import Fraction

from huffpress.analysis.columns import aligned, filled
from huffpress.analysis.exercise import Exercise
from huffpress.analysis.stats.archive_sizes import Sizes
from huffpress.analysis.stats.column_shares import Column
from huffpress.analysis.stats.statistics import Statistics, fixed_length
from huffpress.huffman.labels import columns, counted, label, visible

NAME_WIDTH = 21
LEAST_VALUE_WIDTH = 19  # with less room beside its name, a value goes below it
LEAST_COLUMN_NAME_WIDTH = 8
BAR_WIDTH, LEAST_BAR_WIDTH = 20, 5
WHY_SMALLER = "Archives can beat this one code, with many trees, planes, repeats and columns."


def as_json(name: str | None, exercise: Exercise, sizes: Sizes | None) -> str:
    """One line. A table has no sizes, so those are null."""

    def number(value: Fraction) -> float:
        return int(value) if value.denominator == 1 else float(value)

    about_file = sizes._asdict() if sizes else dict.fromkeys(Sizes._fields) | {"is_archive": False}
    if sizes and sizes.columns:
        about_file["columns"] = [column._asdict() for column in sizes.columns]
    return json.dumps({"file": name, **about_file, **vars(Statistics(exercise))}, default=number)


def _figures(exercise: Exercise, stats: Statistics, sizes: Sizes | None) -> dict[str, list[str]]:
    """Each value is in pieces that should stay on one line."""

    def size(nbytes: int) -> list[str]:
        share = [f"({nbytes / sizes.bytes:.1%})"] if sizes and sizes.bytes else []
        return [counted(nbytes, "byte"), *share]

    def cost(nbits: float | Fraction, per_symbol: str) -> list[str]:
        if not exercise.has_counts:
            return [f"{per_symbol} per symbol"]
        bits = counted(int(nbits), "bit")
        return [bits + ",", *size(-(-int(nbits) // 8))] if sizes else [bits]

    if sizes is None:
        figures = {"total weight": [exercise.notation.weight(stats.total)]}
    elif exercise.unit == "character":
        characters = counted(exercise.total, "character")
        figures = {"size": [characters + ",", counted(sizes.bytes, "byte")]}
    else:
        figures = {"size": [counted(sizes.bytes, "byte")]}
    spread = f"standard deviation {stats.stdev_length:.4f},"
    figures |= {
        "distinct symbols": [f"{stats.symbols:,}"],
        "entropy": [f"{stats.entropy:.4f} bits", f"per {exercise.unit}"],
        "optimal code": cost(stats.huffman_bits, f"{stats.mean_length:.4f} bits"),
        "efficiency": [f"{stats.efficiency:.2%}"],
        "code length": [f"mean {stats.mean_length:.4f},", spread, f"maximum {stats.max_length}"],
        "fixed-length code": cost(stats.fixed_bits, counted(fixed_length(stats.symbols), "bit")),
    }
    if sizes:
        figures["archive, --fast"] = size(sizes.fast_archive_bytes)
        figures["archive, default"] = size(sizes.default_archive_bytes)
        if sizes.level_archive_bytes:
            figures["archive, as asked"] = size(sizes.level_archive_bytes)
        if sizes.is_archive:
            figures["this archive"] = size(sizes.archive_bytes)
    return figures


def figure_lines(exercise: Exercise, sizes: Sizes | None, width: int) -> Iterator[str]:
    for name, value in _figures(exercise, Statistics(exercise), sizes).items():
        if width - NAME_WIDTH >= LEAST_VALUE_WIDTH:
            yield from filled(value, width, f"  {name}".ljust(NAME_WIDTH), " " * NAME_WIDTH)
        else:
            yield f"  {name}"
            yield from filled(value, width, "    ", "    ")
    if sizes:
        yield from filled([WHY_SMALLER], width, "  ", "  ")


def _shortened(name: str, width: int) -> str:
    if columns(name) <= width:
        return name
    name = name[:width]
    while columns(name + "...") > width:
        name = name[:-1]
    return name + "..."


def column_rows(table: list[Column], top: int, width: int) -> Iterator[str]:
    """A heading, and the largest columns in the table's order.

    Where room is short the names are shortened, and then the bytes go.
    """
    by_size = sorted(range(len(table)), key=lambda place: table[place].bytes, reverse=True)
    rows = [["column", "name", "kind", "bytes", "share"]]
    for place in sorted(by_size[: top or None]):
        name, kind, nbytes, share = table[place]
        rows.append([str(place + 1), visible(name or ""), kind, f"{nbytes:,}", f"{share:.1%}"])
    sides = "><<>>"

    def room() -> int:
        widths = [2 + max(map(columns, cells)) for cells in zip(*rows, strict=True)]
        return width - sum(widths) + widths[1] - 2

    if room() < LEAST_COLUMN_NAME_WIDTH:
        rows, sides = [[*row[:3], row[4]] for row in rows], "><<>"
    name_width = max(room(), LEAST_COLUMN_NAME_WIDTH)
    for row in rows:
        row[1] = _shortened(row[1], name_width)
    for row in aligned(rows, sides):
        yield "".join(f"  {cell}" for cell in row)


def symbol_rows(
    exercise: Exercise, top: int, width: int, block: str
) -> Iterator[tuple[str, str, str]]:
    """Yield each line of the table in three parts: the figures, the code word and the bar.

    Where room is short the bar shrinks, then the share goes, then a word takes a line of its own.
    """
    code = dict(list(exercise.code.items())[: top or None])
    weights = [exercise.weights[symbol] for symbol in code]
    rows = [["symbol", "weight" if exercise.unit == "symbol" else "count", "share", "code word"]]
    for (symbol, word), weight in zip(code.items(), weights, strict=True):
        share = f"{float(weight / exercise.total):.2%}"
        rows.append([label(symbol), exercise.notation.weight(weight), share, word or "(empty)"])
    rows = aligned(rows, "<>><")

    def room() -> int:
        return width - sum(2 + columns(cell) for cell in rows[0])

    bar_width = min(room() - 2, BAR_WIDTH)
    if room() < 0:
        rows = [[symbol, weight, word] for symbol, weight, _, word in rows]
    for (*cells, word), weight in zip(rows, [0, *weights], strict=True):
        figures = "".join(f"  {cell}" for cell in cells) + "  "
        if bar_width >= LEAST_BAR_WIDTH:
            yield figures, word, "  " + block * round(bar_width * weight / weights[0])
        elif columns(figures + word.rstrip()) <= width:
            yield figures, word.rstrip(), ""
        else:
            yield figures.rstrip(), "", ""
            yield "    ", word.rstrip(), ""
