"""Teach shutil the format "huftar" and the suffix .tar.huf."""

import os
import shutil
import sys
import tarfile
from contextlib import suppress
from importlib import import_module
from typing import Any

import huffpress
from huffpress.errors import HuffpressError


class UnpackError(HuffpressError, shutil.ReadError):
    """The file is no sound archive. shutil's own formats raise ReadError for that."""


class _TarError(UnpackError, tarfile.ReadError):
    """The archive is sound, but holds no sound tar file."""


def _make(
    base_name: str,
    base_dir: str,
    *,
    owner: Any = None,
    group: Any = None,
    dry_run: bool = False,
    logger: Any = None,
    root_dir: Any = None,
) -> str:
    def set_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
        with suppress(ImportError, KeyError, TypeError):  # as in shutil, a name must be known
            member.uid, member.uname = import_module("pwd").getpwnam(owner).pw_uid, owner
        with suppress(ImportError, KeyError, TypeError):
            member.gid, member.gname = import_module("grp").getgrnam(group).gr_gid, group
        return member

    name, folder = f"{base_name}.tar.huf", base_dir
    if root_dir is not None:
        name, folder = os.path.abspath(name), os.path.join(root_dir, base_dir)
    if not dry_run:
        os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
        with huffpress.open(name, "wb") as file, tarfile.open(name, "w", file) as tar:
            tar.add(folder, base_dir, filter=set_owner)
    return name


# Or shutil changes the working directory, which all threads share.
_make.supports_root_dir = True  # type: ignore[attr-defined]


def _unpack(name: str, folder: str, filter: Any = "data") -> None:
    if not hasattr(tarfile, "data_filter"):
        raise UnpackError(f"{name}: unpacking safely needs Python 3.11.4 or later")
    try:
        with huffpress.open(name) as file, tarfile.open(name, "r:", file) as tar:
            tar.extractall(folder, filter=filter)
            file.read()  # tar stops short of the end record
    except HuffpressError as error:
        raise UnpackError(f"{name}: {error}") from None
    except tarfile.ReadError as error:
        raise _TarError(f"{name}: holds no sound tar file: {error}") from None


def register() -> None:
    """Add the format to `make_archive` and `unpack_archive` in this process."""
    shutil.register_archive_format("huftar", _make, description="tar file compressed by huffpress")
    if sys.version_info < (3, 12):  # it keeps `supports_root_dir` in its table, as the last field
        formats = shutil._ARCHIVE_FORMATS  # type: ignore[attr-defined]
        formats["huftar"] = (*formats["huftar"][:3], True)
    with suppress(shutil.RegistryError):  # on a second call
        shutil.register_unpack_format("huftar", [".tar.huf"], _unpack)
