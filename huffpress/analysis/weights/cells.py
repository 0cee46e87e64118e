"""Cut a table's text into rows of cells: drop the decoration, and split at the best separator."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress

from huffpress.errors import HuffpressError

LINE_END = re.compile(r"\r\n|\r|\n")
TITLE_WORD = r"(?i:exerci[sc]e|example|problem|question|sheet|table(au)?|figure|aufgabe|huffman)\b"

_QUOTED = (
    r'"(?:[^"\\]|\\.|""){0,200}"|"(?:[^"]|""){0,200}"'  # as in JSON, or else as in CSV
    r"|'[^']{1,200}'|“[^”]{1,200}”|\u2018[^\u2019]{1,200}\u2019|«[^»]{1,200}»|„[^“]{1,200}“"
)
_ESCAPES = {r"\n": "\n", r"\t": "\t", r"\r": "\r"}
_NUMBER = r"[-+\u2212]?(?:[.,]?\d(?:[\d.\uff0e,'\u2019_/\u2044\s]|[eE][-+]?\d)*|[¼-¾⅐-⅞])%?"
# Blanks part cells, but not those in "40 %" and "1 / 3", nor a no-break space between digits.
_WORD = rf"(?:{_QUOTED})(?!\S)|(?:\S|(?<=\d)(?:\s(?=%)| / (?=\d)|[\u00a0\u202f](?=\d)))+"

_DECORATION = {  # what a line may hold besides cells, and what is left in its place
    r'^(?:[,"\s]*|[;"\s]*|[|"\s]*|\s*(?:```\w*|sep=[,;|]?)\s*)$': "",  # no cells at all
    r"^(?=.*[-=]{3})[-=+|:\s]+$|^[| ]*+:?-+:?(?: *\| *:?-+:?)+[| ]*$": "",  # a rule
    r"^\s*#+ +(?=[^\W\d]).*[^\W\d]{2}.*": "",  # a comment
    r"\*\*(\w[^*|]{0,200})\*\*": r"\1",  # bold type
    r"^ *[-*•] +(?=[^\W\d].*\d)|^\w[\w ]{2,40}: (?=\w+ ?[=:] ?[\d.])": "",  # a bullet, a lead-in
    r"(?<=[\d%)¼-¾⅐-⅞])\. *$": "",  # a closing full stop
    # The "and" of a list. In "the 5 and 3" it is a symbol.
    r"((?:^\d*[./]|, ?)[\d./%]+|, \w),? and (?=\S+$)": r"\1, ",
    r"(?<=[\d%)¼-¾⅐-⅞]),? and (?=[^\W\d]|[(\"'])": ", ",
}

_TUPLE = (
    rf"[\[(] *+({_QUOTED}|[^\s,;][^\s,;:]{{0,200}}+(?: %)?) *[,;: ] *+"
    r"((?:(?!, )[^()\n]){1,200}?) *(?:\)|](?![^\s,;]))"
)
_PAIRS = (
    _TUPLE,  # (a, 5) or (a 5)
    rf"({_QUOTED}|\S[^(,;|\t]{{0,200}}?) *\(([\d.][^()]{{0,200}})\)",  # a (5)
    # In "a=0,4" the comma belongs to the weight, and in "1=5,2=9" it does not.
    rf"({_QUOTED}|\S[^=:]{{0,200}}?)\s*(?:=>|->|[→=:]|(?<=[^\W\d]) - | \u2013 )\s*"
    r"((?:\d+ / )?[^\s,;=:]++(?:,\d[^\s,;=:]*+(?![=:]|\s+[=:]\s))*(?:\s%(?!\s*[=:]))?)",
)
_AFTER_PAIR = r"\s*(?:[,;]+(?!\s*[=:]\s*[^\s=:]))?\s*"


class Cell(str):
    """The text of a cell, which knows its line."""

    line: int

    def error(self, cause: str) -> HuffpressError:
        return HuffpressError(f"line {self.line}: {cause}")


Row = list[Cell]


def cell_at(line: int, text: str) -> Cell:
    cell = Cell(text)
    cell.line = line
    return cell


def shape(cells: Sequence[str]) -> str:
    """Such as "wn" for a word and a number. Whether a number is sound is judged later."""
    return "".join("n" if re.fullmatch(_NUMBER, cell) else "w" for cell in cells)


def quoted(text: str) -> str:
    """Some text of the table, for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def _unquoted(cell: str) -> str:
    if not re.fullmatch(_QUOTED, cell):
        return _ESCAPES.get(cell, cell)
    if cell.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(cell))
        return cell[1:-1].replace('""', '"')
    return _ESCAPES.get(cell[1:-1], cell[1:-1])


def _unwrapped(text: str) -> str:
    """The list in `S = {a, b}`. In `(a, 1), (b, 2)` the outer brackets are not a pair."""
    pair = re.fullmatch(_TUPLE, text.strip())
    if pair and shape(pair.groups()) == "wn":
        return text
    for left, right in (r"\(", r"\)"), (r"\[", r"\]"), (r"\{", r"\}"):
        name = r"[^=:\n]{1,40}[=:] *(?=.*\w[^\w.%].*\w)|'"  # only a list of several has one
        inner = f"{_QUOTED}|[^{left}{right}]|{left}[^{left}{right}]*+{right}"
        partners = rf"{left}(?!(?:{inner})*+{right}.*{left})(\W*+\w.*){right}"
        if match := re.fullmatch(f"(?s)(?:{name})?{partners}[.;]?", text.strip()):
            return text.replace(match[0], match[1])
    return text


def _split(line: str, separator: str) -> list[list[str]]:
    """The rows that a line makes: one, or with the separator "=" one for each pair."""
    if separator == "=":
        for pair in _PAIRS:
            if re.fullmatch(f"(?>{pair}{_AFTER_PAIR})++", line.strip()):
                pairs = [*map(list, re.findall(pair + _AFTER_PAIR, line.strip()))]
                # Among several pairs, a symbol with a blank in it is a pair that lacks its weight.
                if len(pairs) == 1 or all(re.fullmatch(_WORD, symbol) for symbol, _ in pairs):
                    return pairs
        return [[line.strip()]]
    if separator == " ":  # a comma or a semicolon may follow a number, as in `a 5, b 9`
        return [[re.sub(f"^({_NUMBER})[,;]$", r"\1", word) for word in re.findall(_WORD, line)]]
    if separator in ("|", "  "):
        line = line.strip().removeprefix("|")
    end = "  +" if separator == "  " else re.escape(separator)
    cells = re.findall(rf"( *(?:{_QUOTED}) *|.*?){end}", line.rstrip(separator + " ") + separator)
    # One blank can be a symbol: a CSV writer puts no quotes round it.
    return [[cell if cell == " " and separator != "|" else cell.strip() for cell in cells]]


def rows_of(text: str) -> tuple[list[Row], str]:
    """Return the rows and their separator, which is "=" for pairs of any kind."""
    bare = _unwrapped(text)
    lines = {n: line for n, line in enumerate(LINE_END.split(bare), 1) if line.strip()}
    if bare == text and sum(bool(re.match(_TUPLE, line.lstrip())) for line in lines.values()) < 2:
        lines = {n: _unwrapped(line) for n, line in lines.items()}  # (0.4, 0.6) alone is no tuple
    for decoration, rest in _DECORATION.items():
        stripped = {n: re.sub(decoration, rest, line) for n, line in lines.items()}
        lines = {n: line for n, line in stripped.items() if line}
    titles = {n for n in list(lines)[:-1] if re.match(rf"{TITLE_WORD} \d", lines[n])}

    def reading(separator: str) -> tuple[list[Row], str]:
        rows = ((n, row) for n, line in lines.items() for row in _split(line, separator))
        cells = ([cell_at(n, _unquoted(cell)) for cell in row] for n, row in rows)
        return list(filter(any, cells)), separator

    def fit(rows: list[Row]) -> tuple[int, int, bool]:
        """Lines that split with a number, rows as wide as the last, and whether any is split."""
        split = [row for row in rows if len(row) > 1 and row[0].line not in titles]
        numbered = {row[0].line for row in split if "n" in shape(row)}
        return len(numbered), sum(len(row) == len(rows[-1]) for row in split), bool(split)

    # Of separators that fit equally well the first wins, so blanks come last. With a decimal comma,
    # as in "a 0,4", the comma comes last, or the symbol would be "a 0".
    has_symbol_of_two_words = re.search(r"[^\W\d] [^\W\d]{1,100}  +\d", text)
    has_decimal_comma = re.search(r"[^,\s] +\d+,\d|\b0,\d+ +\w", text)
    blanks = ["  ", " "] if has_symbol_of_two_words else [" "]
    last = [*blanks, ","] if has_decimal_comma else [",", *blanks]
    return max(map(reading, ["=", "\t", ";", "|", *last]), key=lambda found: fit(found[0]))
