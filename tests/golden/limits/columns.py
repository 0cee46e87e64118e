"""The columns method. A value past 2^32 or 2^64 is one that would be sound if it wrapped round."""

from forge_bodies import (
    TEXT,
    Body,
    constant,
    decimal,
    dictionary,
    fields,
    literal,
    numbers,
    pattern,
    same_cells,
    table,
    templates,
    text,
    words,
)
from forge_bodies import columns_archive as block

from . import BAD_FIELD, BAD_SIZE, PART_ENDS_EARLY, Limit

A, AB = same_cells(b"a"), words([b"a", b"b"], [0, 1])
TOO_LONG = BAD_SIZE, "the block has too many bytes"
BAD_INDEX = "an index is out of range", "an index is out of range"


def rows(nrows, contents, *columns, **strays):
    return block(table(nrows, *columns, **strays), contents)


def sizes():
    empty = same_cells(b"")
    causes = BAD_FIELD[0], "bad size of the table"
    yield Limit(
        "rows-over-size", causes, rows(1, b"a", A), rows(2, b"a", words([b"", b"a"], [0, 1]))
    )
    yield Limit("cells-over-size", causes, rows(2, b"aaaa", A, A), rows(2, b"aaaa", A, A, empty))
    yield Limit("cells-past-2-64", causes, rows(1, b"aa", A, A), rows(2**63 + 1, b"aa", A, A))
    stray = {"gaps": [0], "strays": [b"a"]}
    yield Limit("rows-without-columns", causes, rows(0, b"a", **stray), rows(1, b"a", **stray))
    invalid = rows(0, b"a", text([]), **stray)
    yield Limit("columns-without-rows", causes, rows(0, b"a", **stray), invalid)
    both = (
        rows(1024, b"a" * n, same_cells(b"a" * 4096), gaps=[0], strays=[b"a" * (n - 2**22)])
        for n in (2**22, 2**22 + 1)
    )
    causes = "too large for a block of columns", "the block is too large"
    yield Limit("block-over-4-mib", causes, *both, is_large=True)
    both = (rows(1, b"aaaa" * n, *[text([b"aaaa"])] * n) for n in (4096, 4097))
    yield Limit("columns-4097", BAD_FIELD, *both)
    both = (rows(1, b"a", fields(kind) + Body(A.description[1:], A.text)) for kind in (3, 4))
    yield Limit("kind-4", BAD_FIELD, *both)

    causes = BAD_SIZE, "the cells do not fill the block"
    yield Limit("block-not-filled", causes, rows(2, b"aa", A), rows(2, b"aa\0", A))
    for size in 3, 300:  # the kernel copies exactly near the end, and in whole vectors before
        cell = b"1" * size
        kinds = {
            "text": text([cell, cell]),
            "entry": same_cells(cell),
            "literal": numbers([literal(cell)], [0], []),
            "template": templates([b"\1b" + cell[1:]], [0], [2], [1]),
        }
        for name, column in kinds.items():
            both = rows(2, cell * 2, column), rows(2, cell + cell[1:], column)
            yield Limit(f"{name}-of-{size}-past-the-end", TOO_LONG, *both)
    for name, shape in ("pattern", pattern(b"0" * 18)), ("decimal", decimal(whole=18)):
        column = numbers([shape], [0], [0] * 9)
        both = (rows(9, b"0" * size, column) for size in (162, 161))
        yield Limit(f"{name}-past-the-end", TOO_LONG, *both)


def strays():
    def around(contents, gaps, **sizes):
        """One row, and a stray of one byte for each gap."""
        return rows(1, contents, A, gaps=gaps, strays=[b"a"] * len(gaps), **sizes)

    valid = around(b"aaa", [0, 1])
    yield Limit("strays-over-rows", BAD_FIELD, valid, around(b"aaaa", [0, 0, 1]))
    causes = BAD_SIZE, "a stray lies beyond the rows"
    yield Limit("gaps-over-rows", causes, valid, around(b"aaa", [1, 1]))
    yield Limit("gap-past-2-32", causes, valid, around(b"aaa", [0, 2**32 + 1]))
    yield Limit("gaps-past-2-64", causes, valid, around(b"aaa", [1, 2**64 - 1]))
    yield Limit("stray-past-the-end", TOO_LONG, valid, around(b"aa", [0, 1]))
    causes = BAD_SIZE, PART_ENDS_EARLY[1]
    yield Limit("stray-past-2-32", causes, valid, around(b"aaa", [0, 1], sizes=[1, 2**32 + 1]))
    yield Limit("strays-past-2-64", causes, valid, around(b"aaa", [0, 1], sizes=[3, 2**64 - 1]))
    both = (rows(0, b"aa", gaps=[0], strays=[stray], sizes=[2]) for stray in (b"aa", b"a"))
    yield Limit("stray-past-the-text", PART_ENDS_EARLY, *both)


def texts():
    def cells(*head, contents=b"<>a\xffb\xff"):
        return rows(2, b"<a><b>", fields(TEXT, *head) + Body(text=contents))

    valid = cells(1, 1, 255, 4)
    yield Limit("terminator-256", BAD_FIELD, valid, cells(1, 1, 256, 4, contents=b"<>a\0b\0"))
    for name, head in (
        ("middles-past-the-text", (1, 1, 255, 5)),
        ("prefix-past-2-32", (2**32 + 1, 1, 255, 4)),
        ("suffix-past-2-32", (1, 2**32 + 1, 255, 4)),
        ("middles-past-2-32", (1, 1, 255, 2**32 + 4)),
        ("affixes-past-2-64", (3, 2**64 - 1, 255, 4)),
    ):
        yield Limit(name, PART_ENDS_EARLY, valid, cells(*head))
    miscounted = "a text does not hold one cell for each row"
    for name, cause, middles in (
        ("middle-unended", PART_ENDS_EARLY[0], b"a\xffb"),
        ("middle-missing", PART_ENDS_EARLY[0], b"a\xff"),
        ("middle-left-over", BAD_SIZE, b"a\xffb\xff\xff"),
        ("byte-after-the-middles", BAD_SIZE, b"a\xffb\xffc"),
    ):
        invalid = cells(1, 1, 255, len(middles), contents=b"<>" + middles)
        yield Limit(name, (cause, miscounted), valid, invalid)


def entries():
    causes = BAD_FIELD[0], "a column has no entries"
    yield Limit("no-entries", causes, rows(1, b"a", A), rows(1, b"a", words([], [0])))
    invalid = rows(2, b"ab", words([b"a", b"b", b""], [0, 1]))
    yield Limit("entries-over-cells", BAD_FIELD, rows(2, b"ab", AB), invalid)
    inner = (numbers([literal(b"a")] * n, [0], []) for n in (1, 2))
    both = (rows(4, b"aaaa", dictionary(1, column, [0])) for column in inner)
    yield Limit("shapes-over-entries", BAD_FIELD, *both)
    inner = numbers([literal(b"a")], [0], [])
    both = (rows(n, b"a" * n, dictionary(n, inner, [n - 1])) for n in (2**20, 2**20 + 1))
    yield Limit("entries-over-2-20", BAD_FIELD, *both, is_large=True)
    inner = templates([b"a"], [0], []), A
    both = (rows(1, b"a", dictionary(1, column, [0])) for column in inner)
    yield Limit("dictionary-in-a-dictionary", BAD_FIELD, *both)

    causes = BAD_SIZE, "the block has too many entries"
    both = (rows(2, b"aa", words([b"a", b"b" * n], [0])) for n in (7, 8))
    yield Limit("entries-over-4n", causes, *both)
    both = (rows(2, b"aaaa", A, words([b"a", b"b" * n], [0])) for n in (14, 15))
    yield Limit("entries-of-two-columns-over-4n", causes, *both)
    inner = (numbers([literal(b"a"), literal(b"b" * n)], [0], []) for n in (3, 4))
    both = (rows(2, b"aa", dictionary(2, column, [0])) for column in inner)
    yield Limit("inner-entries-over-4n", causes, *both)


def indexes():
    def coded(contents, codes, style):
        """The second column of three rows, after a key of a, b and a."""
        key = words([b"a", b"b"], [0, 1, 0])
        return rows(3, contents, key, words([b"x", b"y"], codes, style))

    for style, fresh, first in (0, None, 0), (1, 0, 1), (2, 1, 2), (3, 1, 2):
        valid = coded(b"axbyay", [first, first + 1, first + 1], style)
        for name, code in ("range", first + 2), ("2-32", 2**32 + first + 1), ("2-63", 2**64 - 1):
            invalid = coded(b"axbyay", [first, first + 1, code], style)
            yield Limit(f"index-past-{name}-in-style-{style}", BAD_INDEX, valid, invalid)
        if style:
            valid = coded(b"axbxay", [fresh, first, fresh], style)
            invalid = coded(b"axbyax", [fresh] * 3, style)
            yield Limit(f"fresh-past-range-in-style-{style}", BAD_INDEX, valid, invalid)
    both = (rows(2, b"axbx", AB, words([b"x"], [0, code], 3)) for code in (2, 0))
    yield Limit("unseen-key-past-range", BAD_INDEX, *both)

    both = (coded(b"axbyax", [0, 0, 0], style) for style in (3, 4))
    yield Limit("key-is-itself", BAD_FIELD, *both)
    both = (coded(b"axbyax", [0, 0, 0], style) for style in (3, 2**32 + 3))
    yield Limit("key-past-2-32", BAD_FIELD, *both)
    both = (rows(1, b"ax", key, words([b"x"], [0], 3)) for key in (A, text([b"a"])))
    yield Limit("key-of-text", (BAD_FIELD[0], "a key is a column of text"), *both)
    inner = (templates([b"x"], [0], [], style=style) for style in (2, 3))
    both = (rows(1, b"ax", A, dictionary(1, column, [0])) for column in inner)
    yield Limit("key-of-an-inner-column", BAD_FIELD, *both)


def shaped(shape, contents, value=0, ndecimals=0):
    """One number, and a stray that gives the block room for any shape."""
    column = numbers([shape], [0], [value], ndecimals=ndecimals)
    return rows(1, contents + b" " * 20, column, gaps=[1], strays=[b" " * 20])


def shapes():
    zero = shaped(decimal(), b"0")
    causes = BAD_FIELD[0], "a shape is of no known sort"
    yield Limit("shape-3", causes, zero, shaped(b"\3" + decimal()[1:], b"0"))
    both = (rows(2, b"aa", numbers([literal(b"a"), unused], [0], [])) for unused in (b"\0", b""))
    yield Limit("unused-shape-empty", causes, *both)
    causes = BAD_FIELD[0], "a pattern is too long"
    yield Limit("pattern-of-65", causes, *(shaped(pattern(b"x" * n), b"x" * n) for n in (64, 65)))
    yield Limit("pattern-of-19", causes, *(shaped(pattern(b"0" * n), b"0" * n) for n in (18, 19)))

    causes = BAD_FIELD[0], "bad size of a decimal shape"
    yield Limit("decimal-cut", causes, zero, shaped(decimal()[:4], b"0"))
    both = (shaped(decimal(b"<" * 32, b">" * n), b"<" * 32 + b"0" + b">" * n) for n in (32, 33))
    yield Limit("affixes-of-65", causes, *both)
    prefixed = decimal(b"<<")
    yield Limit("prefix-cut", causes, shaped(prefixed, b"<<0"), shaped(prefixed[:-1], b"<0"))

    causes = BAD_FIELD[0], "too many digits in a shape"
    both = (shaped(decimal(whole=n), b"0" * n, ndecimals=8) for n in (10, 11))
    yield Limit("digits-19", causes, *both)
    both = (shaped(decimal(whole=n), b"0" * n, ndecimals=8) for n in (10, 250))
    yield Limit("digits-past-a-byte", causes, *both)
    both = (shaped(decimal(fraction=n), b"0." + b"0" * n, ndecimals=2) for n in (2, 3))
    yield Limit("fraction-over-decimals", causes, *both)
    both = (shaped(pattern(b"0"), b"0", ndecimals=n) for n in (18, 19))
    yield Limit("decimals-19", BAD_FIELD, *both)


def values():
    def counted(nvalues):
        column = numbers([decimal(), literal(b"x")], [0, 1, 0], constant(7), nvalues=nvalues)
        return rows(3, b"7x7" + bytes(9), column, gaps=[3], strays=[bytes(9)])

    for name, cause, nvalues in (
        ("value-missing", BAD_SIZE, 1),
        ("value-left-over", BAD_SIZE, 3),
        ("values-over-cells", BAD_FIELD[0], 4),
        ("values-past-2-32", BAD_FIELD[0], 2**32 + 2),
    ):
        yield Limit(name, (cause, "wrong number of values"), counted(2), counted(nvalues))

    def digit(reference=0):
        return numbers([pattern(b"0")], [0], [0], reference=reference)

    valid = rows(1, b"00", digit(), digit(1))
    yield Limit("reference-is-itself", BAD_FIELD, valid, rows(1, b"00", digit(), digit(2)))
    yield Limit("reference-past-2-32", BAD_FIELD, valid, rows(1, b"00", digit(), digit(2**32 + 1)))
    invalid = rows(1, b"00", digit(), dictionary(1, digit(1), [0]))
    yield Limit("reference-of-an-inner-column", BAD_FIELD, valid, invalid)
    valid = rows(1, b"00", dictionary(1, digit(), [0]), digit(1))
    causes = BAD_FIELD[0], "a reference has no numbers"
    for name, column in (
        ("text", text([b"0"])),
        ("templates", templates([b"\1b"], [0], [1], [0])),
        ("words", same_cells(b"0")),
    ):
        yield Limit(f"reference-to-{name}", causes, valid, rows(1, b"00", column, digit(1)))


def holes():
    def filled(template, contents):
        return rows(1, b"xxx" + contents, templates([b"xxx" + template], [0], [1], [0]))

    causes = BAD_FIELD[0], "bad letter of a hole"
    for name, letters, widths in (
        ("before-a", b"a`", (0, 0)),
        ("after-s", b"st", (18, 19)),
        ("before-capital-a", b"A@", (0, 0)),
        ("after-capital-s", b"ST", (18, 19)),
        ("past-127", b"b\xe2", (1, 1)),
        ("is-a-hole", b"b\1", (1, 1)),
    ):
        both = (filled(bytes([1, k]), b"0" * n) for k, n in zip(letters, widths, strict=True))
        yield Limit(f"letter-{name}", causes, *both)
    yield Limit("letter-missing", causes, filled(b"\1a", b""), filled(b"\1", b""))

    def used(first, second, codes=(0, 1, 0)):
        column = templates([b"a\1b.", b"a\1b."], codes, [first, second], constant(7), own=2**64 - 1)
        return rows(3, b"a7." * 3, column)

    for name, cause, invalid in (
        ("use-missing", BAD_SIZE, used(1, 1)),
        ("use-left-over", BAD_SIZE, used(2, 2)),
        ("uses-swapped", BAD_SIZE, used(1, 2)),
        ("uses-over-cells", BAD_FIELD[0], used(4, 1)),
        ("uses-past-2-32", BAD_FIELD[0], used(2**32 + 2, 1)),
        ("template-unused", BAD_FIELD[0], used(3, 0, codes=[0])),
    ):
        yield Limit(name, (cause, "wrong uses"), used(2, 1), invalid)

    causes = BAD_SIZE, "the block has too many holes"
    one, none = templates([b"\1b"], [0], [4], [7]), templates([b"7"], [0], [])
    valid = rows(4, b"7" * 8, one, none)
    yield Limit("holes-over-half", causes, valid, rows(4, b"7" * 7, one, gaps=[0], strays=[b"777"]))
    yield Limit("holes-of-two-columns", causes, valid, rows(4, b"7" * 8, one, one))
    yield Limit("holes-of-entries", causes, valid, rows(4, b"7" * 4, dictionary(4, one, [0])))


def limits():
    return [*sizes(), *strays(), *texts(), *entries(), *indexes(), *shapes(), *values(), *holes()]
