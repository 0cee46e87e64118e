"""Working on several files at once, with messages in the order of the files.

A small file costs mostly Python's time, which threads cannot share. So a series of small files is
dealt out to forked workers. Any other file waits for those before it, and then has the threads.
"""

import io
import marshal
import os
import signal
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, redirect_stderr, suppress
from itertools import groupby, starmap
from typing import Any

from huffpress.cli.args.options import FileOptions
from huffpress.cli.files.selection import Job, Selection
from huffpress.cli.messages import FAILURES, relay, report, say
from huffpress.cli.system.signals import cleanups
from huffpress.methods import REPEATS_BLOCK_SIZE
from huffpress.runtime.resource_limits import default_threads

Work = Callable[[Job, int | None], tuple[int, int]]  # given threads; gives bytes read and written
CAN_FORK = sys.platform not in ("win32", "darwin")  # macOS's libraries may crash after a fork
FILE_COST = 1 << 15  # opening and closing take about as long as compressing so many bytes
WORTH_A_WORKER = 1 << 20


def work_through(
    inputs: Selection, work: Work, given: FileOptions, small: int, describe: Callable[..., str]
) -> int:
    """Return the exit status. A file is small below `small` bytes. `describe` words the totals."""
    ndone = before = after = 0
    block = max(small, REPEATS_BLOCK_SIZE)  # a small archive may hold a large block
    costs = {name: _cost(name, small, given.rm) for name in inputs.names}
    for _, group in groupby(inputs.jobs, lambda job: costs[job[0]] > 0):
        series = list(group)
        results: Iterator[Any] = (_attempt(work, job, given.threads) for job in series)
        most = min(len(series), sum(costs[name] for name, _ in series) // WORTH_A_WORKER)
        if CAN_FORK and most > 1 and (threads := given.threads or default_threads(block)) > 1:
            results = _dealt_out(series, work, min(most, threads))
        for read, written in filter(None, results):
            ndone, before, after = ndone + 1, before + read, after + written
    if given.verbose and len(inputs.jobs) > 1:
        say(f"{ndone:,} of {len(inputs.jobs):,} files: {describe(before, after)}")
    return inputs.status or int(ndone < len(inputs.jobs))


def _cost(name: str, small: int, removes: bool) -> int:
    """0 for a file that must wait its turn. Removing a hard link would change the others."""
    with suppress(OSError):
        status = os.lstat(name)
        if stat.S_ISREG(status.st_mode) and name != "-" and not (removes and status.st_nlink > 1):
            return FILE_COST + status.st_size if status.st_size < small else 0
    return 0


def _attempt(work: Work, job: Job, threads: int | None) -> Any:
    try:
        return work(job, threads)
    except FAILURES as error:
        report(error, job[0])


def _dealt_out(jobs: list[Job], work: Work, nshares: int) -> Iterator[Any]:
    """This process takes the first share, and any for which no worker can be started."""

    def with_messages(job: Job) -> tuple[Any, str]:
        with redirect_stderr(io.StringIO()) as messages:
            return _attempt(work, job, 1), messages.getvalue()

    nshares = min(nshares, 1 + os.sysconf("SC_OPEN_MAX") // 16)  # each takes a descriptor
    shares: list[Iterator[Any]] = [map(with_messages, jobs[n::nshares]) for n in range(nshares)]
    with ExitStack() as stack:
        with suppress(OSError):
            for number in range(1, nshares):
                shares[number] = _in_worker(shares[number], stack)
        for number in range(len(jobs)):
            try:
                result, messages = next(shares[number % nshares])
            except EOFError:
                sys.exit("huffpress: a worker process was killed, so not every file is done")
            relay(messages)
            yield result


def _in_worker(results: Iterator[Any], stack: ExitStack) -> Iterator[Any]:
    """The same results, from a process that runs ahead as far as a pipe lets it."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # keeps its id from being reused before `stop`
    ends = os.pipe()
    reader = stack.enter_context(io.BufferedReader(io.FileIO(ends[0])))
    ids: list[int] = []

    def stop() -> None:
        """Wait until the worker has removed its temporary file. It never ignores SIGPIPE."""
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        reader.raw.close()  # the buffer may be in use by the code that a signal interrupted
        for child in filter(None, ids):
            with suppress(OSError):
                os.kill(child, signal.SIGPIPE)
                os.waitpid(child, 0)
        cleanups.discard(stop)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    cleanups.add(stop)
    stack.callback(stop)
    with open(ends[1], "wb", buffering=0) as writer:
        ids.extend(starmap(os.fork, [()]))  # in one step: no signal handler can miss the id
        if ids == [0]:
            try:
                signal.set_wakeup_fd(-1)  # that and the cleanups are the parent's
                cleanups.clear()
                reader.close()  # so that a write ends us if the parent has gone
                writer.writelines(map(marshal.dumps, results))
            finally:
                os._exit(0)
    return iter(lambda: marshal.load(reader), None)
