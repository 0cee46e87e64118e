"""Byte buffers as the layers hand them to each other."""

from typing import Any

Bytes = bytes | bytearray | memoryview


def byte_view(data: Any) -> memoryview:
    """View any buffer as a flat run of bytes. Only a scattered one is copied."""
    view = memoryview(data)
    if view.c_contiguous and view.nbytes:
        return view.cast("B")
    return memoryview(view.tobytes())


class Buffers:
    """One thread's working memory, kept from block to block.

    Fresh memory costs a page fault every 4 KiB, which is more than coding it does.
    """

    def __init__(self) -> None:
        self._by_role: dict[str, memoryview] = {}

    def get(self, role: str, size: int) -> memoryview:
        """Return `size` writable bytes, valid until this role is asked for again."""
        view = self._by_role.get(role)
        if view is None or len(view) < size:
            view = self._by_role[role] = memoryview(bytearray(size))
        return view[:size]

    def lend(self, role: str, view: memoryview) -> None:
        """Use this memory for a role, as long as it is large enough."""
        self._by_role[role] = view
