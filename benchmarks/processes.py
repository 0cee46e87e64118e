"""Commands timed as whole processes, start-up included."""

import filecmp
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from report import Result

HUFFPRESS = shlex.quote(str(Path(sys.executable).with_name("huffpress")))


class Command(NamedTuple):
    """Shell commands that read {source} and write {target}."""

    name: str
    compress: str
    decompress: str
    once: bool = False  # too slow to take part in every round


def ours(name: str, options: str, threads: int) -> Command:
    files = f"-T{threads} {{source}} -o {{target}}"
    return Command(
        name, f"{HUFFPRESS} compress {options} {files}", f"{HUFFPRESS} decompress {files}"
    )


def peer(command: str, undo: str = "") -> Command:
    undo = undo or command.split()[0] + " -d"
    return Command(command, *(f"{way} -c {{source}} > {{target}}" for way in (command, undo)))


def piped(name: str, command: str, undo: str) -> Command:
    return Command(name, *(f"cat {{source}} | {way} | cat > {{target}}" for way in (command, undo)))


CAT = Command("cat", "cat {source} > {target}", "cat {source} > {target}")
SETTINGS = [
    ours("huffpress --fast", "--fast", 1),
    ours("huffpress", "", 1),
    *(ours(f"huffpress -{level}", f"-{level}", 1) for level in (6, 7, 8)),
    ours("huffpress --best", "--best", 1),
    peer("lz4"),
    peer("gzip -6"),
    *(peer(f"zstd -{n} --single-thread")._replace(name=f"zstd -{n}") for n in (3, 6, 9, 19)),
    peer("bzip2 -9"),
    peer("xz -6 -T1", "xz -d -T1")._replace(name="xz -6"),
]
TWO_THREADS = [
    CAT,
    ours("huffpress --fast -T2", "--fast", 2),
    ours("huffpress -T2", "", 2),
    peer("lz4"),
    peer("zstd -3 -T2"),
    peer("pigz -6 -p2"),
]
PIPED = [
    piped("cat", "cat", "cat"),
    piped("huffpress", HUFFPRESS, f"{HUFFPRESS} -d"),
    piped("zstd -3 -T2", "zstd -3 -T2", "zstd -d"),
]


def installed(commands: list[Command]) -> list[Command]:
    missing = [c for c in commands if not shutil.which(shlex.split(c.compress)[0])]
    for command in missing:
        print(f"{command.name} is left out: it is not installed", file=sys.stderr)
    return [command for command in commands if command not in missing]


def run(command: str) -> tuple[float, int]:
    """Return the seconds that a shell command takes, and its peak memory in bytes.

    GNU time does the measuring, because a child of ours would be charged for our memory.
    """
    start = time.perf_counter()
    done = subprocess.run(["/usr/bin/time", "-f%M", "sh", "-c", command], stderr=subprocess.PIPE)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise SystemExit(f"failed: {command}\n{done.stderr.decode(errors='replace')}")
    return seconds, 1024 * int(done.stderr.split()[-1])


def _convert(template: str, source: Path, target: Path) -> tuple[float, int]:
    return run(template.format(source=shlex.quote(str(source)), target=shlex.quote(str(target))))


def measure(
    commands: list[Command], original: Path, scratch: Path, rounds: int
) -> dict[str, Result]:
    results: dict[str, Result] = {}
    packed, restored = scratch / "packed", scratch / "restored"
    for _ in range(rounds):
        for name, compress, decompress, once in commands:
            if once and name in results:
                continue
            compress_time, compress_peak = _convert(compress, original, packed)
            decompress_time, decompress_peak = _convert(decompress, packed, restored)
            filecmp.clear_cache()
            if not filecmp.cmp(original, restored, shallow=False):
                raise SystemExit(f"{name} failed its round trip on {original}")
            if name == "cat":  # the same work both ways, but slowed by a freshly written source
                compress_time = decompress_time = min(compress_time, decompress_time)
            sizes = original.stat().st_size, packed.stat().st_size
            result = Result(
                *sizes, compress_time, decompress_time, max(compress_peak, decompress_peak)
            )
            results[name] = result.best_with(results.get(name))
            packed.unlink()
            restored.unlink()
    return results
