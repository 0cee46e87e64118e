"""Choose a coding for each column, and write the payload."""

from collections.abc import Iterator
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
    cells_per_entry: int  # text is measured beside a dictionary that has fewer cells per entry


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


def _smallest(cells: Cells, codings: list[Coding], search: Search, effort: Effort) -> Coding:
    """Code the close candidates, and keep the one that really is smallest."""
    favourite = min(codings, key=attrgetter("estimate"))
    trusted = [coding.estimate for coding in codings if not _holds_text(coding)]
    bar = search.margin * min(trusted, default=0)
    close = [coding for coding in codings if _holds_text(coding) or coding.estimate <= bar]
    if isinstance(favourite, Dictionary):  # repeats finds rows that recur in the same order
        is_large = favourite.indexes.nentries * search.cells_per_entry > cells.ncells
        if is_large and (text := as_text(cells)):
            close.append(text)
    if len(close) == 1:
        return close[0]
    trial_effort = Effort(min(effort.strategy, LAZY) if effort.sorts else GREEDY, effort.sorts)

    def measure(coding: Coding) -> float:
        bonus = NUMBERS_BONUS if isinstance(coding, Numbers) else 1
        return bonus * coded_size(coding, trial_effort)

    return min(close, key=measure)


def choose_codings(table: Table, effort: Effort) -> Iterator[Coding | None]:
    """A coding for each column, or None for one that has none."""
    search = SEARCHES[effort.strategy]
    if not search:
        for cells in table.columns:
            yield min(candidates(cells, careful=False), key=attrgetter("estimate"), default=None)
        return
    predictor = Predictor(reach=search.npairs // (len(table.columns) + 1) + 1)
    for place, cells in enumerate(table.columns):
        codings = candidates(cells, careful=True)
        if not codings:
            yield None
            continue
        coding = _smallest(cells, codings + predictor.improved(codings), search, effort)
        predictor.remember(place, coding)
        yield coding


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
