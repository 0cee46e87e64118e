"""Set text out in lines and columns, by the room that it takes in a terminal."""

from collections.abc import Iterable, Iterator, Sequence

from huffpress.huffman.labels import columns


def padded(text: str, width: int, side: str = "<") -> str:
    return format(text, f"{side}{width - columns(text) + len(text)}")


def aligned(rows: Sequence[Sequence[str]], sides: str) -> list[list[str]]:
    """Pad the cells of each column to one width. `sides` has < or > for each column."""
    widths = [max(map(columns, column)) for column in zip(*rows, strict=True)]
    return [list(map(padded, row, widths, sides)) for row in rows]


def filled(phrases: Iterable[str], width: int, first: str = "", rest: str = "") -> Iterator[str]:
    """Join phrases with blanks into lines that begin with `first`, and then with `rest`.

    A phrase too long for any line is split at its blanks. Nothing else is ever split.
    """
    indent = first
    words: list[str] = []
    used = len(indent)  # columns, with a blank after each word
    for phrase in phrases:
        fits_a_line = columns(rest + phrase) <= width
        for word in [phrase] if fits_a_line else phrase.split(" "):
            if words and used + columns(word) > width:
                yield indent + " ".join(words)
                indent = rest
                words = []
                used = len(indent)
            words.append(word)
            used += columns(word) + 1
    yield indent + " ".join(words)
