"""Work on blocks in parallel and hand them on in order."""

from _thread import allocate_lock, start_new_thread
from collections.abc import Callable
from queue import SimpleQueue
from typing import Generic, TypeVar, cast

from huffpress.runtime.buffers import Buffers
from huffpress.runtime.resource_limits import default_threads

R = TypeVar("R")
Task = tuple[int, Callable[[], R]]  # the size of a block, and the work on it
Take = Callable[[Buffers], Task[R] | None]  # gives the next task, if there is one

WORTH_A_THREAD = 1 << 18  # bytes


def check_threads(threads: int | None) -> None:
    if threads is not None and threads < 0:
        raise ValueError(f"threads must not be negative, but is {threads}")


class OrderedPool(Generic[R]):
    """Each thread takes a task, works on it, and gives whatever results are next in turn.

    A task holds a set of buffers until its result has been given, and there are fewer than
    two sets a thread, so memory stays bounded however slow the other end is. An error waits
    for its turn too: all results before it are given, and none after it.

    The caller is one of the threads. Others start as large blocks turn up, to `threads` in
    all (None or 0: what the machine can afford).
    """

    def __init__(self, take: Take[R], give: Callable[[R], object], threads: int | None) -> None:
        self._take, self._give, self._threads = take, give, threads
        self._nhelpers = 0
        self._ended: SimpleQueue[None] = SimpleQueue()
        self._free: SimpleQueue[Buffers | None] = SimpleQueue()  # None says stop
        self._taking, self._giving = allocate_lock(), allocate_lock()
        self._taken = self._given = 0
        self._exhausted = False
        self._done: dict[int, tuple[R | Exception, Buffers]] = {}
        self._error: BaseException | None = None

    def run(self, buffers: Buffers, *, may_stall: bool = False) -> None:
        """Do all tasks. On return or error no helper is at work any more, with one exception:
        if taking a task `may_stall`, as on a pipe, an error does not wait for the helpers."""
        self._free.put(buffers)
        self._serve()
        try:
            while not self._error and self._given < self._taken:
                self._free.get()  # each result that is given frees a set
        except BaseException as error:
            self._fail(error)
        self._free.put(None)
        if self._error and (may_stall or not isinstance(self._error, Exception)):
            raise self._error  # nor does a signal wait: a helper may be stuck writing
        while self._nhelpers:
            self._ended.get()
            self._nhelpers -= 1
        del self._take, self._give  # lets go of the caller's buffers before the last helper does
        self._done.clear()
        try:
            if self._error:
                raise self._error
        finally:
            self._error = None  # its traceback leads back here

    def _serve(self) -> None:
        try:
            buffers = self._free.get()
            while buffers and not self._error and self._work(buffers):
                self._give_what_is_due()
                buffers = self._free.get()
            self._free.put(buffers)  # the next thread in line wakes and stops too
        except BaseException as error:
            self._fail(error)

    def _work(self, buffers: Buffers) -> bool:
        """Do one task, if there is one."""
        with self._taking:
            if self._exhausted:
                return False
            turn = self._taken
            try:
                task = self._take(buffers)
            except Exception as error:
                task = None
                self._done[turn] = error, buffers
                self._taken += 1
            if not task:
                self._exhausted = True
                return self._taken > turn
            self._taken += 1
            self._add_helper(task[0], buffers)
        try:
            self._done[turn] = task[1](), buffers
        except Exception as error:
            self._done[turn] = error, buffers
        return True

    def _give_what_is_due(self) -> None:
        # Whoever holds the lock looks again after releasing it, so no result is overlooked.
        while self._given in self._done and not self._error and self._giving.acquire(False):
            try:
                outcome, buffers = self._done.pop(self._given, (None, None))
                if isinstance(outcome, Exception):
                    self._fail(outcome)
                elif buffers:
                    self._give(cast(R, outcome))
                    del outcome  # its memory can be reused only if nothing refers to it
                    self._given += 1
                    self._free.put(buffers)
            finally:
                self._giving.release()

    def _add_helper(self, block_size: int, like: Buffers) -> None:
        if block_size < WORTH_A_THREAD:
            return
        self._threads = self._threads or default_threads(block_size)
        if self._nhelpers + 1 < self._threads:
            try:
                # threading.Thread would hold us up until it runs: half the time of a block.
                start_new_thread(self._help, ())
            except RuntimeError:  # the system has no more threads; do with those we have
                self._threads = 1
                return
            self._nhelpers += 1
            self._free.put(Buffers(like.allocate))
            self._free.put(Buffers(like.allocate))

    def _help(self) -> None:
        self._serve()
        self._ended.put(None)

    def _fail(self, error: BaseException) -> None:
        self._error = self._error or error
        self._free.put(None)
