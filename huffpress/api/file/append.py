"""Whether a reader will get as far as an append, told from a bounded part of the file."""

from itertools import islice
from typing import Any

from huffpress.archive.bisection import archive_before
from huffpress.archive.parser import entries
from huffpress.errors import HuffpressError
from huffpress.runtime.sources import StreamSource

HEADERS_READ = 32  # some 10 microseconds each; beyond them, only the end of the file counts


def is_reachable(file: Any, start: int) -> bool:
    """Is the archive that begins at `start` preceded by whole archives only?"""
    source = StreamSource(file)
    try:
        if any(entry.position == start for entry in islice(entries(source), HEADERS_READ)):
            return True
    except HuffpressError:
        return False
    return archive_before(source, start) is not None
