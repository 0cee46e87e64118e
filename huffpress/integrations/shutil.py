"""Teach shutil the format "huftar" and the suffix .tar.huf."""

import os
import shutil
import tarfile
from contextlib import suppress
from importlib import import_module
from typing import Any

import huffpress


def _make(base: str, folder: str, owner: Any = None, group: Any = None, **options: Any) -> str:
    def set_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
        with suppress(ImportError, KeyError, TypeError):  # as in shutil, a name must be known
            member.uid, member.uname = import_module("pwd").getpwnam(owner).pw_uid, owner
        with suppress(ImportError, KeyError, TypeError):
            member.gid, member.gname = import_module("grp").getgrnam(group).gr_gid, group
        return member

    name = f"{base}.tar.huf"
    if not options["dry_run"]:
        os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
        with huffpress.open(name, "wb") as file, tarfile.open(name, "w", file) as tar:
            tar.add(folder, filter=set_owner)
    return name


def _unpack(name: str, folder: str, filter: Any = "data") -> None:
    if not hasattr(tarfile, "data_filter"):
        raise shutil.ReadError(f"{name}: unpacking safely needs Python 3.11.4 or later")
    with huffpress.open(name) as file, tarfile.open(name, "r:", file) as tar:
        tar.extractall(folder, filter=filter)
        file.read()  # tar stops short of the end record


def register() -> None:
    """Add the format to `make_archive` and `unpack_archive` in this process."""
    shutil.register_archive_format("huftar", _make, description="tar file compressed by huffpress")
    with suppress(shutil.RegistryError):  # on a second call
        shutil.register_unpack_format("huftar", [".tar.huf"], _unpack)
