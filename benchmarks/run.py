"""Measure huffpress beside its peers on a folder of files, checking every round trip."""

import os
import platform
import random
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import arrays
import click
import in_memory
import kinds
import peers
import processes
import proportion
import scenarios
import shapes
import tables
from in_memory import Coder, level, ours
from report import print_table
from small_inputs import small_inputs

from huffpress import engine

ZSTD_LEVELS = {6: 6, 7: 9, 8: 19}  # the peer of each of our levels
PARTS = {
    "kinds": "the README's table and one of all levels, with a subfolder for each kind of data",
    "tables": "tables or logs in memory, beside zstd, xz, bzip3 and Parquet",
    "large-table": "100 MB and 1 GB of a table, by the command on two threads, beside zstd and xz",
    "arrays": "arrays in memory, beside zstd, xz, pcodec, blosc2 and, for sound, FLAC",
    "default": "the default in memory, beside zstd",
    "fast": "Huffman coding alone in memory on each engine, beside Huff0",
    **{f"level-{n}": f"level {n} in memory, beside zstd -{z}" for n, z in ZSTD_LEVELS.items()},
    "level-9": "level 9 in memory, beside xz -6 and bzip3",
    "process": "the levels and their peers as commands, on one thread",
    "numbers": "model weights beside blosc2, and noise; a name with 16 in it holds 2-byte numbers",
    "large": "100 MB to 1 GB made of the files, on two threads",
    "small": "start-up, 10,000 files, short messages and short writes",
    "inputs": "inputs of 4 to 256 KiB cut from the files, in memory, beside python-zstandard",
    "folder": "all the files at once with -r, beside zstd and gzip; give it a tree of sources",
    "rsyncable": "100 MB made of the files, with and without --rsyncable; needs rsync",
    "awkward": "made-up input, beside the first file",
    "hostile": "made-up archives that tempt a reader to overwork, at two sizes",
}


def processor() -> str:
    with suppress(OSError, StopIteration), open("/proc/cpuinfo") as lines:
        return next(line for line in lines if "model name" in line).partition(":")[2].strip()
    return platform.machine()


def memory_part(
    title: str, paths: list[Path], rounds: int, coders: Callable[[Path], list[Coder]]
) -> None:
    """Ratios are to the first coder."""
    print_table(f"{title}, in memory", in_memory.measure_files(paths, coders, rounds))


def default_coders(path: Path) -> list[Coder]:
    into = ours("default, decompress_into", "auto", into=path.stat().st_size)
    return [*peers.zstd(), level(3), into, level(2), level(1)]


def level_coders(number: int, path: Path) -> list[Coder]:
    if number == 9:
        return [peers.XZ, *peers.bzip3(), level(9), ours("sorted", "sorted")]
    return [*peers.zstd(ZSTD_LEVELS[number]), level(number)]


def fast_coders(scratch: Path, path: Path) -> list[Coder]:
    names, size = engine.available()[:-1] or ["python"], path.stat().st_size
    into = [ours(f"{name}, decompress_into", "fast", name, size) for name in names]
    return [*peers.huff0(scratch, size), *into, ours(names[0], "fast")]


def weight_coders(path: Path) -> list[Coder]:
    blosc2 = peers.blosc2(2 if "16" in path.name else 4)
    return [*peers.zstd(), *blosc2, *map(level, (1, 2, 3, 6))]


def process_part(paths: list[Path], scratch: Path, rounds: int) -> None:
    commands = processes.installed(processes.SETTINGS)
    results = {str(path): processes.measure(commands, path, scratch, rounds) for path in paths}
    print_table("Whole process, file to file", results, "bzip2 -9")


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--part",
    "parts",
    type=click.Choice(list(PARTS)),
    multiple=True,
    default=("default", "fast", "process"),
    show_default=True,
    help=" ".join(f"{name}: {meaning}." for name, meaning in PARTS.items()),
)
@click.option("--rounds", type=click.IntRange(min=1), default=3, help="The best round counts.")
@click.option("--chart", type=click.Path(path_type=Path), help="Draw the kinds part as SVG.")
@click.option(
    "--dtype",
    "dtypes",
    type=(str, str),
    multiple=True,
    metavar="FILE TYPE",
    help="What the peers are told of an array that is no .npy or .wav, such as '<i8,<f4'.",
)
def main(
    folder: Path,
    parts: tuple[str, ...],
    rounds: int,
    chart: Path | None,
    dtypes: tuple[tuple[str, str], ...],
) -> None:
    chart = chart and chart.resolve()
    os.chdir(folder)
    paths = sorted(path for path in Path().rglob("*") if path.is_file() and path.stat().st_size)
    if not paths:
        raise click.UsageError(f"{folder} holds no data")
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if "kinds" in parts:
            kinds.by_kind(paths, rounds, chart, processor())
        if "tables" in parts:
            memory_part("Tables and lines", paths, rounds, tables.coders)
        if "large-table" in parts:
            tables.large_table(paths, scratch, rounds)
        if "arrays" in parts:
            arrays.beside_peers(paths, dict(dtypes), rounds)
        if "default" in parts:
            memory_part("The default", paths, rounds, default_coders)
        if "fast" in parts:
            memory_part("Huffman alone", paths, rounds, partial(fast_coders, scratch))
        for number in 6, 7, 8, 9:
            if f"level-{number}" in parts:
                memory_part(f"Level {number}", paths, rounds, partial(level_coders, number))
        if "process" in parts:
            process_part(paths, scratch, rounds)
        if "numbers" in parts:
            memory_part("Weights", paths, rounds, weight_coders)
            coders = [level(number) for number in (3, 1, 2, 6)]
            noise = random.Random(0).randbytes(1 << 25)
            print_table("Random bytes", {"32 MiB": in_memory.measure(coders, noise, rounds)})
        if "large" in parts:
            scenarios.large_files(paths, scratch, rounds)
        if "small" in parts:
            scenarios.small_files(paths, scratch, rounds)
            scenarios.short_messages(paths[0].read_bytes(), rounds)
            scenarios.short_writes(scratch, rounds)
        if "inputs" in parts:
            small_inputs(paths, rounds)
        if "folder" in parts:
            scenarios.whole_folder(paths, scratch, rounds)
        if "rsyncable" in parts:
            scenarios.rsyncable(paths, scratch, rounds)
        if "awkward" in parts:
            shapes.awkward(paths[0].read_bytes(), rounds)
        if "hostile" in parts:
            proportion.hostile_files(scratch)


if __name__ == "__main__":
    main()
