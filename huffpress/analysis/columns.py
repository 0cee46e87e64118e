"""Set text out in lines and columns, by the room that it takes in a terminal."""

from collections.abc import Iterable, Iterator, Sequence

from huffpress.huffman.labels import columns


def padded(text: str, width: int, side: str = "<") -> str:
    return format(text, f"{side}{width - columns(text) + len(text)}")


def aligned(rows: Sequence[Sequence[str]], sides: str) -> list[list[str]]:
    """Pad the cells of each column to one width. `sides` has < or > for each column."""
    widths = [max(map(columns, column)) for column in zip(*rows, strict=True)]
    return [list(map(padded, row, widths, sides)) for row in rows]


def filled(pieces: Iterable[str], width: int, first: str = "", rest: str = "") -> Iterator[str]:
    """Join pieces with blanks into lines that begin with `first`, and then with `rest`.

    A piece too long for any line is parted at its blanks. Nothing else is ever parted.
    """
    line, used, is_bare = first, len(first), True
    for piece in pieces:
        for word in piece.split(" ") if columns(rest + piece) > width else [piece]:
            if not is_bare and used + 1 + columns(word) > width:
                yield line
                line, used, is_bare = rest, len(rest), True
            word = word if is_bare else " " + word
            line, used, is_bare = line + word, used + columns(word), False
    yield line
