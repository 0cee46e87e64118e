"""Choose the form of each field of a section, and write it."""

from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import MAX_WIDTH
from huffpress.engine.records_limits import (
    AS_DIFFERENCE_OF_FIELDS,
    AS_FLOAT,
    AS_SIGNED,
    AS_UNSIGNED,
    BYTES_FORM,
    DECIMAL_FORM,
    DIFFERENCE_FORM,
    FLOAT_FORM,
    INTEGER_FORM,
)
from huffpress.methods import Effort, integers
from huffpress.methods.records.layout import Layout
from huffpress.methods.records.reading import Field, Records, as_array, estimate
from huffpress.methods.records.strings import with_strings
from huffpress.methods.records.values import write_values
from huffpress.methods.streams import Body

DIVISOR_SPACING = 5  # one sampled record in so many chooses the divisor
NPARTNERS = 3  # a field is compared with so many earlier ones of its type
FORM_SAVING = 50  # decimals and differences take time, so they must save one part in so many


class Form(NamedTuple):
    number: int
    reading: int
    back: int = 0  # of a difference
    divisor: int = 0  # of a decimal


def _decimal_form(sample: Records, field: Field) -> tuple[int, Form] | None:
    """The estimate as decimals, and that form. Equal exceptions, such as NaNs, count once."""
    words = sample.read(field, AS_UNSIGNED)
    divisor = engine.active.find_divisor(as_array(words)[::DIVISOR_SPACING].tobytes(), field.width)
    if not divisor:
        return None
    numerators, notes, text = engine.active.split_decimals(words, field.width, False, divisor)
    exceptions = set(memoryview(text).cast("I" if field.width == 4 else "Q"))
    notes_size = integers.cheapest(memoryview(notes).cast("I"), 0).estimate
    size = estimate(numerators) + notes_size + len(exceptions) * field.width
    return size, Form(DECIMAL_FORM, AS_UNSIGNED, divisor=divisor)


def _best_form(sample: Records, field: Field, earlier: tuple[Field, ...]) -> Form:
    forms = [Form(INTEGER_FORM, AS_SIGNED)]
    if not field.cost:
        return forms[0]
    if min(as_array(sample.read(field, AS_SIGNED))) < 0:
        forms.append(Form(INTEGER_FORM, AS_UNSIGNED))
        forms.append(Form(FLOAT_FORM, AS_FLOAT))
    partners = [
        other
        for other in earlier
        if other.cost and (other.width, other.big_endian) == (field.width, field.big_endian)
    ]
    for other in partners[-NPARTNERS:]:
        forms.append(Form(DIFFERENCE_FORM, AS_DIFFERENCE_OF_FIELDS, field.offset - other.offset))
    choices = [(estimate(sample.read(field, form.reading, form.back)), form) for form in forms]
    if field.width >= 4 and (decimal := _decimal_form(sample, field)):
        choices.append(decimal)
    least, best = choices[0]
    for size, form in choices[1:]:
        is_slower = form.number in (DECIMAL_FORM, DIFFERENCE_FORM) and form.number != best.number
        if size < least - (least // FORM_SAVING if is_slower else 0):
            least, best = size, form
    return best


def _write_field(body: Body, records: Records, field: Field, form: Form, effort: Effort) -> None:
    body.describe(form.number, field.width, field.big_endian)
    values = records.read(field, form.reading, form.back)
    if form.number == DIFFERENCE_FORM:
        body.describe(form.back)
    if form.number != DECIMAL_FORM:
        write_values(body, values, effort)
        return
    numerators, notes, exceptions = engine.active.split_decimals(
        values, field.width, field.big_endian, form.divisor
    )
    body.describe(form.divisor)
    write_values(body, numerators, effort)
    integers.Integers(memoryview(notes).cast("I"), 0, 0).write(body)
    body.texts.append(exceptions)


def write_section(body: Body, data: memoryview, layout: Layout, effort: Effort) -> None:
    records = Records(data, layout.size)
    sample = records.sample()
    body.describe(layout.size, len(data) // layout.size)
    fields = tuple(with_strings(records, sample, layout.fields))
    for k, field in enumerate(fields):
        if field.width > MAX_WIDTH:
            body.describe(BYTES_FORM, field.width)
            body.texts.append(records.gather(field))
        else:
            _write_field(body, records, field, _best_form(sample, field, fields[:k]), effort)
