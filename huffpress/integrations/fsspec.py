"""Teach fsspec the compression "huffpress" and the suffix .huf."""

from functools import partial
from typing import Any

from fsspec.compression import register_compression

from huffpress.api.file.reader import Reader
from huffpress.integrations.fsspec_files import writer_on
from huffpress.integrations.metadata import chosen
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import setting_for


def _open(encoder: Encoder, file: Any, mode: str = "r") -> Any:
    """fsspec passes a bare "r" or "w" and means binary.

    `AbstractFileSystem.open` keeps no hold on the file beneath, so closing it falls to us.
    """
    if getattr(file, "shows_contents", False):  # it is from huffpress://
        return file
    if mode.startswith("r"):
        return Reader(file, owns_stream=True)
    return writer_on(file, mode[0] + "b", encoder)


def register(*, method: str = "auto", compresslevel: int | None = None) -> None:
    """Make compression="infer" handle .huf in this process. Each Dask worker must call it too.

    The options are for writing: fsspec passes no options to a compression.
    """
    encoder = Encoder(setting_for(compresslevel, chosen(method)))
    register_compression("huffpress", partial(_open, encoder), "huf", force=True)
