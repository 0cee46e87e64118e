"""Files that tempt a reader to work or remember more than they are worth, each made of n parts.

The tests count the work on them, and the benchmark times it.
"""

import io
from functools import reduce

import forge_records
from archives import changed, forged, source, with_tree
from forge_bodies import Body, constant

import huffpress
from huffpress.archive.format import MAGIC, MARKER, START, Header, checksum_of
from huffpress.archive.writer import ArchiveWriter, Block, write_archive
from huffpress.engine.limits import MAX_BLOCK_SIZE
from huffpress.huffman.shared import preset, train
from huffpress.huffman.tree import Leaf, join
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import BY_NAME
from huffpress.methods import STORED, Options

LINE = b"the cat sat on the mat, and the dog sat by the door that it had to see to\n"
TINY, EMPTY = huffpress.compress(bytes(range(42))), huffpress.compress(b"")
OWN_TREE = train([*(LINE.count(byte) for byte in range(255)), 1])
DEEPEST_TREE = join((min(byte + 1, 255), Leaf(byte)) for byte in range(256))


def blocks(pairs):
    """One archive of stored blocks, from the data and the payload of each."""
    out = io.BytesIO()
    writer = ArchiveWriter(out.write)
    writer.add([Block(STORED, len(data), checksum_of(data), payload) for data, payload in pairs])
    writer.finish()
    return out.getvalue()


def tiny_blocks(n):
    return blocks((i.to_bytes(4),) * 2 for i in range(n))


def rivals(n, size, payload_size):
    """Sound headers of blocks that fail, all for the same place in the original. Each has one
    byte after it, so longer payloads overlap."""
    places = (START._replace(position=44 * i, identity=1) for i in range(n))
    headers = (Header(place, STORED, size, payload_size, 0) for place in places)
    return b"".join(header.pack() + b"x" for header in headers) + bytes(payload_size - 1)


def stored(data):
    return forged("stored", data, len(data), data)


def nested(n):
    return reduce(lambda inner, _: stored(inner), range(n), TINY)


def deep_trees(n):
    out = io.BytesIO()
    write_archive(
        source(b"\0" * 999 + b"\xff"),
        out.write,
        Encoder(BY_NAME["classic"], Options(DEEPEST_TREE)),
        1,
    )
    return out.getvalue() * n


def in_records(section, size, n):
    """Blocks of records that hold one section n times over. Each decodes to `size` zeros."""

    def block(count):
        return forge_records.records_archive(
            Body(*(part * count for part in section)), bytes(size * count)
        )

    most = max(1, min(20, (1 << 20) // size))
    return block(most) * (n // most) + (block(n % most) if n % most else b"")


def one_byte_fields(size, count, **prediction):
    field = forge_records.word(1, forge_records.values(constant(0), **prediction))
    return forge_records.section(size, count, *[field] * size)


SOUND = {
    "empty archives": lambda n: EMPTY * n,
    "tiny archives": lambda n: huffpress.compress(LINE) * n,
    "archives with a preset": lambda n: with_tree(LINE, preset("french")) * n,
    "tiny blocks": tiny_blocks,
    "KiB of zero padding": lambda n: TINY + bytes(n << 10) + TINY,
    "archives stored in an archive": lambda n: stored(TINY * n),
    "archives with the deepest tree": deep_trees,
    "sections of one byte": lambda n: in_records(one_byte_fields(1, 1), 1, n),
    "sections of 256 fields": lambda n: in_records(one_byte_fields(256, 2), 512, n),
    "KiB under 16 taps and a table": lambda n: in_records(
        one_byte_fields(1, 1024, table=[0] * 1024, taps=[(k + 2, 3) for k in range(16)]), 1024, n
    ),
}
DAMAGED = {
    "openings with two wrong bytes": lambda n: changed(changed(TINY, 12), 13) * n + TINY,
    "lost openings with no end record": lambda n: (b"\xe5" * 30 + TINY) * n,
    "headers for the same 16 MiB": lambda n: rivals(n, MAX_BLOCK_SIZE, 1),
    "headers with the same 16 MiB payload": lambda n: rivals(n, 1, MAX_BLOCK_SIZE),
    "magics and markers": lambda n: TINY + (MAGIC + b"\1" + MARKER) * n,
    "cut archives": lambda n: TINY[:-8] * n,
    "empty archives after damage": lambda n: b"?" * 99 + TINY + EMPTY * n,
    "tiny blocks after damage": lambda n: tiny_blocks(n)[24:],
    "levels of nesting after damage": lambda n: nested(n)[24:] + TINY,
}
