"""A column as text."""

from huffpress.engine.python.columns import Cells, strings_of

MAX_AFFIX_SIZE = 255
LINE_END = ord("\n")


def _common_prefix(strings: list[bytes]) -> bytes:
    prefix = strings[0][:MAX_AFFIX_SIZE]
    for string in strings:
        while not string.startswith(prefix):
            prefix = prefix[:-1]
    return prefix


def gather_text(cells: Cells) -> tuple[int, int, int, bytes] | None:
    """Return the sizes of the prefix and the suffix that all cells share, the terminator, and the
    text: that prefix, that suffix, and the rest of each cell with the terminator after it."""
    strings = strings_of(cells)
    suffix = _common_prefix([string[::-1] for string in strings])[::-1]
    strings = [string.removesuffix(suffix) for string in strings]
    prefix = _common_prefix(strings)
    strings = [string.removeprefix(prefix) for string in strings]
    unused = set(range(256)).difference(*strings)
    if not unused:
        return None
    terminator = LINE_END if LINE_END in unused else min(unused)
    text = b"".join(string + bytes([terminator]) for string in strings)
    return len(prefix), len(suffix), terminator, prefix + suffix + text
