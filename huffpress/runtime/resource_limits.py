"""How many threads this process can afford."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

MEMORY_PER_BLOCK_BYTE = 13  # the sorted method's need, which is the greatest
MAX_THREAD_MEMORY = 150 << 20  # a larger block than that method takes needs no more
MIN_THREAD_MEMORY = 16 << 20  # what the default setting may need, however small its first block
MEMORY_CEILING = 2 << 30
MALLOC_ARENA = 64 << 20  # the address space that glibc sets aside for each new thread
USUAL_STACK = 8 << 20

PROC, CGROUPS = "/proc/self", "/sys/fs/cgroup"
# By controller and file. Past memory.high a process is not killed, but slowed to a crawl.
MEMORY_LIMITS = ("", "memory.max"), ("", "memory.high"), ("memory", "memory.limit_in_bytes")


def _lines(path: str) -> list[str]:
    if sys.platform == "win32":  # where these paths are just folders on the current drive
        return []
    with suppress(OSError), open(path, "rb") as file:
        return os.fsdecode(file.read()).splitlines()
    return []


def _groups(controller: str) -> Iterator[str]:
    """The folders of our Linux control group and of each group above it.

    Version 1 has a tree of groups for each controller. Version 2 has one, whose controller is "".
    """
    top, group = os.path.realpath(f"{CGROUPS}/{controller}"), ""
    for line in _lines(f"{PROC}/cgroup"):
        controllers, _, path = line.partition(":")[2].partition(":")
        if controller in controllers.split(","):
            group = path.rstrip("/")
    for line in _lines(f"{PROC}/mountinfo"):
        fields = line.split()
        if fields[4:5] == [top]:  # a container is shown only its own part of the tree
            group = group.removeprefix(fields[3].rstrip("/"))
    while group:
        yield top + group
        group = group.rpartition("/")[0]
    yield top


def _settings(controller: str, *names: str) -> Iterator[list[int]]:
    """For each group, the numbers in these files. No limit is written as "max" or -1."""
    for group in _groups(controller):
        words = " ".join(line for name in names for line in _lines(f"{group}/{name}")).split()
        yield list(map(int, words)) if all(word.isdecimal() for word in words) else []


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_cpu_quotas()])


@cache
def _cpu_quotas() -> list[int]:
    shares = *_settings("", "cpu.max"), *_settings("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    return [-(-share[0] // share[1]) for share in shares if len(share) == 2]


@cache
def memory_budget() -> int:
    """A quarter of the memory that we may use, and no more than MEMORY_CEILING."""
    limits = [limit for where in MEMORY_LIMITS for found in _settings(*where) for limit in found]
    if sys.platform != "win32":
        with suppress(ValueError, OSError):
            limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min([MEMORY_CEILING, *(limit // 4 for limit in limits)])


def _number_after(label: str, lines: list[str]) -> int | None:
    word = next((line[len(label) :].split()[0] for line in lines if line.startswith(label)), "")
    return int(word) if word.isdecimal() else None


def address_space_left() -> int | None:
    """The bytes that `ulimit -v` and `ulimit -d` still allow on Linux. None if neither is set."""
    limits = _lines(f"{PROC}/limits")
    left = []
    for label, in_use_label in ("Max address space", "VmSize:"), ("Max data size", "VmData:"):
        limit = _number_after(label, limits)
        if limit:
            kilobytes_in_use = _number_after(in_use_label, _lines(f"{PROC}/status")) or 0
            left.append(limit - 1024 * kilobytes_in_use)
    return min(left, default=None)


def default_threads(block_size: int) -> int:
    need = min(max(MEMORY_PER_BLOCK_BYTE * block_size, MIN_THREAD_MEMORY), MAX_THREAD_MEMORY)
    threads = min(usable_cores(), memory_budget() // need)
    left = address_space_left()
    if left is not None:
        # The caller is one of the threads, and has its stack and its arena.
        threads = min(threads, 1 + (left - need) // (need + USUAL_STACK + MALLOC_ARENA))
    return max(1, threads)
