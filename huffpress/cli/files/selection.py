"""Which files a command reads (-r), and the suffix that their outputs gain or lose."""

import os
import stat
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

from huffpress.cli.args.options import SUFFIX, FileOptions
from huffpress.cli.messages import Refusal, report, say

Filter = Callable[[str, str], bool]  # is a file of this name an input, under this suffix?
TAR_ADVICE = ", or for one archive: tar -cf - FOLDER | huffpress > FOLDER.tar.huf"
FEW = 3  # so many files of a kind are named when they are passed over


class Job(NamedTuple):
    name: str  # of an input
    below: str  # its path below --output-dir


def _stem(name: str, suffix: str) -> str | None:
    """The name without the suffix, in any case. As in gzip, -S does not hide the usual one."""
    for end in suffix, SUFFIX:
        if name[-len(end) :].lower() == end.lower():
            return None if os.path.basename(stem := name[: -len(end)]) in ("", ".", "..") else stem
    return None


def has_suffix(name: str, suffix: str) -> bool:
    return _stem(name, suffix) is not None


def lacks_suffix(name: str, suffix: str) -> bool:
    return _stem(name, suffix) is None


def archive_name(name: str, suffix: str, force: bool) -> str:
    if (stem := _stem(name, suffix)) and not force:
        end = name[len(stem) :]
        raise Refusal(f"already ends in {end}; use -f to compress it again, or 'decompress'")
    return name + suffix


def original_name(name: str, suffix: str) -> str:
    if not (stem := _stem(name, suffix)):
        raise Refusal(f"unknown suffix, expected {suffix}; name the output with -o, or use -c")
    return os.path.join(".", stem) if stem == "-" else stem


def _listed(path: str) -> list[str]:
    """The names in a file, one a line. There, "-" is a file like any other."""
    with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
        if b"\0" in (text := file.read()):
            raise Refusal("is no list of names, one a line: it holds a zero byte", path)
    lines = text.splitlines() if sys.platform == "win32" else text.split(b"\n")
    return ["./-" if line == b"-" else os.fsdecode(line) for line in lines if line]


def _is_link(entry: os.DirEntry[str]) -> bool:
    if sys.platform == "win32" and entry.is_dir(follow_symlinks=False):  # a junction is a link too
        return entry.stat(follow_symlinks=False).st_reparse_tag == stat.IO_REPARSE_TAG_MOUNT_POINT
    return entry.is_symlink()


class Selection:
    """The inputs that the given names stand for. A folder that cannot be used is reported.

    Of the files in a folder, only those that are `wanted` count. One line tells of the others.
    """

    def __init__(self, given: FileOptions, wanted: Filter = lambda *_: True) -> None:
        listed = [name for path in given.filelist for name in _listed(path)]
        self.status = 0
        self.jobs: list[Job] = []
        self._passed: dict[str, list[str]] = {}  # by kind
        for name in [*given.files, *listed] if given.files or given.filelist else ["-"]:
            if name == "-" or not os.path.isdir(name):
                self.jobs.append(Job(name, os.path.basename(name)))
            elif given.recursive:
                self.jobs += (found := list(self._files_below(name, wanted, given.suffix)))
                if not found and wanted is has_suffix and not given.quiet:
                    say(f"{name}: found no archives")
            else:
                advice = TAR_ADVICE if wanted is lacks_suffix else ""
                self._fail(Refusal(f"is a folder; use -r for the files in it{advice}"), name)
        self.names = [name for name, _ in self.jobs]
        if self._passed and not given.quiet:
            say("passed over " + "; ".join(_counted(*item) for item in self._passed.items()))

    def _fail(self, error: Exception, name: str) -> None:
        report(error, name)
        self.status = 1

    def _files_below(self, folder: str, wanted: Filter, suffix: str) -> Iterator[Job]:
        waiting = [(folder, "")]
        while waiting:
            path, below = waiting.pop()
            try:
                with os.scandir(path) as listing:
                    entries = sorted(listing, key=lambda entry: entry.name)
            except OSError as error:
                self._fail(error, path)
                continue
            folders = []
            for entry in entries:
                if _is_link(entry):
                    self._passed.setdefault("link", []).append(entry.path)
                elif entry.is_dir():
                    folders.append((entry.path, below + entry.name + os.sep))
                elif not entry.is_file():
                    self._passed.setdefault("special file", []).append(entry.path)
                elif wanted(entry.name, suffix):
                    yield Job(entry.path, below + entry.name)
                else:
                    kind = "other file" if wanted is has_suffix else "archive"
                    self._passed.setdefault(kind, []).append(entry.path)
            waiting += reversed(folders)


def _counted(kind: str, names: list[str]) -> str:
    which = f" ({', '.join(names)})" if len(names) <= FEW else ""
    return f"{len(names):,} {kind}{'s' * (len(names) > 1)}{which}"
