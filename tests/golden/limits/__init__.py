"""For each refusal in docs/format.md, a file just past the limit and its valid neighbour.

Each module says how the files in the folder of its name were made. An invalid archive has the
checksum of what a decoder without the check would give, wherever that is known.
"""

from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent

# What huffpress says, and what the reference decoder says.
ENDS_EARLY = "the payload ends early", "the payload ends early"
PADDING = "stray bits after the last code word", "the padding is not zero"
LEFT_OVER = "the payload is longer than its contents", "the payload has bytes left over"
PART_ENDS_EARLY = "the payload ends early", "the payload or one of its parts ends early"
BAD_FIELD = "a field is out of range", "a varint is out of range"
BAD_SIZE = "sizes do not add up"


class Limit(NamedTuple):
    name: str
    causes: tuple[str, str]  # patterns
    valid: bytes
    invalid: bytes
    is_large: bool = False  # the valid one decodes to megabytes, which takes Python seconds
