"""Running stats, tree and explain in this process, and reading their pictures back."""

import json
import re
from typing import NamedTuple
from xml.etree import ElementTree

import pytest

from huffpress.cli.commands import explain, stats, tree

SVG = "{http://www.w3.org/2000/svg}"
TEXTBOOK = "a=45 b=13 c=12 d=16 e=9 f=5"


class Commands:
    """Each call checks the exit status and returns the output. `said` has the messages."""

    def __init__(self, capfd):
        self._capfd = capfd

    def __call__(self, name, *arguments, status=0):
        command = {"stats": stats, "tree": tree, "explain": explain}[name].command
        ended = command.main([*map(str, arguments)], standalone_mode=False)
        printed, self.said = self._capfd.readouterr()
        assert ended == status, self.said
        return printed

    def json(self, *arguments):
        return json.loads(self("stats", "--json", *arguments), parse_constant=pytest.fail)

    def error(self, *arguments):
        assert self(*arguments, status=1) == ""
        (line,) = self.said.splitlines()
        return line.removeprefix("huffpress: ")


def section(told, heading):
    """The lines of one part of an explanation."""
    (found,) = (part for part in told.split("\n\n") if part.startswith(heading))
    return found.splitlines()


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    kind: str
    caption: str

    @property
    def x(self):
        return (self.left + self.right) / 2

    @property
    def y(self):
        return (self.top + self.bottom) / 2

    def holds(self, x, y):
        return self.left <= x <= self.right and self.top <= y <= self.bottom


class Picture:
    """What a reader sees in an SVG: boxes, and the lines and digits between them."""

    def __init__(self, text):
        root = ElementTree.fromstring(text)
        self.width, self.height = int(root.get("width")), int(root.get("height"))
        assert root.get("viewBox") == f"0 0 {self.width} {self.height}"
        assert root.find(SVG + "title").text in ("Huffman tree", "Huffman trees")
        assert root.find(SVG + "rect").get("fill") == "white"  # for pages that are dark
        assert not any((element.tail or "").strip() for element in root.iter())
        self.boxes, lines, self.texts = [], [], []
        for group in root.iter(SVG + "g"):
            dx, dy = map(int, re.findall(r"\d+", group.get("transform")))
            texts = [
                (int(e.get("x")) + dx, int(e.get("y")) + dy, e.get("class"), e.text or "")
                for e in group.iter(SVG + "text")
            ]
            self.texts += texts
            for rect in group.iter(SVG + "rect"):
                x, y, width, height = (int(rect.get(a)) for a in ("x", "y", "width", "height"))
                box = Box(x + dx, y + dy, x + dx + width, y + dy + height, rect.get("class"), "")
                ((x, y, _, caption),) = (t for t in texts if not t[2] and box.holds(*t[:2]))
                assert abs(x - box.x) <= 1 and 2 <= y - box.y <= 6  # y is the baseline
                self.boxes.append(box._replace(caption=caption))
            lines += ((_ends(e.get("d"), dx, dy), e.get("class")) for e in group.iter(SVG + "path"))

        # A line runs from a parent to a child, and the digit that follows it is its bit.
        bits = [text for text in self.texts if text[2] == "bit"]
        self.edges, self.children = [], {}
        for ((start, end), kind), (x, y, _, bit) in zip(lines, bits, strict=True):
            parent, child = self.box_at(*start), self.box_at(*end)
            assert min(start[0], end[0]) - 12 <= x <= max(start[0], end[0]) + 12
            assert min(start[1], end[1]) - 12 <= y <= max(start[1], end[1])
            assert not any(box.holds(x, y - 4) for box in self.boxes)
            if start[1] == parent.y and end == (child.x, child.y):  # above the line, on its outside
                assert (x > (start[0] + end[0]) / 2) == (bit == "1") and y < (start[1] + end[1]) / 2
            self.children.setdefault(parent, {})[bit] = child
            self.edges.append((parent, child, kind))
        self.roots = [box for box in self.boxes if all(box != edge[1] for edge in self.edges)]
        self._check_room()

    def box_at(self, x, y):
        (box,) = (box for box in self.boxes if box.holds(x, y))
        return box

    def _check_room(self):
        for place, a in enumerate(self.boxes):
            assert 0 < a.left < a.right < self.width and 0 < a.top < a.bottom < self.height
            for b in self.boxes[:place]:
                assert a.right < b.left or b.right < a.left or a.bottom < b.top or b.bottom < a.top
        for x, y, kind, word in self.texts:
            if kind.startswith("word"):  # a digit is under 8 pixels wide
                left = x if kind == "word row" else x - 4 * len(word)
                assert 0 < left <= left + 8 * len(word) < self.width and y < self.height
                assert not any(box.holds(left, y - 4) for box in self.boxes)

    def paths(self, box=None, path=""):
        """Each box by the digits on the way down to it."""
        if box is None:
            (box,) = self.roots
        found = {path: box}
        for bit, child in self.children.get(box, {}).items():
            found |= self.paths(child, path + bit)
        return found

    def captions(self, box=None):
        return {path: box.caption for path, box in self.paths(box).items()}


def _ends(commands, dx, dy):
    points = []
    for letter, first, second in re.findall(r"([MLHV])(\d+) ?(\d*)", commands):
        if letter in "ML":
            points.append((int(first) + dx, int(second) + dy))
        else:
            x, y = points[-1]
            points.append((int(first) + dx, y) if letter == "H" else (x, int(first) + dy))
    assert len(points) == 2 or [x for x, _ in points] == sorted(x for x, _ in points)
    return points[0], points[-1]
