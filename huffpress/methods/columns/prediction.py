"""Predict a column from an earlier one.

An index is predicted by a key, as a town follows from its postal code. A number is predicted by a
reference, as the day of arrival follows from the day of departure.
"""

from collections import deque

from huffpress import engine
from huffpress.engine.limits import BY_FIRST_COLUMN
from huffpress.methods.columns.candidates import predicted_indexes, values_of
from huffpress.methods.columns.codings import Coding, Dictionary, Indexes, Numbers, Text

LEAST_ESTIMATE = 64  # a sequence of fewer bytes is not worth the search


def _numbers_of(coding: Coding) -> bytes | None:
    if isinstance(coding, Dictionary) and isinstance(coding.entries, Numbers):
        return engine.active.gather(coding.entries.numbers, 8, coding.indexes.values)
    return coding.numbers if isinstance(coding, Numbers) else None


class Predictor:
    """Remembers the last columns that can serve as keys or references, each with its place."""

    def __init__(self, reach: int) -> None:
        self._keys: deque[tuple[int, bytes]] = deque(maxlen=reach)
        self._references: deque[tuple[int, bytes]] = deque(maxlen=reach)
        self.places_in_use: set[int] = set()  # those that a later column depends on

    def remember(self, place: int, coding: Coding) -> None:
        if isinstance(coding, Text):
            return
        if coding.indexes.style >= BY_FIRST_COLUMN:
            self.places_in_use.add(coding.indexes.style - BY_FIRST_COLUMN)
        if isinstance(coding, Numbers) and coding.reference:
            self.places_in_use.add(coding.reference - 1)
        if coding.indexes.nentries > 1:
            self._keys.append((place, coding.indexes.values))
        if numbers := _numbers_of(coding):
            self._references.append((place, numbers))

    def _by_best_key(self, indexes: Indexes) -> Indexes:
        best = indexes
        for place, keys in self._keys if indexes.codes.estimate >= LEAST_ESTIMATE else ():
            rival = predicted_indexes(
                BY_FIRST_COLUMN + place, indexes.values, indexes.nentries, keys
            )
            if rival.codes.estimate < best.codes.estimate:
                best = rival
        return best

    def _by_best_reference(self, coding: Numbers) -> Numbers:
        best = coding
        for place, numbers in self._references if coding.values.estimate >= LEAST_ESTIMATE else ():
            values = values_of(coding.numbers, coding.present, numbers)
            if values.estimate < best.values.estimate:
                best = coding._replace(values=values, reference=place + 1)
        return best

    def improved(self, codings: list[Coding]) -> list[Coding]:
        """Those of the codings that an earlier column promises to make smaller, made so."""
        found = []
        by_key: dict[int, Indexes] = {}  # several codings may share their indexes
        for coding in codings:
            if isinstance(coding, Text):
                continue
            better = self._by_best_reference(coding) if isinstance(coding, Numbers) else coding
            if id(coding.indexes) not in by_key:
                by_key[id(coding.indexes)] = self._by_best_key(coding.indexes)
            better = better._replace(indexes=by_key[id(coding.indexes)])
            if better.estimate < coding.estimate:
                found.append(better)
        return list[Coding](found)
