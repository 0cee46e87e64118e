"""A forked copy of this process, which answers requests through a pair of pipes."""

import io
import marshal
import os
import signal
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from itertools import starmap
from typing import Any, NoReturn

from huffpress.cli.system import signals
from huffpress.runtime.sources import write_all

Answer = Callable[[Any], Iterable[Any]]  # gives the results for a request


class Worker:
    """Requests and results are values that `marshal` takes. A request must be small.

    Make all workers before any thread starts: a fork copies the locks that other threads hold,
    and nothing would release them. The worker ends with `stack`, or when a signal ends us.
    """

    def __init__(self, answer: Answer, stack: ExitStack) -> None:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # keeps its id from reuse until `_stop`
        # We keep both ends of this pipe, so that a request to a dead worker raises no SIGPIPE.
        requests_in, self._requests = _pipe(stack)
        self._results, results_out = _pipe(stack)
        self._ids: list[int] = []
        signals.cleanups.add(self._stop)
        stack.callback(self._stop)
        # One call forks and stores the id, so no signal handler can run between the two.
        self._ids.extend(starmap(os.fork, [()]))
        if self._ids == [0]:
            self._serve(answer, requests_in, results_out)
        results_out.close()

    def ask(self, request: Any) -> None:
        """The worker runs ahead of `next_result` as far as its pipe has room."""
        self._requests.write(marshal.dumps(request))

    def next_result(self) -> Any:
        """Raises EOFError if the worker has been killed."""
        return marshal.load(self._results)

    def _serve(self, answer: Answer, requests: io.BufferedReader, results: io.FileIO) -> NoReturn:
        try:
            signals.forget_parent()
            # With our copies closed, the next read or write ends us if the parent has gone.
            self._requests.close()
            self._results.close()
            while True:
                for result in answer(marshal.load(requests)):
                    write_all(results, marshal.dumps(result))
        finally:
            os._exit(0)

    def _stop(self) -> None:
        """Wait until the worker has removed its temporary file. It never ignores SIGPIPE."""
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        self._requests.close()
        self._results.raw.close()  # the buffer may be in use by the code that a signal interrupted
        for child in filter(None, self._ids):
            with suppress(OSError):
                os.kill(child, signal.SIGPIPE)
                os.waitpid(child, 0)
        signals.cleanups.discard(self._stop)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _pipe(stack: ExitStack) -> tuple[io.BufferedReader, io.FileIO]:
    reading_end, writing_end = os.pipe()
    reader = stack.enter_context(open(reading_end, "rb"))  # noqa: SIM115
    writer = stack.enter_context(io.FileIO(writing_end, "w"))
    return reader, writer
