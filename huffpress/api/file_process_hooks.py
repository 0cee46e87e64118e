"""What becomes of open writers when the process exits or forks."""

import atexit
import gc
import io
import os
import sys
from contextlib import suppress
from typing import Any

from huffpress.api.file_compressor import Draft


def _draft_beneath(file: Any) -> Any:
    while isinstance(file, io.TextIOWrapper | io.BufferedWriter):
        file = file.buffer if isinstance(file, io.TextIOWrapper) else file.raw
    draft = getattr(file, "_draft", None)
    return draft if isinstance(draft, Draft) else None


def _flush_callers_wrappers() -> list[str | None]:
    """A wrapper such as fsspec's holds data back, and Python may finalise it too late or never.

    Nothing leads from a writer to its wrapper, so look through all objects.
    """
    complaints: list[str | None] = []
    for file in gc.get_objects():
        if issubclass(type(file), (io.TextIOWrapper, io.BufferedWriter)):
            draft = _draft_beneath(file)
            if draft and file is not draft.text() and draft.may_write() and not draft.forked:
                try:
                    file.flush()
                except Exception as error:
                    draft.abandon()
                    complaints.append(draft.complaint(error))
    return complaints


class _Exit:
    """Dies when atexit lets go of its arguments, which is after the last of its functions.

    As a function of ours, this would run before those that were registered earlier, and they
    may still write, or open writers of their own.

    After a failure it must import nothing, and `warnings` would: an import can make Python
    forget that it is to die of Ctrl-C's signal.
    """

    def __del__(self) -> None:
        # The newest first, since it may be writing into an older one.
        if drafts := [draft for draft in list(Draft.held)[::-1] if not draft.forked]:
            complaints = _flush_callers_wrappers() + [draft.at_exit() for draft in drafts]
            for complaint in filter(None, complaints):
                with suppress(AttributeError, OSError, ValueError):  # no standard error
                    sys.stderr.write(f"warning: {complaint}\n")


def _after_fork() -> None:
    for draft in list(Draft.held):
        draft.after_fork()


def watch_process() -> None:
    atexit.register(id, _Exit())
    if hasattr(os, "register_at_fork"):  # this also keeps the drafts while modules are torn down
        os.register_at_fork(after_in_child=_after_fork)
