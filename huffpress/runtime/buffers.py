"""Byte buffers as the layers hand them to each other.

Never take a view of an io.BytesIO here. When the garbage collector finds the two in a cycle,
Python 3.12 can crash and 3.13 complains (CPython issues 111049 and 111331).
"""

import re
from collections.abc import Callable
from typing import Any

Bytes = bytes | bytearray | memoryview


def _view(data: Any) -> memoryview:
    """View a buffer of plain values. Pointers would mean nothing in an archive."""
    try:
        view = memoryview(data)
    except ValueError:  # numpy has no buffer format for dates and times
        if not hasattr(data, "dtype"):
            raise
        if not data.dtype.hasobject:
            return memoryview(data.view(f"V{data.dtype.itemsize}"))
    else:
        if "O" not in view.format or "O" not in re.sub(":[^:]*:", "", view.format):  # :field name:
            return view
    raise TypeError("an array of Python objects has no bytes of its own")


def byte_view(data: Any) -> memoryview:
    """View any buffer as a flat run of bytes. Only a scattered one is copied."""
    if type(data) is bytes:
        return memoryview(data)
    view = _view(data)
    if view.c_contiguous and view.nbytes:
        return view.cast("B")
    return memoryview(view.tobytes())


def writable_view(out: Any) -> memoryview:
    """View a buffer that is to be filled, so a copy will not do."""
    view = _view(out)
    if view.readonly or not view.c_contiguous:
        raise TypeError("the buffer to fill must be writable and C-contiguous")
    return view.cast("B") if view.nbytes else memoryview(bytearray())


class Buffers:
    """One thread's working memory, kept from block to block.

    Fresh memory costs a page fault every 4 KiB, which is more than coding it does.
    """

    def __init__(self, allocate: Callable[[int], Any]) -> None:
        self.allocate = allocate
        self.payload_memory: Any = None  # engine/room.py reuses it when that is safe
        self._by_role: dict[str, memoryview] = {}

    def get(self, role: str, size: int) -> memoryview:
        """Return `size` writable bytes, valid until this role is asked for again."""
        view = self._by_role.get(role)
        if view is None or len(view) < size:
            view = self._by_role[role] = memoryview(self.allocate(size))
        return view[:size]
