"""huffpress://PATH and huffpress::URL: an fsspec filesystem that shows archives' contents.

Every call that needs no contents goes to the filesystem beneath, the target, which knows about
its own links, caches and moves. fsspec's generic code is left only the calls that read or write
data, and it serves those by `_open`.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import lru_cache
from glob import has_magic
from typing import Any

import fsspec
from fsspec.implementations.chained import ChainedFileSystem
from fsspec.implementations.local import LocalFileSystem
from fsspec.utils import stringify_path

from huffpress.api.file.guards.watched_sink import CUT_BEFORE_APPEND
from huffpress.api.file.reader import Layouts
from huffpress.archive.bisection import is_reachable
from huffpress.errors import HuffpressError
from huffpress.integrations.fsspec_files import CacheableReader, SizedReader, writer_on
from huffpress.integrations.fsspec_target import has_cache, info_of, open_archive, version_of
from huffpress.integrations.metadata import chosen
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import setting_for
from huffpress.runtime.sources import StreamSource

Info = dict[str, Any]

# Options of `open` that describe how to buffer the contents, and mean nothing for the archive.
_BUFFERING = "block_size", "cache_type", "cache_options", "size"
MOST_LAYOUTS = 16


def _beneath(path: Any) -> Any:
    """The target's name for a path or for each of several. A trailing slash matters to `copy`."""
    if isinstance(path, list | tuple | set):
        return [_beneath(each) for each in path]
    return stringify_path(path).removeprefix("huffpress://").removeprefix("huffpress::")


def _forwarded(name: str) -> Callable[..., Any]:
    """A method that hands its call to the target."""

    def method(self: "HuffpressFileSystem", path: Any, *args: Any, **options: Any) -> Any:
        return getattr(self.target, name)(_beneath(path), *args, **options)

    return method


def _forwarded_pair(name: str) -> Callable[..., Any]:
    """The same for a call with two paths. Archives are copied and moved as they are."""

    def method(self: "HuffpressFileSystem", path1: Any, path2: Any, *args: Any, **opts: Any) -> Any:
        return getattr(self.target, name)(_beneath(path1), _beneath(path2), *args, **opts)

    return method


class _ForwardsSkipping(type(ChainedFileSystem)):  # type: ignore[misc]
    """fsspec's metaclass removes `skip_instance_cache` before `__init__` could pass it on."""

    def __call__(cls, *args: Any, **options: Any) -> Any:
        if options.get("skip_instance_cache"):
            given = options.get("target_options") or {}
            options["target_options"] = {"skip_instance_cache": True, **given}
        return super().__call__(*args, **options)


class HuffpressFileSystem(ChainedFileSystem, metaclass=_ForwardsSkipping):  # type: ignore[misc]
    protocol = "huffpress"

    def __init__(self, target_protocol: str = "file", method: str = "auto", **options: Any) -> None:
        super().__init__()
        options.pop("fo", None)  # the chained path, which each call names again
        self._encoder = Encoder(setting_for(options.pop("compresslevel", None), chosen(method)))
        options = (options.pop("target_options", None) or {}) | options
        # Not `fs`: fsspec looks through an attribute of that name, and would open files past us.
        self.target = fsspec.filesystem(target_protocol, **options)
        self.sep, self.root_marker = self.target.sep, self.target.root_marker
        # fsspec also calls these two on the class, which has no target.
        self._strip_protocol: Any = lambda path: self.target._strip_protocol(_beneath(path))
        self._parent = lambda path: self.target._parent(_beneath(path))
        # Dask opens a file anew for each partition. Readers of one version share its layout.
        self._layouts_of: Any = lru_cache(MOST_LAYOUTS)(lambda path, version: {})

    exists = _forwarded("exists")
    lexists = _forwarded("lexists")
    isdir = _forwarded("isdir")
    isfile = _forwarded("isfile")
    created = _forwarded("created")
    modified = _forwarded("modified")
    checksum = _forwarded("checksum")
    ukey = _forwarded("ukey")
    expand_path = _forwarded("expand_path")
    mkdir = _forwarded("mkdir")
    makedirs = _forwarded("makedirs")
    rmdir = _forwarded("rmdir")
    rm_file = _forwarded("rm_file")
    cp_file = _forwarded_pair("cp_file")
    copy = _forwarded_pair("copy")
    mv = _forwarded_pair("mv")

    def _isfilestore(self) -> bool:
        return bool(self.target._isfilestore())

    def invalidate_cache(self, path: str | None = None) -> None:
        self._layouts_of.cache_clear()
        self.target.invalidate_cache(None if path is None else self._strip_protocol(path))

    def rm(self, path: Any, *args: Any, **options: Any) -> Any:
        paths = _beneath(path)
        if getattr(self.target, "local_file", False):  # unlike all others, it takes no patterns
            paths = self._expanded(paths if isinstance(paths, list) else [paths])
        return self.target.rm(paths, *args, **options)

    def touch(self, path: str, truncate: bool = True, **options: Any) -> Any:
        """An empty file is no archive, so only a change of time is left to the target."""
        if not truncate and self.exists(path):
            return self.target.touch(_beneath(path), truncate=False, **options)
        return super().touch(path, **options)

    def info(self, path: str, **options: Any) -> Info:
        info = info_of(self.target, _beneath(path), **options)
        if info["type"] in ("directory", "other"):
            return info
        with self._reader(self._strip_protocol(path), info) as file:
            return info | {"size": file.size}

    def ls(self, path: str, detail: bool = True, **options: Any) -> Any:
        found = self.target.ls(_beneath(path), detail=detail, **options)
        return [self._listed(info) for info in found] if detail else found

    def find(self, path: str, *args: Any, **options: Any) -> Any:
        return self._with_sizes(self.target.find(_beneath(path), *args, **options))

    def glob(self, path: str, *args: Any, **options: Any) -> Any:
        return self._with_sizes(self.target.glob(_beneath(path), *args, **options))

    def walk(self, path: str, *args: Any, **options: Any) -> Iterator[tuple[str, Any, Any]]:
        for folder, folders, files in self.target.walk(_beneath(path), *args, **options):
            yield folder, folders, self._with_sizes(files)

    def _open(self, path: str, mode: str = "rb", autocommit: bool = True, **options: Any) -> Any:
        for_target = {name: options[name] for name in options if name not in _BUFFERING}
        if mode == "rb":
            file: Any = self._reader(path, info_of(self.target, path), **for_target)
            if options.get("cache_type") == "none" and "size" in options:  # blockcache's call
                file = CacheableReader(self, path, file, options.get("block_size"))
        elif mode not in ("wb", "xb", "ab"):
            raise ValueError(f"invalid mode: {mode!r}")
        elif not autocommit:
            raise NotImplementedError("huffpress:// cannot write in a transaction")
        else:
            if mode == "ab":
                self._warn_if_cut(path)
            stream = self.target.open(path, mode, options.get("block_size"), **for_target)
            file = writer_on(stream, mode, self._encoder)
        file.shows_contents = True  # so that the registered compression leaves it alone
        return file

    def _reader(self, path: str, info: Info, **options: Any) -> SizedReader:
        version = None if options else version_of(self.target, info)  # they may name another
        layouts: Layouts = self._layouts_of(path, version) if version else {}
        return SizedReader(open_archive(self.target, path, info, **options), True, layouts, path)

    def _warn_if_cut(self, path: str) -> None:
        """A writer checks a local file itself, when no other append is under way. A cache would
        keep the old version if it were read now."""
        if isinstance(self.target, LocalFileSystem) or has_cache(self.target):
            return
        with suppress(OSError):  # it may be new, or not ours to read
            info = info_of(self.target, path)
            with closing(open_archive(self.target, path, info)) as stream:
                if info["size"] and not is_reachable(StreamSource(stream), info["size"]):
                    message = f"huffpress file {path!r} {CUT_BEFORE_APPEND}"
                    warnings.warn(message, RuntimeWarning, stacklevel=2)

    def _expanded(self, paths: list[str]) -> list[str]:
        """Replace each pattern by its matches, with the contents of a folder before the folder."""
        found: list[str] = []
        for path in paths:
            is_pattern = has_magic(path) and not self.target.lexists(self._strip_protocol(path))
            found += self.target.expand_path(path)[::-1] if is_pattern else [path]
        return found

    def _with_sizes(self, found: list[str] | dict[str, Info]) -> list[str] | dict[str, Info]:
        if isinstance(found, list):
            return found
        # For a path that is itself a file, `find` gives no details.
        return {name: self._listed(info or {"name": name}) for name, info in found.items()}

    def _listed(self, info: Info) -> Info:
        """The target's entry, with the size of the contents in place of the archive's."""
        if info.get("type") == "directory":
            return info
        try:
            found = self.info(info["name"])
        except (HuffpressError, FileNotFoundError, PermissionError):
            return info | {"size": None}  # it stays listed, and opening it tells what is wrong
        return info | found if found["type"] == "file" else info
