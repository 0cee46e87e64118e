"""Results, and their tables in Markdown."""

from statistics import geometric_mean
from typing import NamedTuple


class Result(NamedTuple):
    original: int
    packed: int
    compress_time: float
    decompress_time: float
    peak_memory: int = 0

    def best_with(self, other: "Result | None") -> "Result":
        """The shorter times and the higher peak of two runs."""
        return (
            self
            if other is None
            else self._replace(
                compress_time=min(self.compress_time, other.compress_time),
                decompress_time=min(self.decompress_time, other.decompress_time),
                peak_memory=max(self.peak_memory, other.peak_memory),
            )
        )


Results = dict[str, dict[str, Result]]  # by file, then by coder


def speedups(results: Results, name: str, peer: str) -> tuple[float, float]:
    """The geometric means over the files, for compressing and for decompressing."""
    rows = results.values()
    return (
        geometric_mean(row[peer].compress_time / row[name].compress_time for row in rows),
        geometric_mean(row[peer].decompress_time / row[name].decompress_time for row in rows),
    )


def _line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def _row(file: str, name: str, result: Result, ratios: tuple[float, float]) -> None:
    times = result.compress_time, result.decompress_time
    _line(
        file,
        name,
        f"{result.packed:,}",
        f"{result.packed / result.original:.2%}",
        *(
            f"{result.original / 1e6 / t:,.0f} ({r:.2f}x)"
            for t, r in zip(times, ratios, strict=True)
        ),
        f"{result.peak_memory / 2**20:.0f}" if result.peak_memory else "",
    )


def print_table(title: str, results: Results, peer: str) -> None:
    print(f"\n## {title} (x: speed as a multiple of {peer})\n")
    _line("file", "coder", "bytes", "size", "compress MB/s", "decompress MB/s", "peak MiB")
    _line("---", "---", *["--:"] * 5)
    for file, row in results.items():
        for name, result in row.items():
            _row(file, name, result, speedups({file: row}, name, peer))
    if len(results) > 1:
        for name in next(iter(results.values())):
            *summed, peaks = zip(*(row[name] for row in results.values()), strict=True)
            total = Result(*map(sum, summed), max(peaks))
            _row("total; x: geometric mean", name, total, speedups(results, name, peer))
