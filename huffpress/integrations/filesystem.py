"""huffpress://PATH and huffpress::URL: an fsspec filesystem that shows archives' contents."""

import io
from functools import lru_cache, partial
from typing import Any

import fsspec
from fsspec.implementations.chained import ChainedFileSystem

from huffpress.api.file.reader import Reader
from huffpress.api.file.writer import Writer
from huffpress.errors import HuffpressError
from huffpress.integrations.metadata import chosen
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import setting_for

# These need no contents, and so must not take a damaged archive for a missing one.
_BY_NAME = "exists", "isdir", "isfile", "makedirs", "mkdir", "modified", "rm_file", "rmdir"
# Dask opens a file anew for each partition. Readers of one version of it share its layout.
_layouts_of: Any = lru_cache(16)(lambda version: {})


def _naming(path: str, function: Any, *args: Any) -> Any:
    try:
        return function(*args)
    except HuffpressError as error:
        raise type(error)(f"{path}: {error}") from None


class HuffpressFileSystem(ChainedFileSystem):  # type: ignore[misc]
    protocol = "huffpress"

    def __init__(self, target_protocol: str = "file", method: str = "auto", **options: Any) -> None:
        super().__init__()
        options.pop("fo", None)  # the chained path, which each call names again
        self._encoder = Encoder(setting_for(options.pop("compresslevel", None), chosen(method)))
        options = (options.pop("target_options", None) or {}) | options
        # Not `fs`: fsspec looks through an attribute of that name, and would open files past us.
        self.target = fsspec.filesystem(target_protocol, **options)
        for name in "_strip_protocol", *_BY_NAME:
            setattr(self, name, partial(self._forward, name))

    def _forward(self, name: str, path: Any, *args: Any, **options: Any) -> Any:
        return getattr(self.target, name)(type(self)._strip_protocol(path), *args, **options)

    def _open(self, path: str, mode: str = "rb", **options: Any) -> Any:
        if mode != "rb" and not options.get("autocommit", True):
            raise NotImplementedError("huffpress:// cannot write in a transaction")
        if mode in ("wb", "xb", "ab"):
            stream = self.target.open(path, mode)
            file: Any = Writer(stream, stream, mode, self._encoder)
        elif mode == "rb":  # read ahead just enough that a payload brings the next header along
            stream = self.target.open(path, block_size=4096, cache_type="readahead")
            if isinstance(stream, io.BytesIO):  # memory:// gives all its readers one position
                stream = io.BytesIO(stream.getvalue())
            file = Reader(stream, True, _layouts_of(str(self.target.info(path))))
            for name in "readall", "readinto", "seek":
                setattr(file.raw, name, partial(_naming, path, getattr(file.raw, name)))
            file.size, _ = file.seek(0, io.SEEK_END), file.seek(0)
        else:
            raise ValueError(f"invalid mode: {mode!r}")
        file.shows_contents = True  # so that the registered compression leaves it alone
        return file

    def info(self, path: str, **options: Any) -> Any:
        if (info := self._forward("info", path, **options))["type"] in ("directory", "other"):
            return info
        with self.open(path) as file:
            return info | {"size": file.size}

    def ls(self, path: str, detail: bool = True, **options: Any) -> Any:
        found = self._forward("ls", path, detail=detail, **options)
        return [self._listed(info) for info in found] if detail else found

    def glob(self, path: str, *args: Any, **options: Any) -> Any:
        found = self._forward("glob", path, *args, **options)
        return found if isinstance(found, list) else {n: self._listed(found[n]) for n in found}

    def _listed(self, info: Any) -> Any:
        try:
            return self.info(info["name"])
        except (HuffpressError, FileNotFoundError, PermissionError):
            return info | {"size": None}  # it stays listed, and opening it tells what is wrong
