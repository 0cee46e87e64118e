"""The numcodecs codec "huffpress", which also serves Zarr's format 2."""

from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ndarray_copy

import huffpress
from huffpress.methods.choice import Encoder

__all__ = ["Huffpress"]


class Huffpress(Codec):  # type: ignore[misc]
    """Each chunk is one archive, coded on one thread: the caller runs chunks in parallel."""

    codec_id = "huffpress"

    def __init__(self, method: str = "auto") -> None:
        self.method = Encoder(method).setting

    def encode(self, buf: Any) -> bytes:
        return huffpress.compress(ensure_contiguous_ndarray(buf), method=self.method, threads=1)

    def decode(self, buf: Any, out: Any = None) -> Any:
        max_size = None if out is None else ensure_contiguous_ndarray(out).nbytes
        data = huffpress.decompress(ensure_contiguous_ndarray(buf), threads=1, max_size=max_size)
        return ndarray_copy(data, out)
