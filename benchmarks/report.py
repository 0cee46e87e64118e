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


class Means(NamedTuple):
    """Geometric means over files, so that a small file counts as much as a large one."""

    percent: float  # of the original's size
    compress_speed: float  # in MB/s
    decompress_speed: float


def means(results: Results, name: str) -> Means:
    found = [row[name] for row in results.values()]
    return Means(
        geometric_mean(100 * result.packed / result.original for result in found),
        geometric_mean(result.original / 1e6 / result.compress_time for result in found),
        geometric_mean(result.original / 1e6 / result.decompress_time for result in found),
    )


def rounded(speed: float) -> str:
    """To two digits, because a third would differ from run to run."""
    return f"{float(f'{speed:.2g}'):,g}"


def print_line(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _speeds(result: Result, ratios: tuple[float, float]) -> list[str]:
    times = result.compress_time, result.decompress_time
    pairs = zip(times, ratios, strict=True)
    return [f"{result.original / 1e6 / seconds:,.0f} ({ratio:.2f}x)" for seconds, ratio in pairs]


def _row(file: str, name: str, results: Results, peer: str) -> None:
    """Sizes and speeds are of all the files together. Ratios are geometric means."""
    *summed, peaks = zip(*(row[name] for row in results.values()), strict=True)
    total = Result(*map(sum, summed), max(peaks))
    size_ratio = geometric_mean(row[name].packed / row[peer].packed for row in results.values())
    print_line(
        file,
        name,
        f"{total.packed:,}",
        f"{total.packed / total.original:.2%} ({size_ratio:.3f}x)",
        *_speeds(total, speedups(results, name, peer)),
        f"{total.peak_memory / 2**20:.0f}" if total.peak_memory else "",
    )


def print_table(title: str, results: Results, *peers: str) -> None:
    """Ratios are to the first of `peers` that was measured, or else to the first coder."""
    names = list(next(iter(results.values())))
    peer = next(name for name in (*peers, *names) if name in names)
    print(f"\n## {title} (x: as a multiple of {peer})\n")
    print_line("file", "coder", "bytes", "size", "compress MB/s", "decompress MB/s", "peak MiB")
    print_line("---", "---", *["--:"] * 5)
    for file, row in results.items():
        for name in row:
            _row(file, name, {file: row}, peer)
    if len(results) > 1:
        for name in names:
            _row("all", name, results, peer)
