"""Set a lesson out as lines for a terminal."""

import re
from collections.abc import Iterable, Iterator

from huffpress.analysis.columns import aligned, filled, padded
from huffpress.analysis.explain.parts import Drawing, Heading, Note, Step, Table, Verbatim, Words
from huffpress.analysis.explain.steps import Lesson
from huffpress.analysis.tree_formats import indented
from huffpress.huffman.labels import Notation, columns


def _forest(step: Step, lesson: Lesson, width: int) -> list[str]:
    """Where lists are cut: the tree just made, and as many of the lightest as fit a line."""
    forest = step.forest
    if not lesson.is_cut:
        return list(map(lesson.name, forest))
    made = next((place for place, tree in enumerate(forest) if tree is step.made), 0)
    for nfirst in range(min(len(forest), width // len("[a]:1 ")), -1, -1):
        names = list(map(lesson.name, forest[:nfirst]))
        if made > nfirst:
            names.append(f"... {made - nfirst} more")
        if made >= nfirst:
            names.append(lesson.name(forest[made]))
        if nlast := len(forest) - max(nfirst, made + 1):
            names.append(f"... {nlast} more")
        if columns(" ".join(names)) <= width:
            break
    return names


def _words(pairs: Iterable[tuple[str, str]], width: int) -> Iterator[str]:
    """Each symbol stands above its code word."""
    above = below = ""
    for symbol, word in pairs:
        size = max(columns(symbol), len(word))
        if below and len(below) + 1 + size > width:
            yield from (above, below)
            above = below = ""
        gap = " " if below else "  "
        above += gap + padded(symbol, size)
        below += gap + word.ljust(size)
    yield from (above, below)


def as_lines(lesson: Lesson, width: int) -> Iterator[str]:
    for place, part in enumerate(lesson.parts()):
        match part:
            case Heading(text):
                if place:
                    yield ""
                yield from filled([text], width)
            case Note(text):
                yield from filled([text], width, "  ", "  ")
            case Step():
                yield from filled(lesson.caption(part), width, "  ", "    ")
                yield from filled(_forest(part, lesson, width - 6), width, " " * 6, " " * 6)
            case Drawing(nodes):
                yield from ("  " + line for line in indented(nodes.items(), Notation("none")))
            case Table(rows):
                if sum(2 + len(head) for head in rows[0]) > width:  # no room for the lengths
                    rows = [[*row[:2], row[-1]] for row in rows]
                sides = "<" + ">" * (len(rows[0]) - 2) + "<"
                yield from ("  " + "  ".join(row) for row in aligned(rows, sides))
            case Words(pairs):
                yield from _words(pairs, width)
            case Verbatim(text):  # a run of ASCII that no line can hold is parted
                parted = re.sub(f"([!-~]{{{max(width - 4, 1)}}})(?=[!-~])", r"\1 ", text)
                yield from filled(parted.split(" "), width, "  ", "    ")
