"""Measure huffpress beside its peers on a folder of files, checking every round trip."""

import os
import platform
import random
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import click
import in_memory
import processes
import proportion
import scenarios
import shapes
from chart import draw
from in_memory import Coder, ours
from report import print_table
from small_inputs import small_inputs

from huffpress import engine

PEERS = {6: "zstd -6", 7: "zstd -9", 8: "zstd -19", 9: "xz -6"}
PARTS = {
    "default": "the default in memory, beside zstd",
    "fast": "Huffman coding alone in memory on each engine, beside Huff0",
    **{f"level-{n}": f"level {n} in memory, beside {peer}" for n, peer in PEERS.items()},
    "process": "the levels and their peers as commands, on one thread",
    "numbers": "arrays beside blosc2, and random bytes; a name with 16 in it holds 2-byte numbers",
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
    title: str, paths: list[Path], rounds: int, coders: Callable[[Path, int], list[Coder]]
) -> None:
    """Ratios are to the first coder."""
    results = {}
    for path in paths:
        data = path.read_bytes()
        results[str(path)] = in_memory.measure(coders(path, len(data)), data, rounds)
    print_table(f"{title}, in memory", results)


def default_coders(path: Path, size: int) -> list[Coder]:
    into = ours("default, decompress_into", "auto", into=size)
    return [*in_memory.zstd(size), ours("default", "auto"), into, ours("fast", "fast")]


def level_coders(level: int, path: Path, size: int) -> list[Coder]:
    program, _, number = PEERS[level].partition(" -")
    peer = in_memory.zstd(size, int(number)) if program == "zstd" else [in_memory.XZ]
    sorter = [ours("sorted", "sorted")] * (level == 9)
    return [*peer, ours(f"-{level}", level, into=size), *sorter]


def fast_coders(scratch: Path, size: int) -> list[Coder]:
    names = engine.available()[:-1] or ["python"]
    into = [ours(f"{name}, decompress_into", "fast", name, size) for name in names]
    return [*in_memory.huff0(scratch, size), *into, ours(names[0], "fast")]


def number_coders(path: Path, size: int) -> list[Coder]:
    peer = in_memory.blosc2(2 if "16" in path.name else 4)
    levels = (ours(f"-{level}", level) for level in (1, 6, 7, 8))
    return [*peer, *in_memory.zstd(size), ours("default", "auto"), *levels]


def process_part(paths: list[Path], scratch: Path, rounds: int, chart: Path | None) -> None:
    commands = processes.installed(processes.SETTINGS)
    results = {str(path): processes.measure(commands, path, scratch, rounds) for path in paths}
    print_table("Whole process, file to file", results, "bzip2 -9")
    if chart:
        size = sum(path.stat().st_size for path in paths) / len(paths) / 1e6
        caption = f"Whole commands, one thread, start-up included, {size:.0f} MB, {processor()}"
        chart.write_text(draw(results, [command.name for command in commands], caption))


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
@click.option("--chart", type=click.Path(path_type=Path), help="Draw the process part as SVG.")
def main(folder: Path, parts: tuple[str, ...], rounds: int, chart: Path | None) -> None:
    chart = chart and chart.resolve()
    os.chdir(folder)
    paths = sorted(path for path in Path().rglob("*") if path.is_file() and path.stat().st_size)
    if not paths:
        raise click.UsageError(f"{folder} holds no data")
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if "default" in parts:
            memory_part("The default", paths, rounds, default_coders)
        if "fast" in parts:
            memory_part("Huffman alone", paths, rounds, lambda _, size: fast_coders(scratch, size))
        for level in PEERS:
            if f"level-{level}" in parts:
                memory_part(f"Level {level}", paths, rounds, partial(level_coders, level))
        if "process" in parts:
            process_part(paths, scratch, rounds, chart)
        if "numbers" in parts:
            memory_part("Numbers", paths, rounds, number_coders)
            coders = [ours("default", "auto"), *(ours(f"-{n}", n) for n in (1, 6, 7, 8))]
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
