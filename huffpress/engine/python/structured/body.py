"""Read the body of a columns or records payload, once its inner streams are decoded."""

from huffpress.engine.limits import BODY_MARGIN, DESCRIPTION
from huffpress.errors import CodingError
from huffpress.runtime.buffers import Bytes

WORD = (1 << 64) - 1


class BodyReader:
    """Hands out each of the four parts from its front."""

    def __init__(self, body: Bytes, sizes: tuple[int, ...]) -> None:
        if sum(sizes) + BODY_MARGIN != len(body):
            raise CodingError("sizes do not add up")
        rest = memoryview(body)
        self._parts = []
        for size in sizes:
            self._parts.append(rest[:size])
            rest = rest[size:]

    def take(self, part: int, size: int) -> bytes:
        rest = self._parts[part]
        if size > len(rest):
            raise CodingError("the payload ends early")
        self._parts[part] = rest[size:]
        return bytes(rest[:size])

    def varint(self, most: int = WORD) -> int:
        """The next number of the description, which must not exceed `most`."""
        number = shift = 0
        while True:
            (byte,) = self.take(DESCRIPTION, 1)
            if shift == 63 and byte > 1:
                raise CodingError("a field is out of range")
            number |= (byte & 127) << shift
            shift += 7
            if byte < 128:
                break
        if number > most:
            raise CodingError("a field is out of range")
        return number

    def close(self) -> None:
        """Every part must be used up."""
        if any(self._parts):
            raise CodingError("sizes do not add up")
