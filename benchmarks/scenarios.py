"""Inputs that the benchmark makes itself: very large, very small and oddly distributed."""

import os
import random
import shlex
import subprocess
import sys
import time
from collections.abc import Callable
from itertools import cycle
from pathlib import Path

import in_memory
import processes
from report import print_table

import huffpress
from huffpress import engine

SHAPE_SIZE = 1 << 23


def _fill(target: Path, paths: list[Path], size: int) -> Path:
    with target.open("wb") as out:
        for path in cycle(paths):
            out.write(path.read_bytes()[: size - out.tell()])
            if out.tell() == size:
                break
    os.sync()  # or writing it back would disturb the timings
    return target


def _seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def _read_middle(archive: Path, size: int) -> None:
    with huffpress.open(archive) as file:
        file.seek(size // 2)
        file.read(4096)


def _read_all(archive: Path) -> None:
    buffer = bytearray(1 << 20)
    with huffpress.open(archive) as file:
        while file.readinto(buffer):
            pass


def large_files(paths: list[Path], scratch: Path, rounds: int) -> None:
    commands = processes.installed(processes.FAST)
    for label, size in ("100 MB", 10**8), ("1 GB", 10**9):
        file = _fill(scratch / "large", paths, size)
        print_table(
            "File to file", {label: processes.measure(commands, file, scratch, rounds)}, "cat"
        )
    piped = processes.installed(processes.PIPED)
    print_table("Pipe to pipe", {label: processes.measure(piped, file, scratch, rounds)}, "cat")

    seconds, peak = processes.run(
        f"cat {shlex.quote(str(file))} | {processes.HUFFPRESS} stats > /dev/null"
    )
    print(f"\nstats from a pipe: {size / 1e6 / seconds:,.0f} MB/s, peak {peak / 2**20:.0f} MiB")
    processes.run(f"{processes.HUFFPRESS} compress {shlex.quote(str(file))}")
    archive = file.with_suffix(".huf")
    middle = min(_seconds(lambda: _read_middle(archive, size)) for _ in range(rounds))
    whole = min(_seconds(lambda: _read_all(archive)) for _ in range(rounds))
    print(f"4 KiB from the middle: {middle * 1e3:.1f} ms, {middle / whole:.2%} of reading it all")


def _compare(title: str, ours: str, peer: str, outputs: Path, rounds: int) -> None:
    times: dict[str, list[float]] = {ours: [], peer: []}
    for _ in range(rounds):
        for command, found in times.items():
            found.append(
                _seconds(lambda c=command: subprocess.run(shlex.split(c), cwd=outputs, check=True))
            )
            for output in outputs.glob("*.*"):
                output.unlink()
    mine, theirs = (min(found) for found in times.values())
    print(f"{title}: {mine:.3f} s against {theirs:.3f} s, {mine / theirs:.2f} times")


def small_files(paths: list[Path], scratch: Path, rounds: int) -> None:
    data = _fill(scratch / "pieces", paths, 10_000 * 4096).read_bytes()
    (folder := scratch / "small").mkdir()
    (folder / "0").write_bytes(data[:1024])
    print("\n## Small files\n")
    click_alone = f"{shlex.quote(sys.executable)} -c 'import click'"
    _compare(
        "1 KB, against importing click",
        f"{processes.HUFFPRESS} compress -q 0",
        click_alone,
        folder,
        10 * rounds,
    )
    for number in range(10_000):
        (folder / str(number)).write_bytes(data[4096 * number : 4096 * (number + 1)])
    _compare(
        "10,000 of 4 KB, against gzip -rk",
        f"{processes.HUFFPRESS} compress -qr .",
        "gzip -rk .",
        folder,
        rounds,
    )


def shapes(text_file: Path, rounds: int) -> None:
    """Distributions for the default method, and repetitions for best, beside the first file."""
    generator, size = random.Random(0), SHAPE_SIZE

    def repeated(piece: bytes) -> bytes:
        return (piece * (size // len(piece) + 1))[:size]

    def drawn(weights: list[float], count: int = size) -> bytes:
        return bytes(
            generator.choices(generator.sample(range(256), len(weights)), weights, k=count)
        )

    text = repeated(text_file.read_bytes()[:size])
    for_auto = {
        "uniform": generator.randbytes(size),
        "Fibonacci": drawn([1.618**-rank for rank in range(40)]),
        "99% one byte": drawn([99 * 255, *[1] * 255]),
        "changing every 4 KB": b"".join(
            drawn([1 / rank for rank in range(1, 65)], 4096) for _ in range(size // 4096)
        ),
    }
    for_best = {
        "long runs": b"".join(generator.randbytes(1) * 65536 for _ in range(size // 65536)),
        "period 7": repeated(b"abcdefg"),
        "period 300": repeated(text[:300]),
        "1 MiB repeated": repeated(text[: 1 << 20]),
        "4 MiB twice": repeated(text[: size // 2]),
    }
    for method, inputs in ("auto", for_auto), ("best", for_best):
        coder = in_memory.ours(method, engine.available()[0], method=method)
        row = {
            name: in_memory.measure([coder], data, rounds)[method]
            for name, data in {text_file.name: text, **inputs}.items()
        }
        print_table(f"Shapes of data, method {method}", {"8 MiB": row}, text_file.name)
