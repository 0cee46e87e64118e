"""Writing inner streams, sequences and columns as docs/format.md has them, with any value in any
field. It shares no code with huffpress."""

from dataclasses import astuple, dataclass

from forge import archive, bits, padded

TEXT, NUMBERS, TEMPLATES, DICTIONARY = range(4)


@dataclass(frozen=True)
class Body:
    """The four parts. Adding two bodies joins each of them."""

    description: bytes = b""
    text: bytes = b""
    bins: bytes = b""
    extra_bits: bytes = b""

    def __iter__(self):
        return iter(astuple(self))

    def __add__(self, other):
        return Body(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


NOTHING = Body()


def varint(value, nbytes=1):
    """In at least so many bytes."""
    if value < 128 and nbytes <= 1:
        return bytes([value])
    return bytes([128 + value % 128]) + varint(value // 128, nbytes - 1)


def fields(*values):
    return Body(b"".join(map(varint, values)))


def inner_stream(contents, method=0, payload=None):
    payload = contents if payload is None else payload
    return varint(method) + varint(len(contents)) + varint(len(payload)) + payload


def part(*streams):
    return varint(len(streams)) + b"".join(streams)


def stored_parts(body):
    """Each part as one stored stream, or as none if it is empty."""
    return [part(inner_stream(contents)) if contents else part() for contents in body]


def columns_archive(body, contents):
    return archive("columns", b"".join(stored_parts(body)), contents)


# ---- Sequences ----


def zigzag(value):
    value %= 2**64
    return 2 * value if value < 2**63 else 2 * (2**64 - value) - 1


def constant(value):
    return fields(zigzag(value), 0)


def binned(bins, extra="", base=0, step=1, order=0, top_nbits=0):
    """A sequence from its bins and its extra bits."""
    head = fields(zigzag(base), step, order, top_nbits, len(padded(extra)))
    return head + Body(bins=bytes(bins), extra_bits=padded(extra))


def from_residuals(residuals, top_nbits=2, **head):
    bins, extra = [], ""
    for residual in residuals:
        nbits = max(residual.bit_length() - top_nbits - 1, 0)
        bins.append(nbits * 2**top_nbits + (residual >> nbits))
        extra += bits(residual % 2**nbits, nbits)
    return binned(bins, extra, top_nbits=top_nbits, **head)


def sequence(values):
    """Any integers. A sequence that is forged already stays as it is."""
    if isinstance(values, Body):
        return values
    if len(set(values)) > 1:
        return from_residuals([value % 2**64 for value in values])
    return constant(values[0]) if values else NOTHING


# ---- Columns ----


def middles(cells, prefix=b"", suffix=b"", terminator=b"\xff"):
    """What a column of text takes after its kind."""
    ended = b"".join(cell + terminator for cell in cells)
    head = fields(len(prefix), len(suffix), ord(terminator), len(ended))
    return head + Body(text=prefix + suffix + ended)


def text(cells, **layout):
    return fields(TEXT) + middles(cells, **layout)


def _with_entries(kind, entries, codes, style):
    return fields(kind, len(entries)) + middles(entries) + fields(style) + sequence(codes)


def literal(cell):
    return b"\0" + cell


def pattern(cell):
    return b"\1" + cell


def decimal(prefix=b"", suffix=b"", whole=1, mark=b".", fraction=0):
    return bytes([2, len(prefix), whole, ord(mark), fraction]) + prefix + suffix


def numbers(shapes, codes, values, style=0, ndecimals=0, reference=0, nvalues=None):
    head = fields(ndecimals, reference, len(values) if nvalues is None else nvalues)
    return _with_entries(NUMBERS, shapes, codes, style) + head + sequence(values)


def templates(entries, codes, uses, *values, own=0, style=0):
    """The values are the sequences that holes have to themselves, and then the shared one."""
    head = _with_entries(TEMPLATES, entries, codes, style) + fields(own) + sequence(uses)
    return sum(map(sequence, values), head)


def dictionary(nentries, inner, codes, style=0):
    return fields(DICTIONARY, nentries) + inner + fields(style) + sequence(codes)


def words(entries, codes, style=0):
    """A dictionary of text."""
    return dictionary(len(entries), text(entries), codes, style)


def same_cells(cell):
    """A column of any number of rows."""
    return words([cell], constant(0))


def table(nrows, *columns, gaps=(), strays=(), sizes=None):
    sizes = [len(stray) for stray in strays] if sizes is None else sizes
    head = fields(nrows, len(columns), len(strays)) + sequence(gaps) + sequence(sizes)
    return sum(columns, head + Body(text=b"".join(strays)))
