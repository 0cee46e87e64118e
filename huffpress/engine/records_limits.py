"""What the records method shares with both engines. The C headers repeat the numbers."""

from typing import NamedTuple

MAX_RECORD_SIZE = 256
MAX_NRECORDS = 1 << 18  # in a section
MAX_TABLE_SIZE = 1 << 16
MAX_NTAPS = 16
MAX_SHIFT = 31

BYTES_FORM, INTEGER_FORM, FLOAT_FORM, DECIMAL_FORM, DIFFERENCE_FORM = range(5)  # of a field
AS_UNSIGNED, AS_SIGNED, AS_FLOAT, AS_DIFFERENCE_OF_FIELDS = range(4)  # ways to read one


class Predictor(NamedTuple):
    """A linear predictor; see engine/python/records/prediction.py."""

    shift: int
    taps: tuple[tuple[int, int], ...]  # each a distance and a weight
