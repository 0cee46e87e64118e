"""Which files a command reads (-r), and the suffix that their outputs gain or lose."""

import os
import stat
import sys
from collections.abc import Callable, Iterator, Sequence

from huffpress.cli.messages import Refusal, report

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


def _is_real_folder(entry: os.DirEntry[str]) -> bool:
    is_folder = entry.is_dir(follow_symlinks=False)
    if sys.platform == "win32" and is_folder:  # a junction is a link too
        return entry.stat(follow_symlinks=False).st_reparse_tag != stat.IO_REPARSE_TAG_MOUNT_POINT
    return is_folder


class Selection:
    """The inputs that these names stand for. A folder that cannot be used is reported.

    Of the files in a folder, only those that are `wanted` count.
    """

    def __init__(
        self, names: Sequence[str], recursive: bool, wanted: Callable[[str], bool] = bool
    ) -> None:
        self.status = 0
        self.jobs: list[tuple[str, str]] = []  # each input, with its name below --output-dir
        for name in names or ["-"]:
            if name == "-" or not os.path.isdir(name):
                self.jobs.append((name, os.path.basename(name)))
            elif recursive:
                self.jobs += (job for job in self._files_below(name) if wanted(job[0]))
            else:
                self._fail(Refusal("is a folder; use -r for the files in it"), name)
        self.names = [name for name, _ in self.jobs]

    def _fail(self, error: Exception, name: str) -> None:
        report(error, name)
        self.status = 1

    def _files_below(self, folder: str) -> Iterator[tuple[str, str]]:
        """Yield (path, path below the folder) for each regular file, following no links."""
        waiting = [(folder, "")]
        while waiting:
            path, below = waiting.pop()
            try:
                with os.scandir(path) as listing:
                    entries = sorted(listing, key=lambda entry: entry.name)
            except OSError as error:
                self._fail(error, path)
                continue
            for entry in entries:
                if entry.is_file(follow_symlinks=False):
                    yield entry.path, below + entry.name
            folders = (entry for entry in reversed(entries) if _is_real_folder(entry))
            waiting += ((entry.path, below + entry.name + os.sep) for entry in folders)
