"""Names that stand for open descriptors, what is behind them, and larger pipes."""

import os
import stat
import sys
from contextlib import suppress

PIPE_SIZE = 1 << 20
_STANDARD = {"/dev/stdin": 0, "/dev/stdout": 1, "/dev/stderr": 2}


def descriptor_named(path: str) -> int | None:
    """The number behind /dev/stdout or the /dev/fd/63 of `<(cmd)`. These are links, not files."""
    if "/fd/" not in path and "/std" not in path:  # a quick answer for nearly every name
        return None
    path = os.path.normpath(path)
    folder, _, number = path.rpartition("/")
    if folder in ("/dev/fd", "/proc/self/fd") and number.isdecimal() and len(number) < 9:
        return int(number)
    return _STANDARD.get(path)


def is_terminal(descriptor: int) -> bool:
    if sys.platform == "win32" and os.isatty(descriptor):  # which is true of NUL too
        import msvcrt
        from ctypes import byref, c_ulong, c_void_p, windll

        handle = c_void_p(msvcrt.get_osfhandle(descriptor))
        return bool(windll.kernel32.GetConsoleMode(handle, byref(c_ulong())))
    return os.isatty(descriptor)


def is_pipe(descriptor: int) -> bool:
    mode = os.fstat(descriptor).st_mode
    return stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)


def widen_pipe(descriptor: int, status: os.stat_result) -> None:
    """Let a pipe hold a block, so that its two ends can work at the same time."""
    if sys.platform == "linux" and stat.S_ISFIFO(status.st_mode):
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, PIPE_SIZE)
