"""How many threads this process can afford."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

MEMORY_PER_BLOCK_BYTE = 13  # the sorted method's need, which is the greatest
MEMORY_CEILING = 2 << 30


def _cgroup_numbers(name: str) -> Iterator[list[int]]:
    """The limits in this file of our Linux control group and of each group above it."""
    group = ""
    with suppress(OSError), open("/proc/self/cgroup") as lines:
        group = next((line[3:].rstrip("/\n") for line in lines if line.startswith("0::")), "")
    while True:
        # An unlimited group says "max".
        with suppress(OSError, ValueError), open(f"/sys/fs/cgroup{group}/{name}") as limit:
            yield [int(word) for word in limit.read().split()]
        if not group:
            return
        group = group.rpartition("/")[0]


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_cpu_quotas()])


@cache
def _cpu_quotas() -> list[int]:
    return [-(-quota // period) for quota, period in _cgroup_numbers("cpu.max")]


@cache
def memory_budget() -> int:
    """A quarter of the memory that we may use, and no more than MEMORY_CEILING."""
    limits = [
        numbers[0]
        for name in ("memory.max", "memory/memory.limit_in_bytes")
        for numbers in _cgroup_numbers(name)
    ]
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min([MEMORY_CEILING, *(limit // 4 for limit in limits)])


def default_threads(block_size: int) -> int:
    return max(1, min(usable_cores(), memory_budget() // (MEMORY_PER_BLOCK_BYTE * block_size)))
