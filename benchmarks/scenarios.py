"""Inputs that the benchmark makes itself: very large and very small."""

import filecmp
import gzip
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

import in_memory
import processes
from report import print_table

import huffpress


def fill(target: Path, paths: list[Path], size: int) -> Path:
    """Write `size` bytes of the files, and start over if they are too few."""
    with target.open("wb") as out:
        for path in cycle(paths):
            with path.open("rb") as file:
                out.write(file.read(size - out.tell()))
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
    commands = processes.installed(processes.TWO_THREADS)
    only_ours = [command for command in commands if command.name.startswith(("huff", "cat"))]
    for size, chosen in (10**8, only_ours), (10**9, only_ours), (5 * 10**8, commands):
        file, label = fill(scratch / "large", paths, size), f"{size // 10**6} MB"
        results = {label: processes.measure(chosen, file, scratch, rounds)}
        print_table("File to file", results, "zstd -3 -T2", "cat")
    piped = {label: processes.measure(processes.installed(processes.PIPED), file, scratch, rounds)}
    print_table("Pipe to pipe", piped, "zstd -3 -T2", "cat")

    seconds, peak = processes.run(
        f"cat {shlex.quote(str(file))} | {processes.HUFFPRESS} stats > /dev/null"
    )
    print(f"\nstats from a pipe: {size / 1e6 / seconds:,.0f} MB/s, peak {peak / 2**20:.0f} MiB")
    processes.run(f"{processes.HUFFPRESS} compress -f {shlex.quote(str(file))}")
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
    data = fill(scratch / "pieces", paths, 10_000 * 4096).read_bytes()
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


def whole_folder(paths: list[Path], scratch: Path, rounds: int) -> None:
    """Each command packs a fresh copy of the folder, tests it, and restores it."""
    ours = f"{processes.HUFFPRESS} -q"
    commands = {"huffpress": ours, "huffpress -T1": f"{ours} -T1", "zstd": "zstd -q"}
    commands["gzip"] = "gzip -qk"
    times: dict[str, list[list[float]]] = {
        name: [] for name, command in commands.items() if shutil.which(shlex.split(command)[0])
    }
    folder = scratch / "folder"
    for _ in range(rounds):
        for name, found in times.items():
            for path in paths:
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, folder / path)
            os.sync()
            command = f"{commands[name]} -r {shlex.quote(str(folder))}"
            found.append([processes.run(command)[0]])
            for path in paths:
                (folder / path).unlink()
            os.sync()
            found[-1] += (processes.run(f"{command} {mode}")[0] for mode in ("-t", "-d"))
            if not all(filecmp.cmp(path, folder / path, shallow=False) for path in paths):
                raise SystemExit(f"{name} failed its round trip")
            shutil.rmtree(folder)
    print(f"\n## {len(paths):,} files with -r, in seconds\n")
    print("| command | compress | test | decompress |\n|---|--:|--:|--:|")
    for name, found in times.items():
        print(f"| {name} |", *(f"{min(column):.2f} |" for column in zip(*found, strict=True)))


def rsyncable(paths: list[Path], scratch: Path, rounds: int) -> None:
    file, old, new = fill(scratch / "large", paths, 10**8), scratch / "old", scratch / "new"
    commands = [
        processes.ours(f"-T{threads} {option}".strip(), option, threads)
        for threads in (1, 2)
        for option in ("", "--rsyncable")
    ]
    print_table("--rsyncable", {"100 MB": processes.measure(commands, file, scratch, rounds)})
    pack = [*shlex.split(processes.HUFFPRESS), "--rsyncable", "-o"]
    for archive, start in (old, b""), (new, b"one more line\n"):
        subprocess.run([*pack, archive], input=start + file.read_bytes(), check=True)
    rsync = ["rsync", "--ignore-times", "--no-whole-file", "--no-human-readable", "--stats"]
    report = subprocess.check_output([*rsync, new, old], text=True)
    (matched,) = re.findall(r"Matched data: (\d+)", report)
    print(f"\nAfter a new first line, rsync finds {int(matched) / new.stat().st_size:.1%} again")


def short_messages(text: bytes, rounds: int) -> None:
    peer = in_memory.Coder("gzip module", gzip.compress, gzip.decompress)
    coders = [peer, in_memory.ours("huffpress", "auto")]
    for size in 200, 4096:
        start = max(len(text) - size, 0) // 2
        results = in_memory.measure(coders, text[start : start + size], 3 * rounds).values()
        theirs, mine = (1e6 * (found.compress_time + found.decompress_time) for found in results)
        print(
            f"A round trip of {size} bytes, against the gzip module: "
            f"{mine:.0f} against {theirs:.0f} microseconds, {mine / theirs:.2f} times"
        )


def _write_lines(opener: Callable[..., Any], path: Path, lines: list[bytes]) -> None:
    with opener(path, "wb") as file:
        for line in lines:
            file.write(line)


def short_writes(scratch: Path, rounds: int) -> None:
    """Coding and closing count too. The gzip module is at its fastest level."""
    lines = [b"12:00:%02d INFO request %d done\n" % (n % 60, n * 7919) for n in range(200_000)]
    times: dict[Any, list[float]] = {huffpress.open: [], partial(gzip.open, compresslevel=1): []}
    for _ in range(3 * rounds):
        for opener, found in times.items():
            found.append(_seconds(partial(_write_lines, opener, scratch / "lines", lines)))
    mine, theirs = (1e9 * min(found) / len(lines) for found in times.values())
    print(
        "A short line to a binary writer, against the gzip module: "
        f"{mine:.0f} against {theirs:.0f} nanoseconds, {mine / theirs:.2f} times"
    )
