"""Memory for payloads. A payload belongs to whoever asked for it: no later call overwrites it."""

from collections.abc import Callable
from typing import Any

from huffpress import engine
from huffpress.engine.limits import HEADER_SIZE
from huffpress.runtime.buffers import Buffers, Bytes

_NOTHING = memoryview(bytearray())


class Room:
    """Hands out each byte of some memory once, and fresh memory when that does not suffice.

    Payloads follow each other as they do in an archive, with a gap for each header. So if the
    memory is the archive's own, they need not be copied.
    """

    __slots__ = ("_free", "_payloads")

    def __init__(self, memory: memoryview = _NOTHING) -> None:
        self._free = memory
        self._payloads: list[memoryview] = []  # those that lie in the memory

    def fill(self, bound: int, encode: Callable[..., int], data: Bytes, *rest: Any) -> memoryview:
        """Return what `encode(data, out, *rest)` writes into `bound` bytes."""
        if len(self._free) < bound:
            out = memoryview(engine.active.allocate(bound))
            return out[: encode(data, out, *rest)]
        payload = self._free[: encode(data, self._free[:bound], *rest)]
        self._free = self._free[len(payload) + HEADER_SIZE :]
        self._payloads.append(payload)
        return payload

    def vacate(self, payloads: list[Bytes]) -> list[Bytes]:
        """Make payloads safe to write to the start of the memory, one after the other.

        They are safe if they already lie there in that order, or if there is only one. Otherwise
        one could overwrite the next, so those in the memory are replaced by copies.
        """
        here = list(map(id, self._payloads))
        if len(payloads) == 1 or list(map(id, payloads)) == here:
            return payloads
        return [bytes(payload) if id(payload) in here else payload for payload in payloads]


FRESH = Room()  # has no memory of its own, so all threads may share it


def recycled_room(buffers: Buffers, size: int) -> Room:
    """Room in the memory of earlier payloads, provided that nobody holds one of them any more."""
    memory = buffers.payload_memory
    if memory is None or engine.active.is_viewed(memory) or len(memoryview(memory)) < size:
        memory = buffers.payload_memory = buffers.allocate(size)
    return Room(memoryview(memory))
