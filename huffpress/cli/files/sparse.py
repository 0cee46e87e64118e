"""Sparse files: writing long runs of zeros as holes, which take no room on disk."""

import io
import os
import stat
import sys
from collections.abc import Iterator

from huffpress.runtime.buffers import Bytes
from huffpress.runtime.sources import write_all

PAGE = 4096  # the unit in which most file systems give out room
STRETCH = 8 * PAGE  # any run of twice this holds a whole stretch, and so is found
_is_zeros = bytes(STRETCH).startswith  # compares in place, and stops at the first difference


def can_have_holes(descriptor: int) -> bool:
    """Only a regular file can, and not in append mode, where a write ignores the position."""
    if sys.platform == "win32":  # fills a gap with real zeros
        return False
    import fcntl

    appends = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND
    return stat.S_ISREG(os.fstat(descriptor).st_mode) and not appends


def zero_runs(data: memoryview, position: int) -> Iterator[tuple[int, int]]:
    """The long runs of zeros in data, cut to the pages of a file that gets it at this position.

    Ordinary data costs a look at one byte of each stretch.
    """
    first = -position % STRETCH
    samples = bytes(data[first::STRETCH])
    end = 0  # of the last run
    for index, sample in enumerate(samples):
        if sample:
            continue
        start = first + index * STRETCH
        if start < end or not _is_zeros(data[start : start + STRETCH]):
            continue
        end = start + STRETCH
        while start > 0 and _is_zeros(data[max(start - PAGE, 0) : start]):
            start -= PAGE
        for step in STRETCH, PAGE:
            while end < len(data) and _is_zeros(data[end : end + step]):
                end += step
        yield max(start, 0), min(end, len(data))


def _add_hole(file: io.FileIO, size: int) -> bool:
    """Lengthen the file by a hole, if that can be done. Older data must be written over."""
    position = file.tell()
    if os.fstat(file.fileno()).st_size > position:
        return False
    try:
        file.truncate(position + size)
    except OSError:  # if it matters, writing the zeros will fail too
        return False
    file.seek(position + size)
    return True


def write_with_holes(file: io.FileIO, data: Bytes) -> None:
    """Leave the file with the same bytes, size and position as a plain write would."""
    view = memoryview(data)
    done = 0
    for start, end in zero_runs(view, file.tell()):
        write_all(file, view[done:start])
        done = end if _add_hole(file, end - start) else start
    write_all(file, view[done:])
