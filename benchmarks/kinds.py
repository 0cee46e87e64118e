"""The tables by kind of data, as the README and the performance page show them."""

from pathlib import Path

import click
import in_memory
import peers
from chart import draw
from report import Means, Results, means, print_line, print_table, rounded

FIRST_KINDS = "tables", "logs", "arrays", "prose", "software"  # any others follow


def _group(results: Results) -> dict[str, Results]:
    kinds: dict[str, Results] = {kind: {} for kind in FIRST_KINDS}
    for file, row in results.items():
        kinds.setdefault(Path(file).parts[0], {})[file] = row
    return {kind: files for kind, files in kinds.items() if files}


def _speeds(mean: Means) -> str:
    return f"{rounded(mean.compress_speed)}/{rounded(mean.decompress_speed)}"


def _print_default(figures: dict[str, dict[str, Means]], names: list[str]) -> None:
    print("\n## The default: size, at MB/s to compress/decompress\n")
    print_line("data", *names)
    print("|---|" + "--:|" * len(names))
    for kind, row in figures.items():
        print_line(kind, *(f"{mean.percent:.1f}% at {_speeds(mean)}" for mean in row.values()))


def _print_levels(results: Results, names: list[str]) -> None:
    kinds = _group(results)
    print("\n## The levels: size, and MB/s to compress/decompress over all files\n")
    print_line("level", *kinds, "MB/s")
    print("|---|" + "--:|" * (len(kinds) + 1))
    for name in names:
        sizes = (f"{means(files, name).percent:.1f}%" for files in kinds.values())
        print_line(name, *sizes, _speeds(means(results, name)))


def by_kind(paths: list[Path], rounds: int, chart: Path | None, processor: str) -> None:
    if loose := [path for path in paths if len(path.parts) == 1]:
        raise click.UsageError(f"{loose[0]} must be in a subfolder that names its kind")
    compared = [in_memory.ours("huffpress", 3), peers.GZIP, *peers.zstd(), peers.XZ]
    levels = [in_memory.level(number)._replace(once=True) for number in (1, 2, 6, 7, 8, 9)]
    results = in_memory.measure_files(paths, lambda _: compared + levels, rounds)

    names = [coder.name for coder in compared]
    figures = {
        kind: {name: means(files, name) for name in names}
        for kind, files in _group(results).items()
    }
    _print_default(figures, names)
    _print_levels(results, [coder.name for coder in levels])
    for kind, files in _group(results).items():
        print_table(f"{kind}, in memory", files, "zstd -3")
    if chart:
        caption = f"Geometric means over each kind. One thread, in memory, {processor}."
        chart.write_text(draw(figures, caption), encoding="utf-8")
