"""Choose a coding for each column, and write the payload."""

from collections.abc import Iterator
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from huffpress.engine import limits
from huffpress.engine.limits import GREEDY, LAZY, LAZY_DEEP, LOG_LINES, OPTIMAL
from huffpress.methods import LEAST_EFFORT, Effort, integers, streams
from huffpress.methods.columns.candidates import as_text, candidates
from huffpress.methods.columns.codings import Coding, Dictionary, Numbers, Text, body_of
from huffpress.methods.columns.dialects import Dialect
from huffpress.methods.columns.prediction import Predictor
from huffpress.methods.columns.table import Cells, Table, one_stray, split
from huffpress.methods.streams import Body


class Search(NamedTuple):
    """How hard a level looks for a column's coding, beyond trusting estimates."""

    npairs: int  # about so many pairs of columns are tried for prediction
    margin: float  # a coding is measured if its estimate is at most so many times the least
    dialect_trial_size: int  # rival dialects are tried on so many bytes
    cells_per_entry: int  # a column with fewer cells per entry is also tried as text


SEARCHES = {
    GREEDY: None,
    LAZY: Search(npairs=1024, margin=1.15, dialect_trial_size=1 << 15, cells_per_entry=32),
    LAZY_DEEP: Search(npairs=4096, margin=1.3, dialect_trial_size=1 << 17, cells_per_entry=32),
    OPTIMAL: Search(npairs=16384, margin=1.5, dialect_trial_size=1 << 19, cells_per_entry=1024),
}
NUMBERS_BONUS = 0.98  # numbers may serve a later column as a reference
DIALECT_SAVING = 0.95  # a less likely dialect must leave at most this share of the likeliest's size


def coded_size(coding: Coding, effort: Effort) -> int:
    """The size of a column's streams, if it had them to itself."""
    return len(streams.encode(body_of(coding), effort, limits.MAX_BLOCK_SIZE) or b"")


def _holds_text(coding: Coding) -> bool:
    """The estimate of such a coding is too rough to rule it out."""
    return isinstance(coding.entries if isinstance(coding, Dictionary) else coding, Text)


def _smallest(codings: list[Coding], margin: float) -> Coding:
    """Code the close candidates, and keep the one that really is smallest."""
    trusted = [coding.estimate for coding in codings if not _holds_text(coding)]
    bar = margin * min(trusted, default=0)
    close = [coding for coding in codings if _holds_text(coding) or coding.estimate <= bar]

    def measure(coding: Coding) -> float:
        bonus = NUMBERS_BONUS if isinstance(coding, Numbers) else 1
        return bonus * coded_size(coding, LEAST_EFFORT)

    return min(close, key=measure) if len(close) > 1 else close[0]


def _or_text(coding: Coding, cells: Cells, search: Search, effort: Effort) -> Coding:
    """As text, a column gains from long stretches of rows that recur, and from block sorting."""
    if isinstance(coding, Text):
        return coding
    is_varied = coding.indexes.nentries * search.cells_per_entry > cells.ncells
    text = as_text(cells) if is_varied or effort.sorts else None
    trial_effort = Effort(LAZY, sorts=True) if effort.sorts else LEAST_EFFORT
    return min(coding, text, key=partial(coded_size, effort=trial_effort)) if text else coding


def _choose_carefully(table: Table, search: Search, effort: Effort) -> Iterator[Coding | None]:
    predictor = Predictor(reach=search.npairs // (len(table.columns) + 1) + 1)
    chosen = []
    for place, cells in enumerate(table.columns):
        codings = candidates(cells, careful=True)
        coding = (
            _smallest(codings + predictor.improved(codings), search.margin) if codings else None
        )
        chosen.append(coding)
        if coding:
            predictor.remember(place, coding)
    for place, (cells, coding) in enumerate(zip(table.columns, chosen, strict=True)):
        if coding and place not in predictor.places_in_use:  # text cannot predict another column
            coding = _or_text(coding, cells, search, effort)
        yield coding


def choose_codings(table: Table, effort: Effort) -> Iterator[Coding | None]:
    """A coding for each column, or None for one that has none."""
    if search := SEARCHES[effort.strategy]:
        return _choose_carefully(table, search, effort)
    found = (candidates(cells, careful=False) for cells in table.columns)
    return (min(codings, key=attrgetter("estimate"), default=None) for codings in found)


def _payload(table: Table, effort: Effort, block_size: int) -> bytes | None:
    body = Body()
    body.describe(table.nrows, len(table.columns), len(table.gaps) // 4)
    for sequence in table.gaps, table.stray_sizes:
        integers.cheapest(memoryview(sequence).cast("I"), 0).write(body)
    body.texts.append(table.strays)
    for coding in choose_codings(table, effort):
        if coding is None:
            return None
        body.describe(coding.kind)
        coding.write(body)
    return streams.encode(body, effort, block_size)


def choose_dialect(data: memoryview, dialects: list[Dialect], effort: Effort) -> Dialect:
    """The likeliest, unless the level has the time to try the others on a part of the block."""
    likeliest, *rivals = dialects
    search = SEARCHES[effort.strategy]
    if not search:
        return likeliest
    if likeliest.evidence == LOG_LINES:  # nothing shows where a log's message begins
        counts = range(max(likeliest.ncolumns - 1, 1), likeliest.ncolumns + 3)
        rivals += [likeliest._replace(ncolumns=n) for n in counts if n != likeliest.ncolumns]
    if not rivals:
        return likeliest
    part = data[max(len(data) - search.dialect_trial_size, 0) // 2 :][: search.dialect_trial_size]

    def measure(dialect: Dialect) -> float:
        size = len(_payload(split(part, dialect), LEAST_EFFORT, len(part)) or part)
        return DIALECT_SAVING * size if dialect is likeliest else size

    return min(likeliest, *rivals, key=measure)


def encode(data: memoryview, dialects: list[Dialect], effort: Effort) -> bytes | None:
    """Return the payload, or None if the block is beyond a limit of the format."""
    return _payload(split(data, choose_dialect(data, dialects, effort)), effort, len(data))


def encode_as_stray(data: memoryview, effort: Effort) -> bytes | None:
    return _payload(one_stray(data), effort, len(data))
