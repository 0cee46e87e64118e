"""What the integrations make of their settings, and what codecs record in a store."""

from typing import Any

import huffpress


def chosen(method: str) -> str | None:
    """Here "auto" is what a caller gets by saying nothing, so it leaves the choice to the level."""
    return None if method == "auto" else method


def encode_chunk(chunk: Any, method: str, compresslevel: int | None) -> bytes:
    """On one thread, because the caller runs chunks in parallel."""
    return huffpress.compress(chunk, compresslevel, method=chosen(method), threads=1)


def recorded(method: str, compresslevel: int | None) -> dict[str, Any]:
    """The settings for a store's metadata. Decoding ignores them; they steer later writes.

    Older releases refuse a store that has any setting but a method, and 1.0.0 one that names
    "fast". It does know "auto", but under that name the next writer would use repeats. "planes" is
    known to all, never uses repeats, and comes to the size of "fast" on arrays of numbers.
    """
    level = {} if compresslevel is None else {"compresslevel": compresslevel}
    return {"method": "planes" if method == "fast" else method, **level}
