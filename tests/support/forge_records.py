"""Writing the sections of records as docs/format.md has them, with any value in any field. It
shares no code with huffpress."""

from forge import archive
from forge_bodies import NOTHING, Body, constant, fields, sequence, stored_parts, zigzag

BYTES, INTEGER, FLOAT, DECIMAL, DIFFERENCE = range(5)
EXACT = constant(1)  # the notes of decimals that need no correction


def records_archive(body, contents):
    return archive("records", b"".join(stored_parts(body)), contents)


def section(size, count, *record_fields):
    return sum(record_fields, fields(size, count))


def values(integers, table=(), taps=(), shift=0, base=0, step=1, nentries=None):
    """With taps, the integers are zigzagged residuals."""
    head = fields(len(table) if nentries is None else nentries) + sequence(table)
    prediction = sum((fields(distance, zigzag(weight)) for distance, weight in taps), NOTHING)
    if taps:
        prediction += fields(shift, zigzag(base), step)
    return head + fields(len(taps)) + prediction + sequence(integers)


def raw(width, text):
    return fields(BYTES, width) + Body(text=text)


def word(width, contents, order=0, form=INTEGER):
    return fields(form, width, order) + contents


def decimal(width, divisor, contents, notes=EXACT, exceptions=b"", order=0):
    return (
        fields(DECIMAL, width, order, divisor) + contents + sequence(notes) + Body(text=exceptions)
    )


def difference(width, back, contents, order=0):
    return fields(DIFFERENCE, width, order, back) + contents
