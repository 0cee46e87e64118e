"""The codings that might suit one column, each with an estimate of its size."""

from huffpress import engine
from huffpress.engine.limits import BY_NOVELTY, BY_ROW_BEFORE, MAX_NENTRIES, PLAIN_INDEXES
from huffpress.methods import integers
from huffpress.methods.columns.codings import (
    Coding,
    Dictionary,
    Direct,
    Indexes,
    Numbers,
    Templates,
    Text,
)
from huffpress.methods.columns.table import Cells
from huffpress.methods.integers import Integers

FEW_ENTRIES = 256  # so many indexes are bins themselves, and need no extra bits
LEAST_PARSED = 16  # fewer cells are not worth reading as numbers
CELLS_PER_ENTRY = 2  # with fewer, a dictionary hardly pays
CELLS_PER_SHAPE = 16  # with fewer, the cells are not really numbers
CELLS_PER_TEMPLATE = 2
CELLS_PER_COMMON_NUMBER = 8  # with more, a dictionary beats plain numbers, and decodes faster
TRIAL_PART, LEAST_TRIAL_SIZE = 16, 256  # a column that has no repeats so far may be numbers
FEW_CELLS, CHEAP_NBITS = (
    1024,
    14,
)  # for so few, so small numbers, a dictionary is not worth the time
COSTLY_NBITS = 26  # a number that takes more may be several, as a date and a time are
OWN_COUNT, CAREFUL_OWN_COUNT = 512, 64  # a sequence of its own costs a hole a tree, and time


def predicted_indexes(style: int, values: bytes, nentries: int, keys: bytes = b"") -> Indexes:
    codes = memoryview(engine.active.predict_indexes(values, style, keys)).cast("I")
    return Indexes(values, nentries, style, integers.cheapest(codes, 0))


def _plain_indexes(values: bytes, nentries: int) -> Indexes:
    codes = memoryview(values).cast("I")
    sequence = integers.cheapest(codes, 1) if nentries > 1 else Integers(codes[:1], 0, 0)
    return Indexes(values, nentries, PLAIN_INDEXES, sequence)


def _indexes(values: bytes, nentries: int) -> Indexes:
    """The cheapest coding for the indexes of entries that are in order of first appearance."""
    if nentries == 1:
        return _plain_indexes(values, nentries)
    if nentries <= FEW_ENTRIES:
        unpredicted = _plain_indexes(values, nentries)
    else:
        unpredicted = predicted_indexes(BY_NOVELTY, values, nentries)
    predicted = predicted_indexes(BY_ROW_BEFORE, values, nentries)
    return predicted if predicted.codes.estimate < unpredicted.codes.estimate else unpredicted


def values_of(numbers: bytes, present: bytes, reference: bytes = b"") -> Integers:
    if reference or 0 in present:
        numbers = engine.active.present_values(numbers, present, reference)
    return integers.cheapest(memoryview(numbers).cast("q"), 2)


def as_text(cells: Cells) -> Text | None:
    """None if the cells hold all 256 bytes, so that none is left to end them."""
    found = engine.active.gather_text(cells)
    return Text(*found) if found else None


def _as_numbers(cells: Cells, as_patterns: bool = False) -> Numbers | None:
    if cells.ncells < LEAST_PARSED:
        return None
    most_shapes = cells.ncells // CELLS_PER_SHAPE + 4
    found = engine.active.parse_numbers(cells, as_patterns, min(most_shapes, MAX_NENTRIES))
    if not found:
        return None
    ndecimals, shape_bounds, shape_indexes, numbers, present = found
    shape_cells = Cells(*shape_bounds)
    shapes = as_text(shape_cells)
    if not shapes:
        return None
    indexes = _indexes(shape_indexes, shape_cells.ncells)
    return Numbers(shapes, indexes, ndecimals, numbers, present, values_of(numbers, present))


def _picked(parsed: Numbers, places: bytes) -> Numbers:
    """The coding of the cells at these places, without parsing them again."""
    gather = engine.active.gather
    numbers, nshapes = gather(parsed.numbers, 8, places), parsed.indexes.nentries
    if nshapes == 1:
        present, shape_indexes = parsed.present[:1] * (len(places) // 4), bytes(len(places))
    else:
        present = gather(parsed.present, 1, places)
        shape_indexes = gather(parsed.indexes.values, 4, places)
    indexes = _indexes(shape_indexes, nshapes)
    values = values_of(numbers, present)
    return Numbers(parsed.shapes, indexes, parsed.ndecimals, numbers, present, values)


def _as_templates(cells: Cells, own_count: int) -> Templates | None:
    if cells.ncells < LEAST_PARSED:
        return None
    most_templates = min(cells.ncells // CELLS_PER_TEMPLATE, MAX_NENTRIES)
    found = engine.active.parse_templates(cells, most_templates, own_count)
    if not found:
        return None
    template_bounds, indexes, counts, own_lengths, own_values, shared_values = found
    template_cells = Cells(*template_bounds)
    templates = as_text(template_cells)
    if not templates:
        return None
    sequences = [integers.cheapest(memoryview(counts).cast("I"), 0)]
    rest = memoryview(own_values).cast("q")
    for length in memoryview(own_lengths).cast("I"):
        sequences.append(integers.cheapest(rest[:length], 1))
        rest = rest[length:]
    sequences.append(integers.cheapest(memoryview(shared_values).cast("q"), 0))
    return Templates(templates, _indexes(indexes, template_cells.ncells), own_count, sequences)


def _direct(cells: Cells, numbers: Numbers | None, careful: bool) -> list[Direct]:
    """The codings without a dictionary, given the outcome of reading the cells as numbers."""
    if numbers and 8 * numbers.estimate < COSTLY_NBITS * cells.ncells:
        return [numbers]
    templates = _as_templates(cells, OWN_COUNT)
    found: list[Direct | None] = [numbers, templates]
    if careful:
        found.append(templates and _as_templates(cells, CAREFUL_OWN_COUNT))
        found.append(_as_numbers(cells, as_patterns=True))
    if careful or not (numbers or templates):
        found.append(as_text(cells))
    return [coding for coding in found if coding]


def _with_entries(cells: Cells, found: tuple[bytes, bytes, bytes], careful: bool) -> list[Coding]:
    """The codings that follow from knowing the distinct cells."""
    indexes, starts, ends = found
    entry_cells = Cells(cells.data, starts, ends)
    nentries, numbers = entry_cells.ncells, _as_numbers(entry_cells)
    codings: list[Coding] = []
    if numbers:  # sorted, so that the index of a number moves as the number does
        order, ranks = engine.active.rank_numbers(numbers.numbers)
        by_rank = _plain_indexes(engine.active.gather(ranks, 4, indexes), nentries)
        codings.append(Dictionary(_picked(numbers, order), by_rank))
        if careful or nentries * CELLS_PER_COMMON_NUMBER > cells.ncells:
            codings.append(_picked(numbers, indexes))
    if careful or not numbers:
        as_they_come = _indexes(indexes, nentries)
        entry_codings = _direct(entry_cells, numbers, careful)
        codings += [Dictionary(entries, as_they_come) for entries in entry_codings]
    return codings


def candidates(cells: Cells, careful: bool) -> list[Coding]:
    """The codings worth comparing. Only cells that hold all 256 bytes may have none."""
    n, find_entries = cells.ncells, engine.active.find_entries
    if n < FEW_CELLS and not careful:
        numbers = _as_numbers(cells)
        if numbers and 8 * numbers.estimate < CHEAP_NBITS * n:
            return [numbers]
    most_entries = min(n // CELLS_PER_ENTRY + 1, MAX_NENTRIES)
    trial_size = n if careful else max(n // TRIAL_PART, LEAST_TRIAL_SIZE)
    found = find_entries(cells, most_entries, trial_size)
    numbers = None if found else _as_numbers(cells)
    if not found and not numbers and trial_size < n:  # its repeats may only come later
        found = find_entries(cells, most_entries, n)
    if found:
        return _with_entries(cells, found, careful)
    return [*_direct(cells, numbers, careful)]
