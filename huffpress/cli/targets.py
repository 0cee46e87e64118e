"""Which files a batch reads, and what their outputs are called."""

import os
from collections.abc import Callable, Iterator

from huffpress.cli.messages import Refusal

SUFFIX = ".huf"


def has_suffix(name: str) -> bool:
    base = os.path.basename(name)
    return base.lower().endswith(SUFFIX) and base[: -len(SUFFIX)] not in ("", ".", "..")


def archive_name(name: str, force: bool) -> str:
    if has_suffix(name) and not force:
        raise Refusal(f"already ends in {SUFFIX}; use -f to compress it again, or 'decompress'")
    return name + SUFFIX


def original_name(name: str) -> str:
    if not has_suffix(name):
        raise Refusal(f"unknown suffix, expected {SUFFIX}; name the output with -o, or use -c")
    return name[: -len(SUFFIX)]


def files_below(folder: str, on_error: Callable[[OSError, str], None]) -> Iterator[tuple[str, str]]:
    """Yield (path, path below the folder) for each regular file, following no links."""
    waiting = [(folder, "")]
    while waiting:
        path, below = waiting.pop()
        try:
            with os.scandir(path) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            on_error(error, path)
            continue
        for entry in entries:
            if entry.is_file(follow_symlinks=False):
                yield entry.path, below + entry.name
        folders = (entry for entry in reversed(entries) if entry.is_dir(follow_symlinks=False))
        waiting += ((entry.path, below + entry.name + os.sep) for entry in folders)
