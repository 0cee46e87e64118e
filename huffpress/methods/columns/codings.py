"""The four kinds of column, each as what it adds to a body. docs/format.md defines them."""

from typing import NamedTuple

from huffpress.engine import limits
from huffpress.methods.integers import Integers
from huffpress.methods.streams import Body

TEXT_SHARE = 0.3  # about what repeats leaves of a column's text
SHORT_TEXT_SIZE = 64  # and so much of it stays as it is


class Text(NamedTuple):
    """The cells one after the other, without the prefix and the suffix that all share."""

    prefix_size: int
    suffix_size: int
    terminator: int
    text: bytes  # the prefix, the suffix, and the cells

    @property
    def kind(self) -> int:
        return limits.TEXT_COLUMN

    @property
    def estimate(self) -> int:
        size = len(self.text)
        return int(TEXT_SHARE * size + (1 - TEXT_SHARE) * min(size, SHORT_TEXT_SIZE))

    def write(self, body: Body) -> None:
        cells_size = len(self.text) - self.prefix_size - self.suffix_size
        body.describe(self.prefix_size, self.suffix_size, self.terminator, cells_size)
        body.texts.append(self.text)


class Indexes(NamedTuple):
    """Which entry each row has."""

    values: bytes  # four bytes for each row
    nentries: int
    style: int  # how the codes stand for the values
    codes: Integers

    def write(self, body: Body) -> None:
        body.describe(self.style)
        self.codes.write(body)


class Numbers(NamedTuple):
    """Each cell is a shape, and an integer unless the shape is a literal."""

    shapes: Text
    indexes: Indexes
    ndecimals: int
    numbers: bytes  # eight bytes for each row
    present: bytes  # for each row, 1 if it has a number
    values: Integers  # the numbers that are present, less those of the reference
    reference: int = 0  # the place of an earlier column, counting from 1

    @property
    def kind(self) -> int:
        return limits.NUMBERS_COLUMN

    @property
    def estimate(self) -> int:
        return self.shapes.estimate + self.indexes.codes.estimate + self.values.estimate

    def write(self, body: Body) -> None:
        body.describe(self.indexes.nentries)
        self.shapes.write(body)
        self.indexes.write(body)
        body.describe(self.ndecimals, self.reference, len(self.values.values))
        self.values.write(body)


class Templates(NamedTuple):
    """Each cell is a template, and an integer for each of its holes."""

    templates: Text
    indexes: Indexes
    own_count: int  # the holes of a template with so many uses have sequences of their own
    sequences: list[Integers]  # the uses of the templates, those sequences, and the shared one

    @property
    def kind(self) -> int:
        return limits.TEMPLATES_COLUMN

    @property
    def estimate(self) -> int:
        sequences_size = sum(sequence.estimate for sequence in self.sequences)
        return self.templates.estimate + self.indexes.codes.estimate + sequences_size

    def write(self, body: Body) -> None:
        body.describe(self.indexes.nentries)
        self.templates.write(body)
        self.indexes.write(body)
        body.describe(self.own_count)
        for sequence in self.sequences:
            sequence.write(body)


class Dictionary(NamedTuple):
    """The distinct cells once, as a column of their own, and an index for each row."""

    entries: Text | Numbers | Templates
    indexes: Indexes

    @property
    def kind(self) -> int:
        return limits.DICTIONARY_COLUMN

    @property
    def estimate(self) -> int:
        return self.entries.estimate + self.indexes.codes.estimate

    def write(self, body: Body) -> None:
        body.describe(self.indexes.nentries, self.entries.kind)
        self.entries.write(body)
        self.indexes.write(body)


Direct = Text | Numbers | Templates
Coding = Direct | Dictionary


def body_of(coding: Coding) -> Body:
    body = Body()
    body.describe(coding.kind)
    coding.write(body)
    return body
