"""A Huffman file compressor with exactly optimal codes.

The names below and those of `huffpress.huffman` are the public interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from huffpress.errors import HuffpressError

__all__ = [
    "Compressor",
    "Decompressor",
    "HuffpressError",
    "compress",
    "decompress",
    "decompress_into",
    "open",
]
__version__ = "1.3.0"

if TYPE_CHECKING:
    from huffpress.api.file import open
    from huffpress.api.incremental import Compressor, Decompressor
    from huffpress.api.oneshot import compress, decompress, decompress_into
else:
    _MODULES = {
        "Compressor": "huffpress.api.incremental",
        "Decompressor": "huffpress.api.incremental",
        "compress": "huffpress.api.oneshot",
        "decompress": "huffpress.api.oneshot",
        "decompress_into": "huffpress.api.oneshot",
        "open": "huffpress.api.file",
    }

    def __getattr__(name: str) -> Any:
        """Import on first use: the command needs none of these, and start-up is part of speed."""
        if name == "huffman":
            return import_module("huffpress.huffman")
        if name not in _MODULES:
            raise AttributeError(f"module 'huffpress' has no attribute {name!r}")
        globals()[name] = getattr(import_module(_MODULES[name]), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
