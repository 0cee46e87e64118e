"""The codec "huffpress" for Zarr's format 3."""

import asyncio
from dataclasses import dataclass
from typing import Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer

import huffpress
from huffpress.methods.choice import Encoder

__all__ = ["HuffpressCodec"]


@dataclass(frozen=True)
class HuffpressCodec(BytesBytesCodec):
    """Each chunk is one archive, coded on one thread: Zarr runs chunks in parallel."""

    is_fixed_size = False

    method: str = "auto"

    def __post_init__(self) -> None:
        Encoder(self.method)  # refuses an unknown method

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": "huffpress", "configuration": {"method": self.method}}

    async def _encode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        data = chunk.as_numpy_array()
        archive = await asyncio.to_thread(huffpress.compress, data, method=self.method, threads=1)
        return spec.prototype.buffer.from_bytes(archive)

    async def _decode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        data = await asyncio.to_thread(huffpress.decompress, chunk.as_numpy_array(), threads=1)
        return spec.prototype.buffer.from_bytes(data)

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("an archive's size depends on its data")  # as Zarr expects
