"""The ways in which people and programs save a table. Each takes a header and rows of strings."""

import csv
import io
import random
import re


def written(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return out.getvalue().encode()


def _with_some(rows, change, share=0.01):
    """Change one cell in so many of the rows."""
    generator, changed = random.Random(0), [list(row) for row in rows]
    for row in changed[1:]:
        if generator.random() < share:
            place = generator.randrange(len(row))
            row[place] = change(row[place])
    return changed


def _with_empty_rows(rows, empty):
    return written(line for k, row in enumerate(rows) for line in [row, empty][: 1 + (k % 50 == 9)])


def _decimal_commas(rows):
    return [[re.sub(r"^(-?\d*)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]


def _with_line_ends(rows):
    """In the last column, as a note has them."""
    changed = [list(row) for row in rows]
    for row in changed[9::20]:
        row[-1] += "\nsee above"
    return written(changed)


def _with_stray_quotes(rows):
    return written(_with_some(rows, lambda cell: cell + "\1", 0.002)).replace(b"\1", b'"')


def _with_unclosed_quote(rows):
    return written(rows[:9]) + b'"' + written(rows[9:])


def _separated(rows, separator):
    return written(rows, delimiter="\1").replace(b"\1", separator)


def _quoted(rows, **dialect):
    return written(rows, quoting=csv.QUOTE_ALL, **dialect)


FORMS = {
    "CRLF": lambda rows: written(rows, lineterminator="\r\n"),
    "a byte order mark": lambda rows: b"\xef\xbb\xbf" + written(rows),
    "a title": lambda rows: b"Sales, by town\nAs of May 2021\n\n" + written(rows),
    "a footer": lambda rows: written(rows) + b"\nTotal,,17\nSource: our own count",
    "no header": lambda rows: written(rows[1:]),
    "blank rows": lambda rows: _with_empty_rows(rows, []),
    "rows of commas": lambda rows: _with_empty_rows(rows, [""] * len(rows[0])),
    "every field quoted": _quoted,
    "single quotes": lambda rows: _quoted(rows, quotechar="'"),
    "decimal commas": lambda rows: written(_decimal_commas(rows), delimiter=";"),
    "quoted decimal commas": lambda rows: written(_decimal_commas(rows)),
    "a blank after the comma": lambda rows: _separated(rows, b", "),
    "line ends inside quotes": _with_line_ends,
    "stray quotes": _with_stray_quotes,
    "an unclosed quote": _with_unclosed_quote,
    "empty cells": lambda rows: written(_with_some(rows, lambda _: "", 0.05)),
    "NA cells": lambda rows: written(_with_some(rows, lambda _: "NA", 0.05)),
    "cut in mid-row": lambda rows: written(rows[1:])[17:-17],
    "cut inside quotes": lambda rows: _quoted(rows[1:])[2:-4],
    "CR": lambda rows: written(rows, lineterminator="\r"),
    "Hive's delimiter": lambda rows: written(rows, delimiter="\1"),
    "tabs": lambda rows: written(rows, delimiter="\t"),
    "semicolons": lambda rows: written(rows, delimiter=";"),
    "bars": lambda rows: written(rows, delimiter="|"),
    "blanks": lambda rows: written(rows, delimiter=" "),
    "a comma at the end": lambda rows: written([*row, ""] for row in rows),
}
