"""How a byte is shown to people."""

_NAMES = {ord(" "): "space", ord("\t"): "\\t", ord("\n"): "\\n", ord("\r"): "\\r"}


def label(byte: int) -> str:
    """Visible ASCII only, so that no terminal can take it for a command."""
    return _NAMES.get(byte) or (chr(byte) if 32 < byte < 127 else f"\\x{byte:02x}")
