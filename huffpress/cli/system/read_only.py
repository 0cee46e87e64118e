"""Removing and replacing files, also those that Windows protects because they are read-only."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def unprotected(path: str) -> Iterator[None]:
    """Lift the protection, and put it back after a failure.

    A file with other hard links keeps it, because they would lose it too.
    """
    status = os.lstat(path) if sys.platform == "win32" and os.path.lexists(path) else None
    if not status or status.st_mode & stat.S_IWRITE or status.st_nlink > 1:
        yield
        return
    os.chmod(path, stat.S_IWRITE)
    try:
        yield
    except OSError:
        os.chmod(path, stat.S_IREAD)
        raise


def remove(path: str) -> None:
    with unprotected(path):
        os.unlink(path)
