"""Byte buffers as the layers hand them to each other."""

from typing import Any

Bytes = bytes | bytearray | memoryview


def byte_view(data: Any) -> memoryview:
    """View any buffer as a flat run of bytes. Only a scattered one is copied."""
    view = memoryview(data)
    if view.format == "O":
        raise TypeError("an array of Python objects has no bytes of its own")
    if view.c_contiguous and view.nbytes:
        return view.cast("B")
    return memoryview(view.tobytes())
