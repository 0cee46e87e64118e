"""Which files a command reads (-r), and the suffix that their outputs gain or lose."""

import os
import stat
import sys
from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import NamedTuple

from huffpress.cli.args.options import SUFFIX, FileOptions
from huffpress.cli.files.filelist import listed_names
from huffpress.cli.files.outputs import IS_INPUT, Guard, Identity, identity_of
from huffpress.cli.messages import Refusal, report, say

Filter = Callable[[str, str], bool]  # is a file of this name an input, under this suffix?
TAR_ADVICE = ", or for one archive: tar -cf - FOLDER | huffpress > FOLDER.tar.huf"
# The suffixes of other compressors, and what takes the place of each in the contents' name.
OTHER_SUFFIXES = dict.fromkeys([".gz", ".bz2", ".xz", ".zst"], "")
OTHER_SUFFIXES |= dict.fromkeys([".tgz", ".tbz", ".tbz2", ".txz", ".tzst"], ".tar")
FEW = 3  # so many files of a kind are named when they are passed over


class RegularFile(NamedTuple):
    """What planning needs of a file's status, which is read once for all of it."""

    identity: Identity
    size: int
    nlinks: int


class Job(NamedTuple):
    name: str  # of an input
    below: str  # its path below --output-dir
    file: RegularFile | None  # None for any other input, such as a link, a pipe or a missing file


def _job(name: str, below: str) -> Job:
    try:
        status = os.lstat(name)
    except OSError:  # reported when the input is opened
        return Job(name, below, None)
    if name == "-" or not stat.S_ISREG(status.st_mode):
        return Job(name, below, None)
    return Job(name, below, RegularFile(identity_of(status), status.st_size, status.st_nlink))


def _without(name: str, end: str) -> str | None:
    """The name without this end, in any case, if it has the end and a file's name remains."""
    if name[-len(end) :].lower() != end.lower():
        return None
    stem = name[: -len(end)]
    return None if os.path.basename(stem) in ("", ".", "..") else stem


def _stem(name: str, suffix: str) -> str | None:
    """The name without the suffix. As in gzip, -S does not hide the usual one."""
    stem = _without(name, suffix)
    return stem if stem or suffix == SUFFIX else _without(name, SUFFIX)


def unpacked_name(name: str) -> str | None:
    """The x of x.gz and the x.tar of x.tgz. None if the name has no other compressor's suffix."""
    for end, replacement in OTHER_SUFFIXES.items():
        if stem := _without(name, end):
            return stem + replacement
    return None


def any_name(name: str, suffix: str) -> bool:
    return True


def has_suffix(name: str, suffix: str) -> bool:
    return _stem(name, suffix) is not None


def lacks_suffix(name: str, suffix: str) -> bool:
    return _stem(name, suffix) is None


def archive_name(name: str, suffix: str, force: bool) -> str:
    stem = _stem(name, suffix)
    if stem and not force:
        end = name[len(stem) :]
        raise Refusal(f"already ends in {end}; use -f to compress it again, or 'decompress'")
    return name + suffix


def original_name(name: str, suffix: str) -> str:
    stem = _stem(name, suffix)
    if not stem:
        raise Refusal(f"unknown suffix, expected {suffix}; name the output with -o, or use -c")
    return os.path.join(".", stem) if stem == "-" else stem


def _is_link(entry: os.DirEntry[str]) -> bool:
    if sys.platform == "win32" and entry.is_dir(follow_symlinks=False):  # a junction is a link too
        return entry.stat(follow_symlinks=False).st_reparse_tag == stat.IO_REPARSE_TAG_MOUNT_POINT
    return entry.is_symlink()


class Selection:
    """The inputs that the given names stand for. A folder that cannot be used is reported.

    Of the files in a folder, only those that are `wanted` count. One line tells of the others.
    """

    def __init__(self, given: FileOptions, wanted: Filter = any_name) -> None:
        listed = [name for path in given.filelist for name in listed_names(path)]
        self.status = 0
        self.jobs: list[Job] = []
        self._passed: dict[str, list[str]] = {}  # by kind
        for name in [*given.files, *listed] if given.files or given.filelist else ["-"]:
            if name == "-" or not os.path.isdir(name):
                self.jobs.append(_job(name, os.path.basename(name)))
            elif given.recursive:
                found = list(self._files_below(name, wanted, given.suffix))
                self.jobs += found
                if not found and wanted is has_suffix and not given.quiet:
                    say(f"{name}: found no archives")
            else:
                advice = TAR_ADVICE if wanted is lacks_suffix else ""
                self._fail(Refusal(f"is a folder; use -r for the files in it{advice}"), name)
        self.names = [job.name for job in self.jobs]
        if self._passed and not given.quiet:
            say("passed over " + "; ".join(_counted(*item) for item in self._passed.items()))

    def guard(self, *others: str | None) -> Guard:
        """A guard for the inputs, and for these other files that the command reads."""
        guard = Guard([*others, *(job.name for job in self.jobs if not job.file)])
        for job in self.jobs:
            if job.file:
                guard.add(job.file.identity, IS_INPUT)
        return guard

    def _fail(self, error: Exception, name: str) -> None:
        report(error, name)
        self.status = 1

    def _files_below(self, folder: str, wanted: Filter, suffix: str) -> Iterator[Job]:
        waiting = [(folder, "")]
        while waiting:
            path, below = waiting.pop()
            try:
                with os.scandir(path) as listing:
                    entries = sorted(listing, key=attrgetter("name"))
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
                    yield _job(entry.path, below + entry.name)
                else:
                    kind = "other file" if wanted is has_suffix else "archive"
                    self._passed.setdefault(kind, []).append(entry.path)
            waiting += reversed(folders)


def _counted(kind: str, names: list[str]) -> str:
    which = f" ({', '.join(names)})" if len(names) <= FEW else ""
    plural = "s" if len(names) > 1 else ""
    return f"{len(names):,} {kind}{plural}{which}"
