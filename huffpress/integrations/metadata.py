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

    1.0.0 and 1.1.0 refuse a store that has any setting but a method that they know. So the two
    settings that write for them are recorded as such a method:

    - "fast" as "planes", which never uses repeats and comes to the same size on numbers;
    - level 2 as "repeats", which `restored` turns back into level 2.

    They know "auto" too, but under that name the next writer would use methods that they lack.
    """
    if method == "auto" and compresslevel == 2:
        return {"method": "repeats"}
    settings: dict[str, Any] = {"method": "planes" if method == "fast" else method}
    if compresslevel is not None:
        settings["compresslevel"] = compresslevel
    return settings


def restored(settings: dict[str, Any]) -> dict[str, Any]:
    """A codec's options, from what a store records."""
    return {"compresslevel": 2} if settings == {"method": "repeats"} else settings
