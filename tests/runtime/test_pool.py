import random
import sys
import threading
import time

import pytest
from commands import wait_until

from huffpress.runtime import resource_limits
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.pool import OrderedPool

LARGE = 1 << 20


def run(ntasks, threads, work, give, before_taking=lambda number: None):
    numbers = iter(range(ntasks))

    def take(buffers):
        number = next(numbers, None)
        before_taking(number)
        return None if number is None else (LARGE, lambda: work(number))

    OrderedPool(take, give, threads).run(Buffers(bytearray))


def dawdle(number):
    time.sleep(random.Random(number).choice([0, 0, 0.001]))
    return number


@pytest.mark.parametrize("threads", [1, 2, 9])
def test_results_come_in_order_and_threads_end(threads):
    before = len(sys._current_frames())
    for ntasks in 0, 1, 2, 3, 300:
        given = []
        run(ntasks, threads, dawdle, given.append)
        assert given == list(range(ntasks))
    wait_until(lambda: len(sys._current_frames()) <= before)


def test_tasks_run_at_the_same_time():
    barrier, given = threading.Barrier(3, timeout=30), []
    run(3, 3, lambda number: barrier.wait(), given.append)
    assert sorted(given) == [0, 1, 2]


def test_a_slow_consumer_holds_up_the_input():
    taken, leads = [], []

    def give(number):
        time.sleep(0.001)
        leads.append(len(taken) - number)

    run(100, 3, dawdle, give, taken.append)
    assert max(leads) <= 6


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("step", ["take", "work", "give"])
def test_an_error_waits_for_its_turn(step, threads):
    def fail_in(this_step, number):
        if this_step == step and number in (20, 21):
            raise LookupError(number)
        return dawdle(number)

    for _ in range(10):
        given = []
        with pytest.raises(LookupError, match="20"):
            run(
                50,
                threads,
                lambda n: fail_in("work", n),
                lambda n, given=given: given.append(fail_in("give", n)),
                lambda n: fail_in("take", n),
            )
        assert given == list(range(20))


def test_many_cores_do_not_exhaust_memory(monkeypatch):
    monkeypatch.setattr(resource_limits, "usable_cores", lambda: 256)
    monkeypatch.setattr(resource_limits, "memory_budget", lambda: 1 << 30)
    assert resource_limits.default_threads(8 << 20) == 9
    monkeypatch.setattr(resource_limits, "usable_cores", lambda: 3)
    assert resource_limits.default_threads(1 << 20) == 3
