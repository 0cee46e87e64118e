"""Find a file's header and trailer, which are no records.

One foreign value would spoil the common divisor of a whole section, and would widen its bins.
"""

from collections.abc import Iterable
from math import gcd

from huffpress.engine.records_limits import AS_SIGNED
from huffpress.methods.records.layout import Layout
from huffpress.methods.records.reading import Records, as_array

MAX_MARGIN = 32768  # bytes
MARGIN_SHARE = 8  # and at most one part in so many of a stretch
NFITTING = 48  # the records begin where so many in a row fit
PROBE_SPACING = 7


def _nforeign(values: Iterable[int], usual: range) -> int:
    """How many values come before a run of usual ones. 0 if there is no such run."""
    nforeign = 0
    for count, value in enumerate(values, 1):
        if value not in usual:
            nforeign = count
        elif count - nforeign == NFITTING:
            return nforeign
    return 0


def margins(data: memoryview, layout: Layout) -> tuple[int, int]:
    """How many bytes at each end of these records are unlike those in the middle."""
    size = layout.size
    most = min(MAX_MARGIN, len(data) // MARGIN_SHARE) // size * size
    if most < NFITTING * size:
        return 0, 0
    head, tail = Records(data[:most], size), Records(data[-most:], size)
    middle = Records(data[most:-most], size).sample()
    nleading = ntrailing = 0
    for field in layout.fields:
        if field.width == 1 or not field.cost:
            continue
        probes = as_array(middle.read(field, AS_SIGNED))[::PROBE_SPACING].tolist()
        least, span = min(probes), max(probes) - min(probes)
        step = gcd(*(probe - least for probe in probes)) or 1
        usual = range(least - 4 * span, least + 5 * span + 1, step)
        nleading = max(nleading, _nforeign(as_array(head.read(field, AS_SIGNED)), usual))
        ntrailing = max(ntrailing, _nforeign(as_array(tail.read(field, AS_SIGNED))[::-1], usual))
    return nleading * size, ntrailing * size
