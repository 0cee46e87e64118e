"""--rm: an input goes only once its output would outlast a power cut."""

import os
import sys

from huffpress.cli.files.inputs import Input
from huffpress.cli.files.outputs import Guard, Output, remove, sync_folder
from huffpress.cli.messages import Refusal


def _version(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _status_of(name: str) -> os.stat_result:
    if sys.platform == "win32":  # where lstat and fstat mean different things by st_ctime
        with open(name, "rb") as file:
            return os.fstat(file.fileno())
    return os.lstat(name)


def remove_input(source: Input, output: Output, parents: list[str], guard: Guard) -> str | None:
    """Return a warning, if there is one.

    `parents` are folders in which new ones were made. They are synced too, and then forgotten.
    """
    if not output.is_file or not source.is_file or os.path.islink(source.name):
        why = "kept, because --rm needs a regular file at both ends"
        return None if source.name == "-" else why
    for folder in *parents, os.path.dirname(output.name):
        try:
            sync_folder(folder or ".")
        except OSError as error:
            raise Refusal(
                f"kept beside {output.name}, because the folder '{folder or '.'}' "
                f"could not be synced: {error.strerror}"
            ) from None
    parents.clear()
    if _version(_status_of(source.name)) != _version(source.status):
        raise Refusal("changed while it was read, so it is kept")
    try:
        remove(source.name)
    except OSError as error:
        raise Refusal(
            f"kept beside {output.name}, because it could not be removed: {error.strerror}"
        ) from None
    if (nothers := source.status.st_nlink - 1) > 0:
        links = "1 other hard link" if nothers == 1 else f"{nothers} other hard links"
        return f"removed, but its data stays on disk under {links}"
    guard.forget(source.status)
    return None
