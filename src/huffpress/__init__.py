"""A Huffman file compressor with exactly optimal codes.

The names below and those of `huffpress.huffman` are the public interface.
"""

from huffpress.archive.file import open
from huffpress.archive.memory import compress, decompress
from huffpress.errors import HuffpressError

__all__ = ["HuffpressError", "compress", "decompress", "open"]
__version__ = "1.0.0"
