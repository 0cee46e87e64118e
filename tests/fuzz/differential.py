"""Fuzz targets that hold the kernel, its Python twin and the reference decoder against each other
on the method columns. They read their input as kernel.c does, so the two share their seeds."""

from contextlib import suppress
from functools import partial
from io import BytesIO
from unittest.mock import patch

import unhuff
from forge_bodies import Body, stored_parts
from golden.limits import FOLDER
from tables import csv_file, orders, saved, server_log

import huffpress
from huffpress import engine, methods

MOST_SIZE = 4096  # of a block, which keeps Python quick


def packed(body, size):
    """Five bytes of fields, the size of each part, and the parts."""
    sizes = b"".join(len(part).to_bytes(3, "little") for part in body)
    return bytes(2) + size.to_bytes(3, "little") + sizes + b"".join(body)


def unpacked(data):
    file = BytesIO(data[2:])
    size, *sizes = (int.from_bytes(file.read(3), "little") for _ in range(5))
    return Body(*map(file.read, sizes)), size


def body_of(archive):
    """The body of an archive's only block, and the block's size."""
    size = int.from_bytes(archive[6:9], "little")
    return Body(*(part.read() for part in unhuff.read_body(archive[24:-8], size))), size


def text_seeds():
    rows = [row[:7] for row in orders(24)]
    yield from (csv_file(20), server_log(24), saved(rows, "\t", "\r\n"), saved(rows, "  "))
    yield saved([f'"{cell.replace(" ", chr(10))}"' for cell in row] for row in rows)
    yield from (saved(rows, "\1", "\r"), saved(rows, ",", "),("))
    yield saved(rows[:12], "\t").decode().encode("utf-16")
    numerals = b"-0.50 007 .5 1,25 -0 1e-9 999999999999999999 1234567890123456789 NA 12:00".split()
    yield b"".join(b"%s;x%s\n" % (a, b) for a in numerals for b in numerals[::3])


def body_seeds():
    files = FOLDER.parent / "columns-corners.huf", *sorted(FOLDER.glob("columns/*.huf"))
    archives = [file.read_bytes() for file in files]
    archives += (huffpress.compress(text, 6, method="columns") for text in text_seeds())
    for archive in archives:
        if archive[5] == methods.NAMES.index("columns"):
            body, size = body_of(archive)
            if size <= MOST_SIZE:
                yield packed(body, size)


def on_every_engine(function):
    """The one result that they all give."""
    before, results = engine.name(), []
    try:
        for name in engine.available():
            engine.use(name)
            results.append(function())
    finally:
        engine.use(before)
    assert results == results[:1] * len(results)
    return results[0]


def _decoded(payload, size):
    out = bytearray(size)
    with suppress(huffpress.HuffpressError):
        methods.decode(methods.NAMES.index("columns"), memoryview(payload), memoryview(out), None)
        return bytes(out)


def decoded_by_all(body, size):
    """The block, or None if the body is refused. All decoders must agree."""
    payload, expected = b"".join(stored_parts(body)), None
    with suppress(unhuff.FormatError):
        expected = unhuff.decode_columns(payload, size)
    assert on_every_engine(partial(_decoded, payload, size)) == expected
    return expected


def fitting_size(body):
    """The size that the cells and strays have. A mutation seldom keeps the size of its seed."""
    allowances = []

    class Watched(unhuff.Allowance):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            allowances.append(self)

    with patch.object(unhuff, "Allowance", Watched), suppress(unhuff.FormatError):
        unhuff.decode_columns(b"".join(stored_parts(body)), MOST_SIZE)
    return MOST_SIZE - max(allowances[0].left, 0) if allowances else MOST_SIZE


def decoders(data):
    body, size = unpacked(data)
    for block_size in {size % MOST_SIZE, fitting_size(body)} - {0}:
        decoded_by_all(body, block_size)


def writers(data):
    """Every engine writes the same archive, and every decoder reads it."""
    level, contents = 6 if data[:1] == b"\1" else 3, data[5:]
    archive = on_every_engine(partial(huffpress.compress, contents, level, method="columns"))
    assert on_every_engine(partial(huffpress.decompress, archive)) == contents
    assert unhuff.decode(archive) == contents
