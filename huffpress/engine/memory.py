"""Working memory for the engine."""

import io

from huffpress import engine


def uncleared(size: int) -> io.BytesIO:
    """So many bytes to overwrite. The BytesIO alone owns them, so CPython copies them neither
    for `getbuffer` nor for `getvalue`."""
    return io.BytesIO(engine.active.allocate(size))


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
            view = self._by_role[role] = uncleared(size).getbuffer()
        return view[:size]

    def lend(self, role: str, view: memoryview) -> None:
        """Use this memory for a role, as long as it is large enough."""
        self._by_role[role] = view
