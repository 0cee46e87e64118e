"""records: for arrays, images, sound and structs. Each field is coded as a sequence of numbers.

    layout.py      the size of a record, and its fields
    plan.py        a block as stretches, each with its own layout, and those as sections
    margins.py     a stretch's header and trailer
    reading.py     a field of all records as an array of values
    strings.py     neighbouring fields that are text
    fields.py      each field's form: integer, float, decimal or difference
    values.py      a table of the distinct values, where they are few
    predictors.py  prediction from the values before, and from the rows above

Text never needs these modules, so they are imported late.
"""

from huffpress import engine
from huffpress.methods import Options, Plan, Sample, sampling, streams

GLANCE_NRUNS, GLANCE_RUN_SIZE = 4, 48
CONTROL_BYTES = bytes([*range(9), 11, 12, *range(14, 32)])
SMALL_SIZE = 1 << 14  # level 9 tries a smaller block even if it looks poor


def _is_text(data: memoryview) -> bool:
    """A bright image has no control bytes either, but nor has it blanks or line ends."""
    excerpt = sampling.excerpt(data, GLANCE_NRUNS, GLANCE_RUN_SIZE)
    has_words = b" " in excerpt or b"\n" in excerpt
    return has_words and len(excerpt.translate(None, CONTROL_BYTES)) == len(excerpt)


def propose(sample: Sample) -> Plan | None:
    is_wanted = sample.forced or (sample.effort.sorts and len(sample.data) < SMALL_SIZE)
    if not is_wanted and _is_text(sample.data):
        return None
    from huffpress.methods.records import plan

    return plan.whatever_it_holds(sample) if is_wanted else plan.if_promising(sample)


def decode(payload: memoryview, out: memoryview, options: Options) -> int:
    body, part_sizes, payload_size = streams.decode(payload, len(out))
    engine.active.records_decode(body, part_sizes, out)
    return payload_size
