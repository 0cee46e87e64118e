"""Outputs that appear whole or not at all, and never in place of what must be kept."""

import io
import os
import stat
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from huffpress.cli.messages import STANDARD_OUTPUT, Refusal
from huffpress.cli.system.descriptors import descriptor_named, is_pipe, is_terminal, widen_pipe
from huffpress.cli.system.signals import cleanups
from huffpress.runtime.buffers import Bytes
from huffpress.runtime.sources import write_all

EXISTS = "already exists; use -f to replace it"
APPEARED = "appeared during this run, perhaps as another input's output, so it is not replaced"
IS_INPUT = "is also an input; choose another output"
IS_OUTPUT = "was just written from another input; choose another output"
_HOLD_DATA = stat.S_IFREG, stat.S_IFIFO, stat.S_IFBLK
_WRITE = os.O_WRONLY | getattr(os, "O_BINARY", 0) | getattr(os, "O_NOCTTY", 0)
_CREATE = _WRITE | os.O_CREAT | os.O_EXCL


Identity = tuple[int, int]  # a file's device and inode. The inode is 0 where there are none.


def identity_of(status: os.stat_result) -> Identity:
    return status.st_dev, status.st_ino


class Guard:
    """The files that this run must not write to, even with -f, under whatever name."""

    def __init__(self, inputs: Iterable[str | None] = ()) -> None:
        self._reasons: dict[Identity, str] = {}
        for name in filter(None, inputs):
            with suppress(OSError):  # reported when the input is opened
                status = os.stat(0 if name == "-" else name)
                if stat.S_IFMT(status.st_mode) in _HOLD_DATA:
                    self.add(identity_of(status), IS_INPUT)

    def add(self, identity: Identity, reason: str) -> None:
        self._reasons[identity] = reason

    def check(self, status: os.stat_result, name: str) -> None:
        reason = self._reasons.get(identity_of(status))
        if reason and status.st_ino:
            raise Refusal(reason, name)


@dataclass(eq=False)
class Output:
    """A context in which to write to a path, or to standard output for "-".

    A file is written under a private name and moved into place when the context ends well.
    Anything else (a pipe, a device, a descriptor) is just written to. With `sync`, a file's data
    is on disk before it is moved.
    """

    path: str
    guard: Guard
    force: bool = False
    like: os.stat_result | None = None  # the file whose metadata it gets
    sync: bool = False
    if_exists: str = EXISTS  # why a file that is in the way is kept, without `force`

    def __enter__(self) -> Self:
        self.name = STANDARD_OUTPUT if self.path == "-" else self.path
        self.size = 0
        self.is_file = False
        self._write: Callable[[io.FileIO, Bytes], None] = write_all
        try:
            self._file = self._open()
        except OSError as error:
            raise self._named(error) from None
        return self

    def allow_holes(self) -> None:
        """From now on, write long runs of zeros as holes, if that is safe for this output."""
        from huffpress.cli.files.sparse import can_have_holes, write_with_holes

        if can_have_holes(self._file.fileno()):
            self._write = write_with_holes

    def _named(self, error: OSError) -> OSError:
        error.filename = self.name
        return error

    def _open(self) -> io.FileIO:
        descriptor = 1 if self.path == "-" else descriptor_named(self.path)
        if descriptor is not None:
            status = os.fstat(descriptor)
            self.guard.check(status, self.name)
            widen_pipe(descriptor, status)
            return io.FileIO(descriptor, "w", closefd=False)

        with suppress(FileNotFoundError):  # any other error, such as a long name, shows now
            os.lstat(self.path)
            if os.path.exists(self.path):
                status = os.stat(self.path)
                self.guard.check(status, self.name)
                if stat.S_ISDIR(status.st_mode):
                    raise Refusal("is a folder; the output needs a file name", self.name)
                if stat.S_ISBLK(status.st_mode) and not self.force:
                    raise Refusal("is a disk; use -f to write over it", self.name)
                if not stat.S_ISREG(status.st_mode):
                    return io.FileIO(os.open(self.path, _WRITE), "w")
            if not self.force:
                raise Refusal(self.if_exists, self.name)

        folder = self.path.removesuffix(os.path.basename(self.path))
        self._temporary = f"{folder}.huffpress-{os.urandom(6).hex()}"
        self.is_file = True
        cleanups.add(self._remove_temporary)  # before the file is made, so that there is no gap
        try:
            return io.FileIO(os.open(self._temporary, _CREATE, 0o600), "w")
        except OSError:
            cleanups.remove(self._remove_temporary)
            raise

    def _remove_temporary(self) -> None:
        with suppress(OSError):
            if sys.platform == "win32" and hasattr(self, "_file"):  # which removes no open file
                self._file.close()
            despite_protection(os.unlink, self._temporary)

    def isatty(self) -> bool:
        return not self.is_file and is_terminal(self._file.fileno())

    def may_reach_screen(self) -> bool:
        """A pipe may end in a pager. A bar or a line of ours would then land amid the data."""
        return self.isatty() or is_pipe(self._file.fileno())

    def write(self, data: Bytes) -> None:
        try:
            self._write(self._file, data)
        except OSError as error:
            raise self._named(error) from None
        self.size += len(data)

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        try:
            if not kind:
                self._commit()
        except OSError as error:
            raise self._named(error) from None
        finally:
            with suppress(OSError):
                self._file.close()
            if self.is_file:
                self._remove_temporary()
                cleanups.remove(self._remove_temporary)

    def _commit(self) -> None:
        if not self.is_file:
            self._file.close()
            return
        descriptor = self._file.fileno()
        status = os.fstat(descriptor)
        if os.name == "posix":
            _set_metadata(descriptor, status, self.like)
        if self.sync:
            sync_to_disk(descriptor)
        self._file.close()  # a network file system may report a failed write only now
        if os.name != "posix":  # where this goes by name, and closing may set the time again
            _set_metadata(self._temporary, status, self.like)
        if self.force:
            despite_protection(lambda path: os.replace(self._temporary, path), self.path)
        else:
            try:
                _move_without_replacing(self._temporary, self.path)
            except FileExistsError:
                raise Refusal(self.if_exists, self.path) from None
        self.guard.add(identity_of(status), IS_OUTPUT)


def _set_metadata(file: int | str, status: os.stat_result, like: os.stat_result | None) -> None:
    """Copy owner, mode and times as far as the system allows, or else follow the umask."""
    if like is None:
        umask = os.umask(0o077)  # it can be read only by setting it
        os.umask(umask)
        mode = 0o666 & ~umask
    else:
        mode = stat.S_IMODE(like.st_mode)
        if sys.platform != "win32" and status.st_gid != like.st_gid:
            try:
                os.chown(file, -1, like.st_gid)
            except OSError:  # our own group must get no more than everyone had
                denied_to_others = ~mode & stat.S_IRWXO
                mode &= ~(stat.S_ISGID | denied_to_others << 3)
        if sys.platform != "win32" and status.st_uid != like.st_uid:
            try:
                os.chown(file, like.st_uid, -1)
            except OSError:
                mode &= ~stat.S_ISUID
        with suppress(OSError):
            os.utime(file, ns=(like.st_atime_ns, like.st_mtime_ns))
    with suppress(OSError):  # FAT has no modes; elsewhere the file stays private
        os.chmod(file, mode)


def _move_without_replacing(temporary: str, path: str) -> None:
    """Raises FileExistsError if the name is taken."""
    if sys.platform == "win32":  # where renaming never replaces
        os.rename(temporary, path)
        return
    try:
        os.link(temporary, path)
    except OSError:  # perhaps no hard links here: claim the name, then replace our own claim
        os.close(os.open(path, _CREATE, 0o600))
        os.replace(temporary, path)


def sync_to_disk(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # where fsync stops at the drive's cache
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


def despite_protection(action: Callable[[str], None], path: str) -> None:
    """Let Windows remove or replace a read-only file, and protect it again after a failure.

    A file with other hard links keeps its protection, because they would lose it too.
    """
    status = os.lstat(path) if sys.platform == "win32" and os.path.lexists(path) else None
    if not status or status.st_mode & stat.S_IWRITE or status.st_nlink > 1:
        action(path)
        return
    os.chmod(path, stat.S_IWRITE)
    try:
        action(path)
    except OSError:
        os.chmod(path, stat.S_IREAD)
        raise
