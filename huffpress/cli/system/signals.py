"""Leave no temporary file behind when a signal ends the process."""

import os
import signal
import sys
import time
from _thread import get_ident, start_new_thread
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

FATAL = "SIGINT", "SIGTERM", "SIGHUP", "SIGPIPE", "SIGQUIT", "SIGXCPU", "SIGBREAK"
HIGH_DESCRIPTOR = 100  # a low one could pass for a closed stdin or for a user's /dev/fd/3
CONTROL_C_EXIT = 0xC000013A - (1 << 32)  # the status by which Windows' shells know a Ctrl-C
SIGPIPE = getattr(signal, "SIGPIPE", 13)  # Windows has none, but ends with the same status

cleanups: set[Callable[[], None]] = set()  # each removes a temporary file, and never raises
_watcher_is_due = False


def die(number: int, _frame: object = None) -> NoReturn:
    """End by the signal itself, so that the shell sees why."""
    for cleanup in list(cleanups):
        cleanup()
    if sys.platform == "win32":
        os._exit(128 + SIGPIPE if number == SIGPIPE else CONTROL_C_EXIT)
    # `timeout` sends its signal twice. If the second is caught just as the handler goes, Python
    # prints that it was "ignored due to race condition". Blocking it would cover this thread only.
    sys.unraisablehook = lambda _: None
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)


def install() -> None:
    """Set the handlers. The watcher, which is a thread, waits for `start_watcher`."""
    global _watcher_is_due
    for name in FATAL:
        number = getattr(signal, name, None)
        # Respect nohup. SIGPIPE is ignored only because Python has made it so.
        if number and (name == "SIGPIPE" or signal.getsignal(number) != signal.SIG_IGN):
            signal.signal(number, die)
    _watcher_is_due = True
    if sys.platform == "win32":  # where nothing forks
        start_watcher()


def start_watcher() -> None:
    """Call this after the last fork, and before work that may wait. Only the first call counts."""
    global _watcher_is_due
    if _watcher_is_due:
        _watcher_is_due = False
        with suppress(OSError, RuntimeError):  # short of descriptors or of threads
            _watch()


def forget_parent() -> None:
    """In a forked process: the cleanups are the parent's, and so is the watcher."""
    global _watcher_is_due
    _watcher_is_due = False
    cleanups.clear()


def _watch() -> None:
    """Make sure that a signal gets its handler run.

    Python runs handlers in the main thread, between bytecodes. A signal that goes to another
    thread, or comes just before the main one waits for a pipe, would wait as long as it does.
    """
    if sys.platform == "win32":  # where no signal ends a wait, so the watcher ends the process
        reader, writer = os.pipe()
        signal.set_wakeup_fd(writer)
        start_new_thread(lambda: die(os.read(reader, 1)[0]), ())
        return
    import fcntl

    ends = os.pipe()
    with open(ends[0], "rb"), open(ends[1], "wb"):
        reader, writer = (fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, HIGH_DESCRIPTOR) for end in ends)
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    start_new_thread(_repeat_signals, (reader, get_ident()))


def _repeat_signals(reader: int, main_thread: int) -> None:
    """Each repeat shows up in the pipe too, so this goes on until the process has ended."""
    assert sys.platform != "win32"
    while number := os.read(reader, 1):
        time.sleep(0.05)
        signal.pthread_kill(main_thread, number[0])
