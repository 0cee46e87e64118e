"""Making archives, sound and unsound, and taking them apart."""

import io

import huffpress
from huffpress import engine as engines
from huffpress.archive.format import START, Header, checksum_of
from huffpress.archive.parser import entries
from huffpress.archive.recovery import recover
from huffpress.archive.writer import write_archive
from huffpress.engine.limits import GREEDY, lz77_bound
from huffpress.engine.python.lz77.encode import code_stream, number_bytes
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import BY_NAME
from huffpress.methods import NAMES, Options
from huffpress.runtime.sources import MemorySource


def source(data):
    return MemorySource(memoryview(data))


def in_blocks(*parts, method="auto"):
    """An archive with one block for each part."""
    out = io.BytesIO()
    with huffpress.open(out, "wb", method=method) as file:
        for part in parts:
            file.write(part)
            file.flush()
    return out.getvalue()


def with_tree(data, tree):
    out = io.BytesIO()
    write_archive(
        source(data), out.write, Encoder(BY_NAME["classic"], Options(tree, shared=True)), 1
    )
    return out.getvalue()


def forged(method, payload, size, data=b""):
    """A sound container around any payload."""
    number = NAMES.index(method) if method in NAMES else method
    header = Header(START, number, size, len(payload), checksum_of(data))
    return header.pack() + payload + header.short_end()


def section(literals=b"", tokens=b"", runs=b"", lengths=b"", distances=b"", extra=b"", flags=0):
    """A section of the repeats method with any streams, none of them nested."""
    streams = [bytes(stream) for stream in (literals, tokens, runs, lengths, distances)]
    sizes = b"".join(number_bytes(len(stream)) for stream in streams[:4])
    coded = b"".join(code_stream(stream, False, False)[0] for stream in streams)
    return sizes + bytes([flags]) + coded + extra


def same_on_every_engine(data, strategy=GREEDY):
    payloads = set()
    for name in engines.available():
        engines.use(name)
        out, back = (memoryview(bytearray(n)) for n in (lz77_bound(len(data)), len(data)))
        payload = bytes(out[: engines.active.lz77_encode(data, out, strategy)])
        assert engines.active.lz77_decode(payload, back) == len(payload)
        assert back == data, name
        payloads.add(payload)
    assert len(payloads) == 1
    return payload


def records(archive):
    """The blocks, each with its header, and then the end record."""
    found = list(entries(source(archive)))
    return [archive[e.position : e.end_position] for e in found] + [
        archive[found[-1].end_position :]
    ]


def methods_of(archive):
    return [NAMES[entry.header.method] for entry in entries(source(archive))]


def changed(data, position, mask=0xFF):
    return data[:position] + bytes([data[position] ^ mask]) + data[position + 1 :]


def recovered(file):
    out = io.BytesIO()
    losses = recover(source(file), out.write)
    return out.getvalue(), losses


def without(parts, *lost):
    """What recovery should give if these blocks are lost."""
    starts = [len(b"".join(parts[:i])) for i in range(len(parts) + 1)]
    data = b"".join(bytes(len(part)) if i in lost else part for i, part in enumerate(parts))
    return data, [(starts[i], starts[i + 1]) for i in lost]
