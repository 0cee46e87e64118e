"""Sound blocks of columns that take the most time and memory for their size, n bytes."""

from forge import archive
from forge_bodies import (
    TEMPLATES,
    Body,
    constant,
    decimal,
    dictionary,
    fields,
    inner_stream,
    numbers,
    part,
    same_cells,
    table,
    templates,
    text,
)

import huffpress

MOST_ENTRIES = 2**20


def coded_stream(contents, method):
    block = huffpress.compress(contents, method=method)
    return inner_stream(contents, block[5], block[24 : 24 + int.from_bytes(block[9:12], "little")])


def block(body, contents, method="repeats", stream_size=2**22):
    parts = (
        part(*(coded_stream(p[k : k + stream_size], method) for k in range(0, len(p), stream_size)))
        for p in body
    )
    return archive("columns", b"".join(parts), contents)


def tall(n, make_column, **coding):
    """A cell for each byte, in as few columns as can have an entry for each row."""
    nrows = min(n, MOST_ENTRIES)
    return block(table(nrows, *[make_column(nrows)] * (n // nrows)), b"7" * n, **coding)


def number_entries(nrows):
    return dictionary(nrows, numbers([decimal()], [0], constant(7), nvalues=nrows), [0])


def template_entries(nrows):
    cells = Body(text=b"7" + bytes(nrows))
    inner = fields(TEMPLATES, nrows, 1, 0, 0, nrows) + cells + fields(1) + constant(0) + fields(0)
    return dictionary(nrows, inner, [0])


def strays(n):
    head = fields(n, 1, n) + constant(1) + constant(0)
    return block(head + same_cells(b"7"), b"7" * n)


def holes(n):
    column = templates([b"\1b" * (n // 2)], [0], [1], constant(77), own=2)
    return block(table(1, column), b"7" * n)


def own_sequences(n):
    """Each hole has a sequence of its own."""
    column = templates([b"\1b" * (n // 2)], [0], [1]) + Body(constant(11).description * (n // 2))
    return block(table(1, column), b"1" * n)


def wide(n):
    """Each column but the first has a key and a reference."""
    ncolumns = min(n // 16, 4096)
    nrows = n // ncolumns
    first = numbers([decimal()], [0], constant(7), nvalues=nrows)
    other = numbers([decimal()], [0], constant(0), style=3, reference=1, nvalues=nrows)
    return block(table(nrows, first, *[other] * (ncolumns - 1)), b"7" * n)


def sorted_streams(n):
    """Nearly four times the block, in entries that no row uses."""
    body = table(2, dictionary(2, text([b"7" * (n // 2), b"ab" * (7 * n // 4 - 9)]), [0]))
    return block(body, b"7" * n, "sorted", 2**23)


SHAPES = {
    "a number entry for each byte": lambda n: tall(n, number_entries),
    "a template entry for each byte": lambda n: tall(n, template_entries),
    "an empty stray for each byte": strays,
    "a hole for every two bytes": holes,
    "a sequence for every two bytes": own_sequences,
    "4096 columns with keys": wide,
    "sorted streams of unused entries": sorted_streams,
}
