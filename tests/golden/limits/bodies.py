"""Inner streams, varints and sequences of integers, each in a block of columns."""

from forge import archive, padded, section, segment, stream, transitions
from forge_bodies import (
    Body,
    binned,
    columns_archive,
    decimal,
    fields,
    inner_stream,
    numbers,
    part,
    stored_parts,
    table,
    text,
    varint,
)

from . import BAD_FIELD, BAD_SIZE, ENDS_EARLY, LEFT_OVER, PADDING, PART_ENDS_EARLY, Limit
from .branches import payload as branches_payload

IMPOSSIBLE = "impossible inner stream"
ZEROS = bytes(9)


def one_stray(contents):
    return table(0, gaps=[0], strays=[contents])


def stray_payload(text_part, contents=ZEROS):
    """A block that is one stray, with any bytes for the part that holds it."""
    description, _, bins, extra_bits = stored_parts(one_stray(contents))
    return description + text_part + bins + extra_bits


def stray(text_part, contents=ZEROS):
    return archive("columns", stray_payload(text_part, contents), contents)


def inner_methods():
    def coded(method, payload):
        return stray(part(inner_stream(ZEROS, method, payload)))

    causes = IMPOSSIBLE, "bad method of an inner stream"
    huffman, repeats = coded(2, stream(ZEROS)), coded(5, section(ZEROS))
    yield Limit("classic", causes, huffman, coded(1, padded("0" + transitions(0))))
    yield Limit("branches", causes, repeats, coded(6, branches_payload()))
    yield Limit("columns", causes, repeats, coded(7, stray_payload(part(inner_stream(ZEROS)))))
    yield Limit("method-258", causes, huffman, coded(258, stream(ZEROS)))
    yield Limit("inner-byte-left-over", LEFT_OVER, huffman, coded(2, stream(ZEROS) + b"\0"))
    yield Limit("inner-cut", ENDS_EARLY, huffman, coded(2, stream(ZEROS)[:-1]))
    causes = f"{ENDS_EARLY[0]}|{BAD_SIZE}", ENDS_EARLY[1]
    yield Limit("inner-empty", causes, huffman, coded(2, b""))
    yield Limit("inner-padding", PADDING, huffman, coded(2, padded(segment(ZEROS) + "1")))
    causes = BAD_SIZE, "stored"
    yield Limit("stored-empty", causes, coded(0, b"\0"), coded(0, b""))


def stream_sizes():
    whole = inner_stream(ZEROS)
    valid = stray(part(whole))
    both = (stray(part(*[inner_stream(b"a")] * n), b"a" * n) for n in (8192, 8193))
    yield Limit("streams-8193", ("too many inner streams", BAD_FIELD[1]), *both)
    causes = IMPOSSIBLE, "bad size of an inner stream"
    yield Limit("stream-of-no-bytes", causes, valid, stray(part(inner_stream(b""), whole)))

    def one_field(size):
        """A block of records, since one of columns cannot be so large: 65793 of 255 bytes."""
        description = fields(255, 65793, 0, 255)
        payload = stored_parts(description)[0] + part(inner_stream(bytes(size), 0, b"\0"))
        return archive("records", payload + part() + part(), bytes(2**24 - 1))

    yield Limit("stream-of-16-mib", causes, one_field(2**24 - 1), one_field(2**24), is_large=True)

    def padded_body(size):
        """82 cells take 574 bytes, and the first field is as wide as the size demands."""
        rest = sum([text([b"a"], terminator=b"\n")] * 82, fields(82, 0))
        return columns_archive(Body(varint(1, size - 576)) + rest, b"a" * 82)

    causes = "too large for the block", "bad size of an inner stream"
    yield Limit("body-over-4n-and-256", causes, *map(padded_body, (4 * 82 + 256, 4 * 82 + 257)))

    causes = IMPOSSIBLE, "a varint is too long"
    values = {"count": 1, "method": 0, "size": len(ZEROS), "payload-size": len(ZEROS)}
    for wide in values:
        heads = (
            b"".join(varint(value, nbytes if name == wide else 1) for name, value in values.items())
            for nbytes in (4, 5)
        )
        yield Limit(f"{wide}-of-five-bytes", causes, *(stray(head + ZEROS) for head in heads))

    sound = stray_payload(part(whole))
    for name, size in ("count", len(sound) - 1), ("stream", len(sound) - 3), ("fields", 3):
        invalid = archive("columns", sound[:size], ZEROS)
        yield Limit(f"{name}-cut", PART_ENDS_EARLY, valid, invalid)
    yield Limit("byte-left-over", LEFT_OVER, valid, archive("columns", sound + b"\0", ZEROS))


def parts():
    sound = one_stray(ZEROS)
    valid = columns_archive(sound, ZEROS)
    for name in "description", "text", "bins", "extra_bits":
        invalid = columns_archive(sound + Body(**{name: b"\0"}), ZEROS)
        causes = BAD_SIZE, "a part has bytes left over"
        yield Limit(f"{name.replace('_', '-')}-left-over", causes, valid, invalid)
    for name, last in ("description-cut", b""), ("description-ends-in-a-varint", b"\x80"):
        invalid = columns_archive(Body(sound.description[:-1] + last, ZEROS), ZEROS)
        yield Limit(name, PART_ENDS_EARLY, valid, invalid)


def printed(sequence, *values):
    """A block that shows the values of a sequence."""
    column = numbers([decimal(suffix=b" ")], [0], sequence, nvalues=len(values))
    contents = b"".join(b"%d " % value for value in values).ljust(80)
    margin = contents[len(contents.rstrip()) + 1 :]
    return columns_archive(
        table(len(values), column, gaps=[len(values)], strays=[margin]), contents
    )


def sequences():
    both = (printed(Body(varint(2, nbytes)) + fields(0), 1) for nbytes in (10, 11))
    yield Limit("varint-of-eleven-bytes", (BAD_FIELD[0], "a varint is too long"), *both)
    least, zero = printed(fields(2**64 - 1, 0), -(2**63)), printed(fields(2**64, 0), 0)
    yield Limit("varint-of-65-bits", BAD_FIELD, least, zero)
    yield Limit("order-4", BAD_FIELD, *(printed(binned([0, 1], order=n), 0, -1) for n in (3, 4)))
    both = (printed(binned([0, 255], top_nbits=n), 0, 255) for n in (7, 8))
    yield Limit("top-bits-8", BAD_FIELD, *both)

    causes = BAD_FIELD[0], "a bin is out of range"
    for top_nbits in 0, 1:  # with more, no byte is too large
        nbits = 63 - top_nbits
        highest = (nbits + 2) * 2**top_nbits - 1
        valid = printed(binned([highest], "1" * nbits, top_nbits=top_nbits), -1)
        invalid = printed(binned([highest + 1], "0" * (nbits + 1), top_nbits=top_nbits), 0)
        yield Limit(f"bin-past-64-bits-with-{top_nbits}-on-top", causes, valid, invalid)

    def twos(n, extra):
        return printed(binned([2] * n, extra), *[2] * n)

    valid = twos(8, "0" * 8)
    yield Limit("extra-bit-missing", ENDS_EARLY, valid, twos(9, "0" * 8))
    yield Limit("extra-byte-unused", (BAD_SIZE, "extra bits are left"), valid, twos(8, "0" * 16))
    yield Limit("extra-bits-padding", PADDING, twos(7, "0" * 8), twos(7, "0" * 7 + "1"))
    invalid = printed(fields(0, 1, 0, 0, 2**32 + 1) + Body(b"", b"", b"\2" * 8, b"\0"), *[2] * 8)
    yield Limit("extra-bits-past-their-part", PART_ENDS_EARLY, valid, invalid)
    invalid = printed(binned([2] * 7, "0" * 8), *[2] * 8)
    yield Limit("bin-missing", PART_ENDS_EARLY, valid, invalid)


def limits():
    return [*inner_methods(), *stream_sizes(), *parts(), *sequences()]
