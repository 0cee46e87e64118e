"""Working under `ulimit -v`, and ending with one line when memory runs out."""

import errno
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module

from huffpress.runtime.resource_limits import address_space_left

SORTER = "pydivsufsort"
AMPLE = 1 << 30  # importing the sorter takes about a tenth of this
SCANT = 4 << 20  # with less left, any error is taken to mean that memory ran out
M_MMAP_THRESHOLD = -3  # from glibc's malloc.h
M_ARENA_MAX = -8


def is_short(of: int = AMPLE) -> bool:
    """Is there a limit on the address space that leaves fewer bytes than this?"""
    left = address_space_left()
    return left is not None and left < of


def is_out_of_memory(error: BaseException) -> bool:
    if isinstance(error, ImportError):  # the dynamic loader gives a message and no errno
        return "failed to map segment" in str(error)
    return isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM


def _tune_malloc(parameter: int, value: int) -> None:
    with suppress(ImportError, AttributeError):
        import ctypes

        ctypes.CDLL(None).mallopt(parameter, value)


def share_one_arena() -> None:
    """Keep glibc from setting aside 64 MiB for each thread, even the watcher of signals."""
    _tune_malloc(M_ARENA_MAX, 1)


def load_sorter() -> None:
    """Import the suffix sorter before any output is begun, or raise MemoryError.

    It imports numpy. If that runs out of memory, it may raise any error, print pages of advice,
    crash, or exit from C, where nothing is cleaned up. So a copy of the process tries first.
    That is a fork, so call this before any input is opened.
    """
    if sys.platform == "linux":  # or glibc keeps the parser's 30 MiB of tables while we sort
        _tune_malloc(M_MMAP_THRESHOLD, 4 << 20)
    if sys.platform == "win32" or not is_short():
        return
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it were ignored, there would be no status
    child = os.fork()
    if child == 0:
        status = 1
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            _margin = bytes(SCANT)
            _import_sorter()
            status = 0
        finally:
            os._exit(status)
    if os.waitpid(child, 0)[1]:
        raise MemoryError
    _import_sorter()


def _import_sorter() -> None:
    with suppress(ModuleNotFoundError):  # the method says what to do about that
        import_module(SORTER)
