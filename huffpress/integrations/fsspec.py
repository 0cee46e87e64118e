"""Teach fsspec the compression "huffpress" and the suffix .huf."""

from typing import Any

from fsspec.compression import register_compression

from huffpress.api.file_reader import Reader
from huffpress.api.file_writer import Writer
from huffpress.methods.choice import Encoder


def _open(file: Any, mode: str = "r") -> Reader | Writer:
    """fsspec passes a bare "r" or "w" and means binary.

    `AbstractFileSystem.open` keeps no hold on the file beneath, so closing it falls to us.
    """
    if mode.startswith("r"):
        return Reader(file, owns_stream=True)
    return Writer(file, True, mode[0] + "b", Encoder())


def register() -> None:
    """Make compression="infer" handle .huf in this process. Each Dask worker must call it too."""
    register_compression("huffpress", _open, "huf", force=True)
