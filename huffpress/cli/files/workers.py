"""Working on several files at once, with messages in the order of the files.

A small file costs mostly Python's time, which threads cannot share. So a series of small files is
dealt out to forked workers. Any other file waits for those before it, and then has the threads.
The workers are forked once, before the first file is opened and so before any thread runs.
"""

import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, redirect_stderr, suppress
from itertools import accumulate, cycle, groupby

from huffpress.cli.args.options import FileOptions
from huffpress.cli.files.selection import Job, Selection
from huffpress.cli.messages import FAILURES, at_terminal, relay, report, say
from huffpress.cli.system import signals
from huffpress.cli.system.worker import Worker
from huffpress.methods import REPEATS_BLOCK_SIZE
from huffpress.runtime.resource_limits import default_threads

Sizes = tuple[int, int]  # the bytes read and written
Work = Callable[[Job, int | None], Sizes]  # does a job with this many threads
# What a worker is sent: a series' start and stop, its place among the processes, and their number.
Share = tuple[int, int, int, int]
RunResult = tuple[list[Sizes | None], str]  # for each job its sizes, and all their messages
CAN_FORK = sys.platform not in ("win32", "darwin")  # macOS's libraries may crash after a fork
FILE_COST = 1 << 15  # opening and closing take about as long as compressing so many bytes
WORTH_A_WORKER = 1 << 20
RUN_COST = 1 << 21
LEAST_RUNS = 16  # for each process where files allow, so that all end at about the same time
DESCRIPTORS_A_WORKER = 16  # of the process's limit. A worker takes three, and files need the rest.


def work_through(
    inputs: Selection, work: Work, given: FileOptions, small: int, describe: Callable[..., str]
) -> int:
    """Return the exit status. A file is small below `small` bytes. `describe` words the totals."""
    with ExitStack() as stack:
        schedule = _Schedule(inputs.jobs, work, given, small)
        schedule.start_workers(stack)
        signals.start_watcher()
        done = [sizes for sizes in schedule.results() if sizes]
    if given.verbose and len(inputs.jobs) > 1:
        before = sum(read for read, _ in done)
        after = sum(written for _, written in done)
        say(f"{len(done):,} of {len(inputs.jobs):,} files: {describe(before, after)}")
    return inputs.status or int(len(done) < len(inputs.jobs))


def _cost(job: Job, small: int, removes: bool) -> int:
    """0 for a file that must wait its turn. Removing a hard link would change the others."""
    if not job.file or job.file.size >= small or (removes and job.file.nlinks > 1):
        return 0
    return FILE_COST + job.file.size


class _Schedule:
    """The jobs in series, each a range of their numbers: all small files, or none."""

    def __init__(self, jobs: list[Job], work: Work, given: FileOptions, small: int) -> None:
        self._jobs = jobs
        self._work = work
        self._given = given
        self._small = small
        self._costs = [_cost(job, small, given.rm) for job in jobs]
        self._workers: list[Worker] = []
        self._all_series: list[range] = []
        start = 0
        for _, costs in groupby(self._costs, bool):
            end = start + len(list(costs))
            self._all_series.append(range(start, end))
            start = end

    def start_workers(self, stack: ExitStack) -> None:
        """Start as many as pay for their start, or as many as the system allows."""
        shared = list(filter(self._can_share, self._all_series))
        cost = sum(self._costs[number] for series in shared for number in series)
        nprocesses = min(cost // WORTH_A_WORKER, max(map(len, shared), default=0))
        if not CAN_FORK or nprocesses < 2:
            return
        block_size = max(self._small, REPEATS_BLOCK_SIZE)  # a small archive may hold a large block
        nprocesses = min(nprocesses, self._given.threads or default_threads(block_size))
        nworkers = min(nprocesses - 1, os.sysconf("SC_OPEN_MAX") // DESCRIPTORS_A_WORKER)
        with suppress(OSError):
            for _ in range(nworkers):
                self._workers.append(Worker(self._do_share, stack))

    def results(self) -> Iterator[Sizes | None]:
        """Do the jobs, and give the sizes of each in turn, or None if it failed."""
        for series in self._all_series:
            if self._workers and self._can_share(series):
                yield from self._dealt_out(series)
            else:
                for number in series:
                    yield self._attempt(self._jobs[number], self._given.threads)

    def _can_share(self, series: range) -> bool:
        return len(series) > 1 and self._costs[series.start] > 0

    def _attempt(self, job: Job, threads: int | None) -> Sizes | None:
        try:
            return self._work(job, threads)
        except FAILURES as error:
            report(error, job.name)
            return None

    def _runs(self, series: range, nshares: int) -> list[range]:
        """Cut a series into runs of like cost, which the processes take in turns.

        Two processes that take files by turns would mostly wait for the lock of the same folder.
        """
        total = sum(self._costs[series.start : series.stop])
        wanted = min(RUN_COST, total // (LEAST_RUNS * nshares))
        runs = []
        start = series.start
        cost = 0
        for number in series:
            cost += self._costs[number]
            if cost >= wanted or number == series[-1]:
                runs.append(range(start, number + 1))
                start = number + 1
                cost = 0
        return runs

    def _do_share(self, share: Share) -> Iterator[RunResult]:
        start, stop, place, nshares = share
        for run in self._runs(range(start, stop), nshares)[place::nshares]:
            with redirect_stderr(io.StringIO()) as messages:
                all_sizes = [self._attempt(self._jobs[number], 1) for number in run]
            yield all_sizes, messages.getvalue()

    def _dealt_out(self, series: range) -> Iterator[Sizes | None]:
        """This process takes the first run, and each worker one of the next, and so on round."""
        nshares = 1 + len(self._workers)
        own_results = self._do_share((series.start, series.stop, 0, nshares))
        next_results = [own_results.__next__]
        for place, worker in enumerate(self._workers, 1):
            worker.ask((series.start, series.stop, place, nshares))
            next_results.append(worker.next_result)
        with self._reporter(series) as report_done:
            for run, next_result in zip(self._runs(series, nshares), cycle(next_results)):
                try:
                    all_sizes, messages = next_result()
                except EOFError:
                    sys.exit("huffpress: a worker process was killed, so not every file is done")
                report_done(run, messages)
                yield from all_sizes

    @contextmanager
    def _reporter(self, series: range) -> Iterator[Callable[[range, str], None]]:
        """A function that prints a run's messages. A terminal also gets a bar for the series."""
        if self._given.quiet or not at_terminal():
            yield lambda _, messages: relay(messages)
            return
        from huffpress.cli.progress import Bar

        ends = list(accumulate(self._costs[number] - FILE_COST for number in series))

        def report_done(run: range, messages: str) -> None:
            bar.move_to(ends[run[-1] - series.start])
            with bar.hidden():
                relay(messages)

        with closing(Bar(f"{len(series):,} files", ends[-1])) as bar:
            yield report_done
