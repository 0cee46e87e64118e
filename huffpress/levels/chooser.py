"""Try methods on a block, and judge from samples which are worth trying."""

from typing import NamedTuple

from huffpress.engine.limits import HEADER_SIZE, lz77_bound
from huffpress.methods import BLOCK_SIZE, NAMES, NO_OPTIONS, Options, coder, sampling, stored
from huffpress.runtime.buffers import Buffers, Bytes

SURE_SAVING = 8  # percent; planes that promise less are checked against huffman
SURE_SHARE = 0.8  # repeats that leave more of what a sample predicts for huffman are checked too
MATCH_NBITS = 36  # about what a repeat must hold to be worth a match, and to be no accident
PLAINLY_REPEATED = 0.5  # with this share of hits, no sample could speak against a search


class Coded(NamedTuple):
    """A block's worth of data, and its payload under some method."""

    data: memoryview
    method: int
    payload: Bytes

    def kept(self) -> "Coded":
        """The same block, safe from the next use of the buffers."""
        return self if self.payload is self.data else self._replace(payload=bytes(self.payload))


Trial = tuple[str, Options]
HUFFMAN, REPEATS = ("huffman", NO_OPTIONS), ("repeats", NO_OPTIONS)


def smallest(data: memoryview, buffers: Buffers, trials: list[Trial]) -> Coded:
    """Try methods on a block and keep the smallest payload, the earliest among equals.

    A method that cannot code the block at all leaves it to huffman.
    """
    if stored.is_run(data):
        return Coded(data, NAMES.index("stored"), bytes(data[:1]))
    winner = "stored"
    least: Bytes = data
    for name, options in trials:
        if least is not data:
            least = bytes(least)  # the next payload takes its place in the buffers
        payload = coder(name).encode(data, buffers, options)
        if payload is None:
            name, payload = "huffman", coder("huffman").encode(data, buffers, options)
        if payload is not None and len(payload) < len(least):
            winner, least = name, payload
    return Coded(data, NAMES.index(winner), least)


class Part:
    """A block as "fast" cuts it, and what a sample says of it."""

    def __init__(self, data: memoryview) -> None:
        self.data = data
        self.layout, self.saving = sampling.promising_layout(data)

    def nbits(self) -> float:
        """About what one Huffman code would spend on it."""
        size = len(self.data)
        return size * (sampling.bits_per_byte(self.data) if size >= sampling.WORTH_A_LOOK else 8)

    def trials(self, thorough: bool) -> list[Trial]:
        """huffman or planes as the sample suggests, and both in doubt or if we are thorough."""
        trials = [HUFFMAN] if thorough or self.saving < SURE_SAVING else []
        if self.layout or (thorough and len(self.data) >= sampling.MIN_SIZE):
            trials.append(("planes", Options(layout=self.layout)))
        return trials


def cut(data: memoryview, size: int) -> list[memoryview]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def cost(blocks: list[Coded]) -> int:
    return sum(HEADER_SIZE + len(block.payload) for block in blocks)


class Samples:
    """What samples say of a piece of 64 KiB or more."""

    def __init__(self, data: memoryview) -> None:
        self.data, self.parts = data, [Part(part) for part in cut(data, BLOCK_SIZE)]
        saving = sum(part.saving * len(part.data) for part in self.parts) / len(data)
        self.suits_planes = saving >= SURE_SAVING
        # What Huffman coding alone is expected to spend on a byte.
        self.nbits = sampling.bits_per_byte(data) * (1 - saving / 100)

    def promise(self, buffers: Buffers) -> float:
        """About what repeats would leave, as a share of what Huffman coding alone leaves.

        A sample shows what near repeats save, as in a list of numbers. A probe finds long ones
        however far apart, and each byte in those may save up to eight bits more.
        """
        repeated = sampling.repeated_share(self.data, 1 + int(MATCH_NBITS / max(self.nbits, 1)))
        if repeated > PLAINLY_REPEATED:
            return 0
        sample = memoryview(sampling.long_sample(self.data))
        payload = coder("repeats").encode(sample, buffers, NO_OPTIONS) or sample
        return 8 * (len(payload) / len(sample) - repeated) / max(self.nbits, 1e-9)

    def least_expected(self) -> float:
        """The size that Huffman coding alone will hardly get below.

        Samples misjudge planes most, as when silence follows a signal, so they get half off.
        """
        nbits = min(self.nbits, sampling.local_bits_per_byte(self.data))
        if numeric := [part for part in self.parts if part.saving >= SURE_SAVING]:
            off = sum(part.nbits() * (1 + part.saving / 100) / 2 for part in numeric)
            nbits *= 1 - off / (sum(part.nbits() for part in self.parts) or 1)
        return SURE_SHARE * nbits * len(self.data) / 8

    def code_parts(self, buffers: Buffers, thorough: bool) -> list[Coded]:
        """The payloads lie in the buffers as they will in the archive, with gaps for headers."""
        room = rest = buffers.get("payload", lz77_bound(len(self.data)))
        blocks = []
        for part in self.parts:
            blocks.append(smallest(part.data, buffers, part.trials(thorough)))
            rest = rest[len(blocks[-1].payload) + HEADER_SIZE :]
            buffers.lend("payload", rest)
        buffers.lend("payload", room)
        return blocks
