"""Work on blocks in parallel and hand them on in order."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from huffpress.archive.machine import default_threads
from huffpress.buffers import Buffers

R = TypeVar("R")
Task = tuple[int, Callable[[], R]]  # the size of a block, and the work on it

WORTH_A_THREAD = 1 << 18  # bytes


def check_threads(threads: int | None) -> None:
    if threads is not None and threads < 0:
        raise ValueError(f"threads must not be negative, but is {threads}")


class OrderedPool(Generic[R]):
    """Each thread takes a task, works on it, waits for its turn and gives the result.

    There is no queue, so a slow reader or writer holds up one block a thread and no more, and
    a block stays in one core's cache from input to output. An error waits for its turn too:
    all results before it are given, and none after it. The caller is one of the threads;
    others start as large blocks turn up, to `threads` in all (None or 0: what the machine has).
    """

    def __init__(
        self,
        take: Callable[[Buffers], Task[R] | None],
        give: Callable[[R], object],
        threads: int | None,
    ) -> None:
        self._take, self._give, self._threads = take, give, threads
        self._helpers: list[threading.Thread] = []
        self._taking = threading.Lock()
        self._taken, self._exhausted = 0, False
        self._turns = threading.Condition()
        self._given = 0
        self._error: BaseException | None = None

    def run(self, buffers: Buffers | None = None) -> None:
        self._serve(buffers or Buffers())
        try:
            self._wait_for_turn(self._taken)
        except BaseException as error:
            self._fail(error)
        if self._error:
            raise self._error  # without joining: a helper may be stuck reading a pipe
        for helper in self._helpers:
            helper.join()

    def _serve(self, buffers: Buffers) -> None:
        try:
            while not self._error and self._serve_one(buffers):
                pass
        except BaseException as error:
            self._fail(error)

    def _serve_one(self, buffers: Buffers) -> bool:
        try:
            with self._taking:
                if self._exhausted:
                    return False
                turn, self._exhausted = self._taken, True  # until take proves otherwise
                self._taken += 1
                if task := self._take(buffers):
                    self._exhausted = False
                    self._add_helper(task[0])
                else:
                    self._taken -= 1
                    return False
            result = task[1]()
        except Exception:
            self._wait_for_turn(turn)
            raise
        if not self._wait_for_turn(turn):
            return False
        self._give(result)
        with self._turns:
            self._given += 1
            self._turns.notify_all()
        return True

    def _add_helper(self, block_size: int) -> None:
        if block_size < WORTH_A_THREAD:
            return
        self._threads = self._threads or default_threads(block_size)
        if len(self._helpers) + 1 < self._threads:
            helper = threading.Thread(target=self._serve, args=(Buffers(),), daemon=True)
            try:
                helper.start()
            except RuntimeError:  # the system has no more threads; do with those we have
                self._threads = 1
            else:
                self._helpers.append(helper)

    def _wait_for_turn(self, turn: int) -> bool:
        with self._turns:
            while self._given != turn and not self._error:
                self._turns.wait()
            return not self._error

    def _fail(self, error: BaseException) -> None:
        with self._turns:
            self._error = self._error or error
            self._turns.notify_all()
