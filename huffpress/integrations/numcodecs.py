"""The numcodecs codec "huffpress", which also serves Zarr's format 2."""

from typing import Any, Self

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray_like

import huffpress
from huffpress.errors import SizeError
from huffpress.integrations.metadata import encode_chunk, recorded, restored
from huffpress.levels.table import setting_for

__all__ = ["Huffpress"]


class Huffpress(Codec):  # type: ignore[misc]
    """Each chunk is one archive."""

    codec_id = "huffpress"
    compresslevel: int | None = None  # for codecs that an older release pickled

    def __init__(self, method: str = "auto", compresslevel: int | None = None) -> None:
        self.method = setting_for(compresslevel, method or "auto").name
        self.compresslevel = compresslevel

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> Self:
        return cls(**restored(config))

    def get_config(self) -> dict[str, Any]:
        return {"id": self.codec_id, **recorded(self.method, self.compresslevel)}

    def encode(self, buf: Any) -> bytes:
        return encode_chunk(ensure_contiguous_ndarray(buf), self.method, self.compresslevel)

    def decode(self, buf: Any, out: Any = None) -> Any:
        archive = ensure_contiguous_ndarray(buf)
        if out is None:
            return huffpress.decompress(archive, threads=1)
        room = ensure_contiguous_ndarray(out)
        size = huffpress.decompress_into(archive, room, threads=1)
        if size < room.nbytes:  # the caller would take the rest of the buffer for data
            raise SizeError(f"the contents take {size} bytes, but the buffer holds {room.nbytes}")
        return ensure_ndarray_like(out)
