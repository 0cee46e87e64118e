"""The machine's limits, read from made-up /proc and /sys folders."""

from pathlib import Path

import pytest
from commands import make, posix
from samples import MIB

from huffpress.runtime import resource_limits

pytestmark = posix("control groups and resource limits")


@pytest.fixture
def linux(monkeypatch):
    """A machine of 64 cores, on which a test then lays the files that it names."""

    def lay(files):
        for name, text in files.items():
            make(name, text.replace("HERE", str(Path.cwd().resolve())).encode())

    monkeypatch.setattr(resource_limits, "PROC", "proc")
    monkeypatch.setattr(resource_limits, "CGROUPS", "cg")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    caches = resource_limits._cpu_quotas, resource_limits.memory_budget
    for cache in caches:
        cache.cache_clear()
    yield lay
    for cache in caches:
        cache.cache_clear()


def test_version_1_quotas_count_at_every_level(linux):
    linux(
        {
            "proc/cgroup": "5:cpuset:/other\n4:cpu,cpuacct:/job/step\n3:memory:/job/task\n0::/\n",
            "cg/cpu/cpu.cfs_quota_us": "-1\n",
            "cg/cpu/cpu.cfs_period_us": "100000\n",
            "cg/cpu/job/cpu.cfs_quota_us": "250000\n",
            "cg/cpu/job/cpu.cfs_period_us": "100000\n",
            "cg/cpu/job/step/cpu.cfs_quota_us": "400000\n",
            "cg/cpu/job/step/cpu.cfs_period_us": "50000\n",
            "cg/cpu/other/cpu.cfs_quota_us": "1000\n",
            "cg/cpu/other/cpu.cfs_period_us": "100000\n",
            "cg/memory/memory.limit_in_bytes": "9223372036854771712\n",
            "cg/memory/job/memory.limit_in_bytes": f"{400 * MIB}\n",
            "cg/memory/job/task/memory.limit_in_bytes": f"{800 * MIB}\n",
        }
    )
    assert (resource_limits.usable_cores(), resource_limits.memory_budget()) == (3, 100 * MIB)


def test_a_container_sees_its_own_group_as_the_top(linux):
    linux(
        {
            "proc/cgroup": "3:memory:/docker/abc/worker\n",
            "proc/mountinfo": "4 3 0:35 /docker/abc HERE/cg/memory rw - cgroup cgroup rw,memory\n",
            "cg/memory/worker/memory.limit_in_bytes": f"{256 * MIB}\n",
        }
    )
    assert resource_limits.memory_budget() == 64 * MIB
    assert [resource_limits.default_threads(size) for size in (MIB // 4, 2 * MIB, 8 * MIB)] == [
        4,
        2,
        1,
    ]


def test_version_2(linux):
    linux(
        {
            "proc/cgroup": "0::/a/b\n",
            "cg/a/cpu.max": "150000 100000\n",
            "cg/a/memory.max": "max\n",
            "cg/a/b/cpu.max": "max 100000\n",
            "cg/a/b/memory.max": f"{200 * MIB}\n",
        }
    )
    assert (resource_limits.usable_cores(), resource_limits.memory_budget()) == (2, 50 * MIB)


@pytest.mark.parametrize(
    ("high", "budget"), [("max", 50 * MIB), (204 * MIB, 50 * MIB), (196 * MIB, 49 * MIB)]
)
@pytest.mark.parametrize("group", ["a", "a/b"])
def test_memory_high_counts_where_it_is_the_lower_limit(linux, group, high, budget):
    linux(
        {
            "proc/cgroup": "0::/a/b\n",
            "cg/a/b/memory.max": f"{200 * MIB}\n",
            f"cg/{group}/memory.high": f"{high}\n",
        }
    )
    assert resource_limits.memory_budget() == budget


@pytest.mark.parametrize(
    ("space", "data", "threads"),
    [
        ("unlimited", "unlimited", 64),
        (60 * MIB, "unlimited", 1),
        ((50 + 26 + 3 * 98) * MIB, "unlimited", 4),
        ((50 + 26 + 3 * 98) * MIB - 1, "unlimited", 3),
        (900 * MIB, (20 + 26 + 98) * MIB, 2),
    ],
)
def test_threads_fit_the_address_space(linux, monkeypatch, space, data, threads):
    """A further thread takes 26 MiB for its blocks, 8 for its stack and 64 for its arena."""
    linux(
        {
            "proc/limits": f"Max data size  {data}  unlimited  bytes\n"
            f"Max address space  {space}  unlimited  bytes\n",
            "proc/status": "VmSize:\t   51200 kB\nVmData:\t   20480 kB\n",
        }
    )
    monkeypatch.setattr(resource_limits, "memory_budget", lambda: resource_limits.MEMORY_CEILING)
    assert resource_limits.default_threads(2 * MIB) == threads
