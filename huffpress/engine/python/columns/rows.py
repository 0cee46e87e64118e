"""Find where a row ends and where its delimiters are.

A delimiter between quotes does not count. A quote reaches past its line only if it stands where
a field begins, closes within a few lines, and leaves the row with the right number of fields.
Otherwise the line is read as if it had no quotes. So a block can begin anywhere, and a stray quote
spoils at most its own line.
"""

from typing import NamedTuple

MAX_ROW_NLINES = 32
BLANK = ord(" ")


class Row(NamedTuple):
    end: int  # after the line end, or 0 if none comes before the limit
    cuts: list[int]  # the place after each delimiter
    in_quote: bool = False


class Scanner(NamedTuple):
    data: bytes
    limit: int
    delimiter: int
    quote: int  # or 0
    line_end: int

    def _line(self, so_far: Row, quote: int) -> Row:
        """Go on with a row from its present end to the next line end."""
        start, cuts, in_quote = so_far.end, so_far.cuts[:], so_far.in_quote
        end = self.data.find(self.line_end, start, self.limit) + 1
        for at in range(start, end - 1):
            byte = self.data[at]
            if quote and byte == quote:
                in_quote = not in_quote
            elif byte == BLANK and (at == start or self.data[at - 1] == BLANK):
                continue  # only the first blank after a word counts
            elif byte == self.delimiter and not in_quote:
                cuts.append(at + 1)
        return Row(end, cuts, in_quote)

    def _opens_a_field(self, start: int, end: int) -> bool:
        """Does the last quote of a line stand where a field begins, or is it a doubled one?"""
        at = self.data.rindex(self.quote, start, end)
        return at == start or self.data[at - 1] in (self.delimiter, self.quote, BLANK)

    def row(self, start: int, expected_ncuts: int | None = None) -> Row:
        found = self._line(Row(start, []), self.quote)
        if not found.in_quote or not found.end:
            return found
        if self._opens_a_field(start, found.end):
            for _ in range(MAX_ROW_NLINES - 1):
                if found.end and found.in_quote:
                    found = self._line(found, self.quote)
            if found.end and not found.in_quote and expected_ncuts in (None, len(found.cuts)):
                return found
        return self._line(Row(start, []), 0)
