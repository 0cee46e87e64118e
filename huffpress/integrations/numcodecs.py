"""The numcodecs codec "huffpress", which also serves Zarr's format 2."""

from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray_like

import huffpress
from huffpress.errors import SizeError
from huffpress.integrations.metadata import recorded_method
from huffpress.methods.levels import setting_for

__all__ = ["Huffpress"]


class Huffpress(Codec):  # type: ignore[misc]
    """Each chunk is one archive, coded on one thread: the caller runs chunks in parallel."""

    codec_id = "huffpress"

    def __init__(self, method: str = "auto") -> None:
        self.method = setting_for(method=method).name

    def get_config(self) -> dict[str, str]:
        return {"id": self.codec_id, "method": recorded_method(self.method)}

    def encode(self, buf: Any) -> bytes:
        return huffpress.compress(ensure_contiguous_ndarray(buf), method=self.method, threads=1)

    def decode(self, buf: Any, out: Any = None) -> Any:
        archive = ensure_contiguous_ndarray(buf)
        if out is None:
            return huffpress.decompress(archive, threads=1)
        room = ensure_contiguous_ndarray(out)
        size = huffpress.decompress_into(archive, room, threads=1)
        if size < room.nbytes:  # the caller would take the rest of the buffer for data
            raise SizeError(f"the contents take {size} bytes, but the buffer holds {room.nbytes}")
        return ensure_ndarray_like(out)
