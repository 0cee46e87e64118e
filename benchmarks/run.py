"""Measure huffpress beside its peers on a folder of files, checking every round trip."""

import os
import platform
import tempfile
from contextlib import suppress
from pathlib import Path

import click
import in_memory
import processes
import scenarios
from chart import draw
from report import Results, print_table

from huffpress import engine

PARTS = "memory", "process", "large", "small", "shapes"


def processor() -> str:
    with suppress(OSError, StopIteration), open("/proc/cpuinfo") as lines:
        return next(line for line in lines if "model name" in line).partition(":")[2].strip()
    return platform.machine()


def memory_part(files: dict[str, Path], scratch: Path, rounds: int, chart: Path | None) -> None:
    engines = engine.available()[:-1] or ["python"]
    ours = [in_memory.ours(f"huffpress {name}", name) for name in engines]
    ours.append(in_memory.ours("huffpress, 2 threads", engines[0], threads=2))
    ours.append(in_memory.ours("huffpress, huffman only", engines[0], method="huffman"))
    library, results = in_memory.build_huff0(scratch), {}
    for name, path in files.items():
        data = path.read_bytes()
        peers = [in_memory.huff0(library, len(data))] if library else []
        peers += in_memory.zlib_huffman(), *in_memory.zstd(len(data))
        results[name] = in_memory.measure([*peers, *ours], data, rounds)
    peer = "Huff0" if library else "zlib Huffman"
    print_table("In memory", results, peer)
    if chart:
        chart.write_text(draw(results, [coder.name for coder in ours[:-2]], peer))


def process_part(files: dict[str, Path], scratch: Path, rounds: int) -> None:
    commands = processes.installed(processes.FAST + processes.SMALL)
    results: Results = {
        name: processes.measure(commands, path, scratch, rounds) for name, path in files.items()
    }
    print_table(
        "Whole process, file to file",
        results,
        "bzip2 -9" if any(c.name == "bzip2 -9" for c in commands) else "cat",
    )


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--part",
    "parts",
    type=click.Choice(PARTS),
    multiple=True,
    default=PARTS[:2],
    show_default=True,
    help="large: 100 MB and 1 GB made of the files. small: start-up and 10,000 files. "
    "shapes: made-up distributions.",
)
@click.option("--rounds", type=click.IntRange(min=1), default=3, help="The best round counts.")
@click.option("--chart", type=click.Path(path_type=Path), help="Draw the memory part as SVG.")
def main(folder: Path, parts: tuple[str, ...], rounds: int, chart: Path | None) -> None:
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and path.stat().st_size)
    if not paths:
        raise click.UsageError(f"{folder} holds no data")
    files = {str(path.relative_to(folder)): path for path in paths}
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if "memory" in parts:
            memory_part(files, scratch, rounds, chart)
        if "process" in parts:
            process_part(files, scratch, rounds)
        if "large" in parts:
            scenarios.large_files(paths, scratch, rounds)
        if "small" in parts:
            scenarios.small_files(paths, scratch, rounds)
        if "shapes" in parts:
            scenarios.shapes(paths[0], rounds)


if __name__ == "__main__":
    main()
