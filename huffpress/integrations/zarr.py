"""The codec "huffpress" for Zarr's format 3."""

import asyncio
from dataclasses import dataclass
from typing import Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer

import huffpress
from huffpress.integrations.metadata import encode_chunk, recorded, restored
from huffpress.levels.table import setting_for

__all__ = ["HuffpressCodec"]


@dataclass(frozen=True)
class HuffpressCodec(BytesBytesCodec):
    """Each chunk is one archive."""

    is_fixed_size = False

    method: str = "auto"
    compresslevel: int | None = None

    def __post_init__(self) -> None:
        setting_for(self.compresslevel, self.method)  # refuses what is unknown

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(**restored(data.get("configuration", {})))

    def to_dict(self) -> dict[str, Any]:
        return {"name": "huffpress", "configuration": recorded(self.method, self.compresslevel)}

    def __eq__(self, other: object) -> bool:
        """A codec equals the one that is read back from its metadata."""
        return isinstance(other, HuffpressCodec) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(str(self.to_dict()))

    def _encode_sync(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        archive = encode_chunk(chunk.as_numpy_array(), self.method, self.compresslevel)
        return spec.prototype.buffer.from_bytes(archive)

    def _decode_sync(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        data = huffpress.decompress(chunk.as_numpy_array(), threads=1)
        return spec.prototype.buffer.from_bytes(data)

    async def _encode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk, spec)

    async def _decode_single(self, chunk: Buffer, spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._decode_sync, chunk, spec)

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("an archive's size depends on its data")  # as Zarr expects
