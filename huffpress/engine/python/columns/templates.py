"""Read each cell as a template with a hole for each run of digits, as suits a log's messages.

The cells that are alike but for their digits share a template. Digits that never change within a
template become part of it. The values are ordered by template, then by hole, so that each follows
the one that it most resembles.
"""

import re
from itertools import pairwise

from huffpress.engine.python.columns import (
    HOLE,
    MAX_NDIGITS,
    Cells,
    cells_of,
    packed,
    strings_of,
)
from huffpress.engine.python.structured.integers import zigzag

CELL_MAX_SIZE = 65536
SAMPLE_NCELLS, GLANCE_SIZE = 32, 256  # a quarter of so many cells must have a digit so early
DIGITS = re.compile(rb"\d{1,%d}" % MAX_NDIGITS)


def _values_of(runs: tuple[bytes, ...]) -> tuple[int, list[int]]:
    """A hole's width and its values. If no width explains the leading zeros, the width is 0, and
    each value gets a first digit of 1."""
    width = max(len(run) if run.startswith(b"0") else 1 for run in runs)
    if width > min(map(len, runs)):
        return 0, [int(b"1" + run) for run in runs]
    return width, [int(run) for run in runs]


def _nbits(values: list[int]) -> int:
    return sum((value | 1).bit_length() for value in values)


def parse_templates(
    cells: Cells, most_templates: int, own_count: int
) -> tuple[tuple[bytes, bytes, bytes], bytes, bytes, bytes, bytes, bytes] | None:
    """Return the templates, each cell's index, and the uses of each template that has a hole. Then
    the lengths and the values of the holes with at least `own_count` uses, and all other values."""
    strings = strings_of(cells)
    nsampled = min(len(strings), SAMPLE_NCELLS)
    sample = [strings[k * len(strings) // nsampled] for k in range(nsampled)]
    if 4 * sum(bool(DIGITS.search(cell[:GLANCE_SIZE])) for cell in sample) < nsampled:
        return None
    if any(len(cell) > CELL_MAX_SIZE or HOLE in cell for cell in strings):
        return None
    skeletons = [DIGITS.sub(b"0", cell) for cell in strings]
    uses: dict[bytes, list[list[bytes]]] = {}
    for skeleton, cell in zip(skeletons, strings, strict=True):
        uses.setdefault(skeleton, []).append(DIGITS.findall(cell))
    if len(uses) > most_templates:
        return None

    templates, counts, own_lengths, own_values, shared_values = [], [], [], [], []
    for skeleton, rows in uses.items():
        template, *after_holes = skeleton.split(b"0")
        for runs, after in zip(zip(*rows, strict=True), after_holes, strict=True):
            if len(set(runs)) == 1:
                template += runs[0] + after
                continue
            width, values = _values_of(runs)
            differences = [zigzag(b - a) for a, b in pairwise([0, *values])]
            letter = ord("a")
            if len(values) >= own_count:
                own_lengths.append(len(values))
                own_values += values
            elif _nbits(differences[1:]) < _nbits(values[1:]):
                letter = ord("A")
                shared_values += differences
            else:
                shared_values += values
            template += HOLE + bytes([letter + width]) + after
        templates.append(template)
        if HOLE in template:
            counts.append(len(rows))
    index_of = {skeleton: index for index, skeleton in enumerate(uses)}
    return (
        cells_of(templates),
        packed(map(index_of.__getitem__, skeletons)),
        packed(counts),
        packed(own_lengths),
        packed(own_values, "q"),
        packed(shared_values, "q"),
    )
