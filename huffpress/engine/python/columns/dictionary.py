"""Distinct cells, and the indexes that stand for them."""

from huffpress.engine.limits import BY_FIRST_COLUMN, BY_NOVELTY
from huffpress.engine.python.columns import Cells, packed, strings_of, unpacked
from huffpress.runtime.buffers import Bytes

TRIAL_REPEAT_SHARE = 32  # one cell in so many of the trial must repeat an earlier one


def find_entries(cells: Cells, most: int, trial_size: int) -> tuple[bytes, bytes, bytes] | None:
    """Return each cell's index, and the starts and ends of the entries, which are in order of
    first appearance. Give up on more than `most`, or if the first cells hardly repeat."""
    strings = strings_of(cells)
    trial = strings[:trial_size]
    if len(trial) - len(set(trial)) < len(trial) // TRIAL_REPEAT_SHARE:
        return None
    first_rows: dict[bytes, int] = {}
    for row, string in enumerate(strings):
        first_rows.setdefault(string, row)
    if len(first_rows) > most:
        return None
    index_of = {string: index for index, string in enumerate(first_rows)}
    rows = packed(first_rows.values())
    _, starts, ends = cells
    return (
        packed(map(index_of.__getitem__, strings)),
        gather(starts, 4, rows),
        gather(ends, 4, rows),
    )


def predict_indexes(indexes: Bytes, style: int, keys: Bytes) -> bytes:
    """The codes for these indexes. Only a style from BY_FIRST_COLUMN on reads the keys."""
    values = unpacked(indexes)
    row_keys = unpacked(keys) if style >= BY_FIRST_COLUMN else [0] * len(values)
    codes = []
    last: dict[int, int] = {}  # the index in the last row with each key
    fresh = 0  # the first index that has not been reached
    for index, key in zip(values, row_keys, strict=True):
        code = 0 if index == fresh else index + 1
        if style != BY_NOVELTY:
            code = 0 if index == last.get(key, fresh) else code + 1
            last[key] = index
        codes.append(code)
        fresh = max(fresh, index + 1)
    return packed(codes)


def rank_numbers(numbers: Bytes) -> tuple[bytes, bytes]:
    """Return the places of the numbers in stable ascending order, and the rank of each."""
    values = unpacked(numbers, "q")
    order = sorted(range(len(values)), key=values.__getitem__)
    return packed(order), packed(sorted(range(len(values)), key=order.__getitem__))


def gather(table: Bytes, width: int, indexes: Bytes) -> bytes:
    """The items of `width` bytes at these indexes."""
    return b"".join(table[width * index : width * (index + 1)] for index in unpacked(indexes))
