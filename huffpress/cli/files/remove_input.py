"""--synchronous and --rm: an input goes only once its output would outlast a power cut."""

import errno
import os
import sys
from operator import attrgetter

from huffpress.cli.files.inputs import Input
from huffpress.cli.files.outputs import Output, despite_protection, sync_to_disk
from huffpress.cli.messages import Refusal

_version = attrgetter("st_dev", "st_ino", "st_size", "st_mtime_ns", "st_ctime_ns")


def _status_of(name: str) -> os.stat_result:
    if sys.platform == "win32":  # where lstat and fstat mean different things by st_ctime
        with open(name, "rb") as file:
            return os.fstat(file.fileno())
    return os.lstat(name)


def sync_folders(output: Output, parents: list[str]) -> None:
    """`parents` are folders in which new ones were made. They are synced too, and forgotten."""
    if os.name != "posix":  # Windows cannot open a folder
        return
    for folder in *parents, os.path.dirname(output.name):
        try:
            descriptor = os.open(folder or ".", os.O_RDONLY)
            try:
                sync_to_disk(descriptor)
            finally:
                os.close(descriptor)
        except OSError as error:
            if error.errno != errno.EINVAL:  # some file systems have no such operation
                cause = f"the folder '{folder or '.'}' could not be synced"
                raise _kept(output, cause, error) from None
    parents.clear()


def _kept(output: Output, cause: str, error: OSError) -> Refusal:
    return Refusal(f"kept beside {output.name}, because {cause}: {error.strerror}")


def remove_input(source: Input, output: Output) -> str | None:
    """Return a warning, if there is one."""
    if not output.is_file or not source.is_file or os.path.islink(source.name):
        why = "kept, because --rm needs a regular file at both ends"
        return None if source.name == "-" else why
    if _version(_status_of(source.name)) != _version(source.status):
        raise Refusal("changed while it was read, so it is kept")
    try:
        despite_protection(os.unlink, source.name)
    except OSError as error:
        raise _kept(output, "it could not be removed", error) from None
    nothers = source.status.st_nlink - 1
    if nothers > 0:
        links = "1 other hard link" if nothers == 1 else f"{nothers} other hard links"
        return f"removed, but its data stays on disk under {links}"
    return None
