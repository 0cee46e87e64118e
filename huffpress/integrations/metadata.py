"""What the codecs make of their settings, and record about themselves in a store."""

from typing import Any

import huffpress


def encode_chunk(chunk: Any, method: str, compresslevel: int | None) -> bytes:
    """A level counts unless a method is chosen. One thread: the caller runs chunks in parallel."""
    named = None if method == "auto" else method
    return huffpress.compress(chunk, compresslevel, method=named, threads=1)


def recorded(method: str, compresslevel: int | None) -> dict[str, Any]:
    """The settings for a store's metadata. Decoding ignores them; they steer later writes.

    Older releases refuse a store that has any setting but a method, and 1.0.0 one that names
    "fast". It does know "auto", but under that name the next writer would use repeats. "planes" is
    known to all, never uses repeats, and comes to the size of "fast" on arrays of numbers.
    """
    level = {} if compresslevel is None else {"compresslevel": compresslevel}
    return {"method": "planes" if method == "fast" else method, **level}
