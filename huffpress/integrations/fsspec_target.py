"""Opening an archive on the filesystem beneath ours, the target."""

import io
from functools import partial
from typing import Any

from fsspec.implementations.cached import CachingFileSystem
from fsspec.implementations.local import LocalFileOpener

from huffpress.archive.bisection import PAGE
from huffpress.integrations.fsspec_files import Download

# Read ahead just enough that a payload brings the next header along.
READ_AHEAD = {"block_size": PAGE, "cache_type": "readahead"}
# The keys under which HTTP, S3, Google's and Azure's storage name one version of a file.
VERSION_KEYS = "VersionId", "version_id", "generation", "ETag", "etag"


def has_cache(target: Any) -> bool:
    """Is it one of fsspec's caches, or a wrapper around one?"""
    while target is not None and not isinstance(target, CachingFileSystem):
        target = vars(target).get("fs")
    return target is not None


def info_of(target: Any, path: str, **options: Any) -> dict[str, Any]:
    """blockcache would search a listing of the folder, which a web server need not give."""
    source = target.fs if type(target) is CachingFileSystem else target
    info: dict[str, Any] = source.info(path, **options)
    return info


def version_of(target: Any, info: dict[str, Any]) -> str | None:
    """What tells this version of the file from every other, if the target gives such a thing.

    A size and a time do not: two files can have the same. Nor does a weak ETag, and a cache may
    hold another version than the one that `info` describes.
    """
    for key in VERSION_KEYS:
        version = str(info.get(key) or "")
        if version not in ("", "null") and not version.startswith("W/") and not has_cache(target):
            return version
    return None


def open_archive(target: Any, path: str, info: dict[str, Any], **options: Any) -> Any:
    """Return a binary stream that can seek and has a position of its own."""
    if has_cache(target):  # it chooses its own blocks
        stream = target.open(path, **options)
        if isinstance(stream, LocalFileOpener):  # blockcache gives it a `close` that fails
            vars(stream).pop("close", None)
        return stream
    if "http" in target.protocol:
        return _open_url(target, path, size=info["size"], **options)
    stream = target.open(path, **READ_AHEAD, **options)
    if isinstance(stream, io.BytesIO):  # memory:// gives all its readers one position
        return io.BytesIO(stream.getvalue())
    return stream


def _open_url(target: Any, url: str, size: int | None, **options: Any) -> Any:
    """Only a request shows whether a server sends ranges. This one asks for the file's end, with
    which every search begins."""
    if size:
        stream = target.open(url, size=size, **READ_AHEAD, **options)
        try:
            stream.seek(max(size - PAGE, 0))
            stream.read(PAGE)
            stream.seek(0)
            return stream
        except ValueError:
            stream.close()
    return Download(partial(target.open, url, size=size, block_size=0, **options))
