"""Cut a table's text into rows of cells, at whichever separator fits it best."""

import json
import re
from contextlib import suppress
from typing import NamedTuple

from huffpress.errors import HuffpressError

LINE_END = re.compile(r"\r\n|\r|\n")

_CURLY = "\u201c\u201d", "\u2018\u2019", "\u00ab\u00bb", "\u201e\u201c"
_QUOTED = "|".join(
    [
        r'"(?:[^"\\]|\\.|""){0,200}"',  # as in JSON
        r'"(?:[^"]|""){0,200}"',  # as in CSV, where a backslash is itself
        r"'[^']{1,200}'",
        *(f"{pair[0]}[^{pair[1]}]{{1,200}}{pair[1]}" for pair in _CURLY),
    ]
)
_NUMBER = re.compile(
    r"[-+\u2212]?(?:[.,]?\d(?:[\d.\uff0e,'\u2019_/\u2044\s]|[eE][-+]?\d)*|[¼-¾⅐-⅞])%?"
)
_SIGN = r"(?:=>|->|→|[=:])"
# In "a=0,4" the comma belongs to the weight, and in "1=5,2=9" it does not.
_PAIR = re.compile(
    rf"\s*({_QUOTED}|\S[^=:]{{0,200}}?)\s*{_SIGN}\s*"
    rf"((?:\d+ / )?[^\s,;=:]++(?:,\d[^\s,;=:]*+(?![=:]|\s+[=:]\s))*(?:\s%(?!\s*[=:]))?)"
    r"\s*(?:[,;]+(?!\s*[=:]\s*[^\s=:]))?"
)
_TUPLE = re.compile(rf"\s*\(\s*({_QUOTED}|[^\s,;]+)\s*[,;]\s*+([^()]{{1,200}}?)\s*\)\s*[,;]?")
# Blanks part cells, but not those in "40 %" and "1 / 3", nor a no-break space between digits.
_WORD = re.compile(
    rf"(?:{_QUOTED})(?!\S)|(?:\S|(?<=\d)(?:\s(?=%)| / (?=\d)|[\u00a0\u202f](?=\d)))+"
)
_ESCAPES = {r"\n": "\n", r"\t": "\t", r"\r": "\r"}


class TableError(HuffpressError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def numbers(self) -> list[bool]:
        return list(map(is_number, self.cells))


def is_number(cell: str) -> bool:
    """Does a cell look like a weight? `numbers` has the last word."""
    return bool(_NUMBER.fullmatch(cell))


def quoted(text: str) -> str:
    """A piece of the table, for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def _unquoted(cell: str) -> str:
    if not re.fullmatch(_QUOTED, cell):
        return _ESCAPES.get(cell, cell)
    if cell.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(cell))
        return cell[1:-1].replace('""', '"')
    return _ESCAPES.get(cell[1:-1], cell[1:-1])


def _pairs(line: str) -> list[list[str]]:
    """A row for each pair in `a=5 b=9`, `a: 5` or `(a, 5), (b, 9)`."""
    for pattern in (_TUPLE, _PAIR):
        found, position = [], 0
        while match := pattern.match(line, position):
            found.append([match[1], match[2]])
            position = match.end()
        # Among several pairs, a symbol with a blank in it is a pair that lacks its weight.
        are_words = all(_WORD.fullmatch(symbol) for symbol, _ in found)
        if not line[position:].strip() and (are_words or len(found) == 1):
            return found
    return [[line.strip()]]


def _words(line: str) -> list[list[str]]:
    """A comma or a semicolon may follow a number, as in `a 5, b 9`."""
    words = _WORD.findall(line)
    return [[word[:-1] if word[-1] in ",;" and is_number(word[:-1]) else word for word in words]]


def _split(line: str, separator: str) -> list[list[str]]:
    if separator == "=":
        return _pairs(line)
    if separator == " ":
        return _words(line)
    if separator in ("|", "  "):
        line = line.strip().removeprefix("|").removesuffix("|")
    end = "  +" if separator == "  " else re.escape(separator)
    found = re.findall(rf"( *(?:{_QUOTED}) *|.*?){end}", line + separator)
    # One blank can be a symbol: a CSV writer puts no quotes round it.
    cells = [cell if cell == " " and separator != "|" else cell.strip() for cell in found]
    while cells and not cells[-1].strip():
        cells.pop()
    return [cells]


def _is_decoration(line: str) -> bool:
    """An empty row, a rule, a code fence, Excel's "sep=;", or a comment."""
    line = line.strip()
    is_comment = re.match(r"#+ +[^\W\d]", line) and re.search(r"[^\W\d]{2}", line)
    is_rule = re.search("[-=]{3}", line) and not line.strip("-=+|: ")
    is_empty = not all(line.strip(f'{separator}" \t') for separator in ",;|")
    return bool(is_empty or is_comment or is_rule or re.fullmatch(r"```\w*|sep=[,;|]?", line))


def _fit(rows: list[Row]) -> tuple[int, int, int]:
    """Of the rows that are split: those with a number, those as wide as the last, and all."""
    split = [row for row in rows if len(row.cells) > 1]
    as_wide = [row for row in split if len(row.cells) == len(rows[-1].cells)]
    return sum(any(row.numbers) for row in split), len(as_wide), len(split)


def rows_of(text: str) -> tuple[list[Row], str]:
    """Return the rows and their separator, which is "=" for pairs of any kind."""
    if (bare := text.strip())[:1] + bare[-1:] in ("{}", "[]"):  # as Python or JSON writes them
        text = text.replace(bare, bare[1:-1])
    lines = [
        (n, line) for n, line in enumerate(LINE_END.split(text), 1) if not _is_decoration(line)
    ]

    def reading(separator: str) -> tuple[list[Row], str]:
        rows = [(n, cells) for n, line in lines for cells in _split(line, separator)]
        return [Row(n, [*map(_unquoted, cells)]) for n, cells in rows if any(cells)], separator

    # The first of equals wins, so blanks come last. But "a 0,4" has no symbol "a 0".
    blanks = ["  ", " "] if re.search(r"[^\W\d] [^\W\d]{1,100}  +\d", text) else [" "]
    last = [*blanks, ","] if re.search(r"[^,\s] +\d+,\d", text) else [",", *blanks]
    return max(map(reading, ["=", "\t", ";", "|", *last]), key=lambda found: _fit(found[0]))
