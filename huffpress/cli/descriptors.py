"""Names that stand for open descriptors, and making the most of pipes."""

import os
import stat
import sys
from contextlib import suppress

PIPE_SIZE = 1 << 20
_STANDARD = {"/dev/stdin": 0, "/dev/stdout": 1, "/dev/stderr": 2}


def descriptor_named(path: str) -> int | None:
    """The number behind /dev/stdout or the /dev/fd/63 of `<(cmd)`. These are links, not files."""
    folder, number = os.path.split(path := os.path.normpath(path))
    if folder in ("/dev/fd", "/proc/self/fd") and number.isdecimal() and len(number) < 9:
        return int(number)
    return _STANDARD.get(path)


def widen_pipe(descriptor: int, status: os.stat_result) -> None:
    """Let a pipe hold a block, so that its two ends can work at the same time."""
    if sys.platform == "linux" and stat.S_ISFIFO(status.st_mode):
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, PIPE_SIZE)
