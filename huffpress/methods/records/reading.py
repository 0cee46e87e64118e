"""Read the fields of records as arrays of values, from all of them or from a sample."""

from typing import NamedTuple

from huffpress import engine
from huffpress.engine.limits import MAX_ORDER
from huffpress.methods import integers

# Runs of this shape stay whole when the engine samples them again for an estimate.
SAMPLE_NRUNS, SAMPLE_RUN = 16, 65


def as_array(values: bytes) -> memoryview:
    return memoryview(values).cast("q")


def estimate(values: bytes) -> int:
    """About how many bytes these values take.

    A sample stands for many more values, which share one tree. Charged to the sample alone, the
    tree would favour a reading with outliers, whose bins are coarse and few. So the sample is
    repeated, once more than it has runs, which leaves each run where the engine looks for it.
    """
    ncopies = SAMPLE_NRUNS + 1 if len(as_array(values)) >= SAMPLE_NRUNS * SAMPLE_RUN else 1
    return integers.cheapest(as_array(values * ncopies), MAX_ORDER).estimate // ncopies


class Field(NamedTuple):
    offset: int
    width: int
    big_endian: bool
    cost: int  # for each record, in units of ONE_BIT


class Records(NamedTuple):
    """Whole records. No more than a section's can be read at once."""

    data: memoryview
    size: int

    def read(self, field: Field, reading: int, back: int = 0) -> bytes:
        return engine.active.read_field(
            self.data, self.size, field.offset, field.width, field.big_endian, reading, back
        )

    def gather(self, field: Field) -> bytearray:
        """The bytes of a field from each record, joined."""
        records = bytes(self.data)  # slices with a step are far slower on a view
        column = bytearray(len(records) // self.size * field.width)
        for k in range(field.width):
            column[k :: field.width] = records[field.offset + k :: self.size]
        return column

    def sample(self) -> "Records":
        part = len(self.data) // self.size // SAMPLE_NRUNS
        if part <= SAMPLE_RUN:
            return self
        # The place in each part varies, since even spacing could fall in with the rows of an image.
        places = ((part - SAMPLE_RUN) * (k * 7 % 16 + 1) // 17 for k in range(SAMPLE_NRUNS))
        firsts = (k * part + place for k, place in enumerate(places))
        runs = (self.data[i * self.size : (i + SAMPLE_RUN) * self.size] for i in firsts)
        return Records(memoryview(b"".join(runs)), self.size)
