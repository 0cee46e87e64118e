"""A Huffman file compressor with exactly optimal codes.

The names below and those of `huffpress.huffman` are the public interface.
"""

from huffpress.archive.memory import compress, decompress
from huffpress.errors import HuffpressError

__all__ = ["HuffpressError", "compress", "decompress"]
__version__ = "1.0.0"
