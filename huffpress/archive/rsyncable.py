"""Content-defined chunking: end a piece where the data says, so that an edit moves few cuts.

A rolling hash of every byte would be too slow in Python. Instead a walk visits one place in some
thousands. It lands on an anchor, and a hash of the bytes there says how far it hops. Two walks
over the same data soon land on the same anchor, wherever they began, and stay together from then
on, as in Pollard's kangaroo method. The cut is at the place whose hash, weighted, is least.
"""

import re

from xxhash import xxh3_64_intdigest

# Walks meet after about the square of the mean hop over the distance between anchors: 900 KB in
# text. Halving the hop would double the time, which is a twentieth of the default level's.
MEAN_HOP = 6000
REACH = 1024  # how far an anchor is looked for
WINDOW = 32  # bytes in a hash
FIRST_SCALE = 8
# An anchor is a line end or else bytes of these parities, which even DNA has once in 256 places.
PATTERN = bytes([0, 0, 1, 0, 1, 1, 0, 1])
PARITY = bytes(byte.bit_count() % 2 for byte in range(256))
_find_line_end = re.compile(b"\n").search


def cut_point(piece: memoryview, is_first: bool) -> int:
    """Where to end a full piece: after its first quarter, and mostly late.

    What changes most often is the start of a file, with its date or its index. So the first piece
    is cut shorter, by a walk with shorter hops.
    """
    scale = FIRST_SCALE if is_first else 1
    size, hop = len(piece) // scale, MEAN_HOP // scale
    least, cut, position = float("inf"), size, size // 4
    while position < size - REACH - WINDOW:
        if line_end := _find_line_end(piece, position, position + REACH):
            position = line_end.start()
        else:
            near = piece[position : position + REACH].tobytes().translate(PARITY)
            position += max(near.find(PATTERN), 0)
        value = xxh3_64_intdigest(piece[position : position + WINDOW])
        # Prefer late cuts, since short pieces compress worse. Forbidding early ones would double
        # the distance after an edit at which the cuts agree again.
        score = value / position**3
        if score < least:
            least, cut = score, position
        position += hop // 2 + value % hop
    return cut
