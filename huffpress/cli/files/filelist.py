"""--filelist: names in a file, one a line, as programs and editors write them."""

import codecs
import os

from huffpress.cli.messages import Refusal

WIDE_MARKS = codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE  # UTF-32 LE begins alike


def _as_utf8(text: bytes, path: str) -> bytes:
    """PowerShell's > writes UTF-16, with a byte order mark."""
    import json

    encoding = json.detect_encoding(text)
    try:
        return text.decode(encoding).encode()
    except UnicodeError:
        raise Refusal(f"begins as {encoding.upper()} text, but is not", path) from None


def _names_in(line: bytes) -> list[bytes]:
    """A carriage return ends a line and a byte order mark is void, unless a file has that name."""
    names = line.removeprefix(codecs.BOM_UTF8).split(b"\r")
    return [line] if names != [line] and os.path.lexists(line) else names


def listed_names(path: str) -> list[str]:
    """The names in a file, or on standard input for "-". Among them, "-" is a file like others."""
    with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
        text = file.read()
    if text.startswith(WIDE_MARKS):
        text = _as_utf8(text, path)
    if b"\0" in text:
        raise Refusal("is no list of names, one a line: it holds a zero byte", path)
    names = [name for line in text.split(b"\n") for name in _names_in(line) if name]
    return ["./-" if name == b"-" else os.fsdecode(name) for name in names]
