"""Messages for people: one line each, on standard error."""

import errno
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress

from huffpress.cli.system import signals
from huffpress.cli.system.descriptors import is_pipe, is_terminal
from huffpress.cli.system.memory import is_out_of_memory
from huffpress.errors import HuffpressError, MissingTreeError, NotAnArchiveError


class Refusal(Exception):
    """Something that we will not do. `name` is the file at fault, if it is not the input."""

    def __init__(self, cause: str, name: str | None = None) -> None:
        super().__init__(cause)
        self.filename = name


FAILURES = OSError, HuffpressError, Refusal, MemoryError, ImportError
STANDARD_OUTPUT = "(standard output)"
READ_BY_HUFCAT = "gzip", "bzip2", "xz", "zstd"

program = "huffpress"  # the name that begins each message


def _escape(character: str) -> str:
    if "\udc80" <= character <= "\udcff":  # a byte of a name that is not UTF-8
        return f"\\x{ord(character) - 0xDC00:02x}"
    return ascii(character)[1:-1]


def printable(text: str) -> str:
    """Spell out whatever a terminal would act on or hide."""
    return "".join(c if c.isprintable() else _escape(c) for c in text)


def shown(name: str) -> str:
    return "(standard input)" if name == "-" else printable(name) or "''"


def at_terminal() -> bool:
    return is_terminal(2)


def relay(lines: str) -> None:
    if sys.stderr:
        with suppress(OSError):
            sys.stderr.write(lines)


def say(text: str) -> None:
    relay(f"{program}: {printable(text)}\n")


def _is_broken_pipe(error: BaseException, name: str) -> bool:
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return (error.filename or name) == STANDARD_OUTPUT and is_pipe(1)  # Windows' error for it
    return isinstance(error, BrokenPipeError)


def hufcat_advice(other_format: str) -> str:
    return "; 'hufcat' reads that" if other_format in READ_BY_HUFCAT else ""


def _cause(error: BaseException) -> str:
    """What went wrong and, where a flag or a command can help, which."""
    if is_out_of_memory(error):
        return "out of memory"
    if isinstance(error, MissingTreeError):
        return f"{error}; use --tree FILE"
    if isinstance(error, NotAnArchiveError):
        if error.other_format:
            return f"{error}{hufcat_advice(error.other_format)}"
        return f"{error}; if it was one, try 'huffpress recover'"
    return getattr(error, "strerror", None) or str(error)


def report(error: BaseException, name: str) -> None:
    """Say what failed: the file that the error names, or else `name`."""
    if _is_broken_pipe(error, name):
        signals.die(signals.SIGPIPE)
    culprit = getattr(error, "filename", None)
    say(f"{shown(culprit if isinstance(culprit, str) else name)}: {_cause(error)}")


def for_each(names: Iterable[str], action: Callable[[str], object]) -> int:
    """A failure is reported and the rest go on. Return the exit status."""
    status = 0
    for name in names:
        try:
            action(name)
        except FAILURES as error:
            report(error, name)
            status = 1
    return status


def percent(part: float, whole: float) -> str:
    return f"{part / whole:.1%}" if whole else "-"
