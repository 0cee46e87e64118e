"""What becomes of open writers when the process exits or forks."""

import atexit
import gc
import os
import sys
from collections import defaultdict
from contextlib import suppress
from io import BufferedWriter, TextIOWrapper
from itertools import chain
from threading import RLock, get_ident
from typing import Any

from huffpress.api.file.guards.guarded_writer import GuardedWriter

EXIT_PATIENCE = 10  # seconds that the exit waits for a daemon thread to finish a write


def _wrappers(kind: type, files: list[Any]) -> list[Any]:
    """A wrapper such as fsspec's holds data back, and only the garbage collector knows of it."""
    found = gc.get_referrers(*files) if files else []
    return [each for each in found if issubclass(type(each), kind)]


def _open_files() -> list[Any]:
    references = chain.from_iterable(list(GuardedWriter.held.values()))
    files = (reference() for reference in references)
    return [file for file in files if file is not None]


def _text_wrappers() -> dict[Any, set[TextIOWrapper]]:
    """The text wrappers around open files, by their GuardedWriter."""
    files, found = _open_files(), defaultdict(set)
    for file in files + _wrappers(TextIOWrapper, files):
        if isinstance(file, TextIOWrapper):
            found[getattr(file.buffer, "_guarded", None)].add(file)
    return found


def _flush_buffered_wrappers() -> None:
    buffered = _wrappers(BufferedWriter, _open_files())
    for wrapper in _wrappers(TextIOWrapper, buffered) + buffered:
        try:
            wrapper.flush()
        except Exception as error:
            _print_warning(f"huffpress could not flush {wrapper!r}: {error}")


class _Exit:
    """Is finalised when atexit drops its arguments, which is after its last function has run.

    As a function of ours, this would run before those that were registered earlier, and they
    may still write, or open writers of their own.
    """

    def __del__(self) -> None:
        owns_a_writer = any(writer.role == "owner" for writer in list(GuardedWriter.held))
        if sys._getframe().f_back and not owns_a_writer:
            return  # no exit: from Python 3.13, multiprocessing clears atexit in a new child
        if GuardedWriter.held:
            gc.unfreeze()  # frozen objects are hidden
        _flush_buffered_wrappers()  # before we hold a lock that their threads may be waiting for
        wrappers = _text_wrappers()
        for writer in list(GuardedWriter.held)[::-1]:  # it may be writing into an older one
            writer.sink.report = _print_warning
            writer.leave(_stop(writer, wrappers[writer]))


def _stop(writer: GuardedWriter, wrappers: set[TextIOWrapper]) -> object:
    """Gather the last data. Return the reason, if any, why the archive must have no end."""
    # The lock is never given back: a daemon thread would be stopped in mid-block.
    if not writer.plain.lock.acquire(timeout=EXIT_PATIENCE):
        writer.plain.lock = RLock()
        return "another thread is still writing"
    try:
        writer.take_text(*wrappers)
    except Exception as error:
        return error
    if writer.with_thread in sys._current_frames().keys() - {get_ident()}:
        return "a daemon thread is still inside its with block"
    return None


def _print_warning(message: str) -> None:
    """Not by `warnings`: that imports modules, and an import at exit can reset Python's note that
    it must end by SIGINT."""
    with suppress(AttributeError, OSError, ValueError):  # no standard error
        sys.stderr.write(f"warning: {message}\n")


def _before_fork() -> None:
    """Empty the buffered wrappers, or the child would write their data a second time.

    With other threads it is left undone, since one of them could block the flush.
    """
    if len(sys._current_frames()) == 1:
        _flush_buffered_wrappers()


def _after_fork() -> None:
    wrappers = _text_wrappers()
    for writer in list(GuardedWriter.held):
        writer.plain.lock, writer.with_thread = RLock(), None  # other threads are gone
        with suppress(Exception):  # the parent has the same text, and will meet the same error
            writer.take_text(*wrappers[writer])
        writer.handle("fork")


def watch_process() -> None:
    atexit.register(id, _Exit())
    if hasattr(os, "register_at_fork"):  # this also keeps `held` while modules are torn down
        os.register_at_fork(before=_before_fork, after_in_child=_after_fork)
