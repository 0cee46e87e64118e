"""Leave no temporary file behind when a signal ends the process."""

import os
import signal
from contextlib import suppress
from typing import NoReturn

FATAL = "SIGINT", "SIGTERM", "SIGHUP", "SIGPIPE", "SIGQUIT", "SIGXCPU"

# A name goes in before its file is made and out after it is gone, so there is no gap.
temporary_files: set[str] = set()


def die(number: int, _frame: object = None) -> NoReturn:
    """End by the signal itself, so that the shell sees why."""
    for path in temporary_files:
        with suppress(OSError):
            os.unlink(path)
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)


def die_of_broken_pipe() -> None:
    if hasattr(signal, "SIGPIPE"):
        die(signal.SIGPIPE)


def install() -> None:
    for name in FATAL:
        number = getattr(signal, name, None)
        # Respect nohup. SIGPIPE is ignored only because Python has made it so.
        if number and (name == "SIGPIPE" or signal.getsignal(number) != signal.SIG_IGN):
            signal.signal(number, die)
