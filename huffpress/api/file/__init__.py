"""`huffpress.open`.

A writer has three layers. `writer.py` is the file object. `guards/` deals with the exit, forks and
the descriptor. `plain_writer.py` moves the data into a `sink.py` without losing any.
"""

import io
import os
from typing import Any, Literal, overload

from huffpress import engine
from huffpress.api.file.reader import Reader
from huffpress.api.file.text_writer import TextWriter
from huffpress.api.file.writer import Writer
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import setting_for

_ReadMode = Literal["r", "rb"]
_WriteMode = Literal["w", "wb", "x", "xb", "a", "ab"]
_TextMode = Literal["rt", "wt", "xt", "at"]


def _parse_mode(mode: object) -> tuple[str, bool]:
    """Return the letter for the kind of access, and whether the mode is for text."""
    if isinstance(mode, str):
        is_text = "t" in mode
        access = mode.replace("t" if is_text else "b", "", 1)
        if access in ("r", "w", "x", "a"):
            return access, is_text
    raise ValueError(f"invalid mode: {mode!r}")


@overload
def open(file: Any, mode: _ReadMode = "rb") -> io.BufferedReader: ...
@overload
def open(
    file: Any, mode: _WriteMode, compresslevel: int | None = None, *, method: str | None = None
) -> io.BufferedIOBase: ...
@overload
def open(
    file: Any,
    mode: _TextMode,
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    method: str | None = None,
) -> io.TextIOWrapper: ...
@overload
def open(
    file: Any,
    mode: str = "rb",
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    method: str | None = None,
) -> Any: ...
def open(
    file: Any,
    mode: str = "rb",
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    method: str | None = None,
) -> Any:
    """Open an archive as `gzip.open` would, given a path or a binary file object.

    `mode` is "r", "w", "x" or "a", with "b" (the default) or "t". `compresslevel` and
    `method` are as for `compress`. A file object that the caller passes in stays open.
    """
    access, text = _parse_mode(mode)
    if not text and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text mode only")
    encoder = Encoder(setting_for(compresslevel, method or None))
    engine.name()  # load it while imports work, and fail before a file is emptied
    if text:
        encoding = io.text_encoding(encoding)
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)  # fail before a file is emptied

    is_path = isinstance(file, str | bytes | os.PathLike)
    if not is_path and not hasattr(file, "read" if access == "r" else "write"):
        raise TypeError("file must be a path or a binary file object")
    if isinstance(file, io.TextIOBase):
        raise TypeError("file must be opened in binary mode")
    stream = io.FileIO(os.fspath(file), access) if is_path else file
    if access == "r":
        reader = Reader(stream, is_path)
        return io.TextIOWrapper(reader, encoding, errors, newline) if text else reader
    writer = Writer(stream, stream if is_path else None, access + "b", encoder)
    return TextWriter(writer, encoding, errors, newline) if text else writer
