"""Every field of the container and of methods 0 to 6 is read at its full width.

Each case forges a block from a size. At a small size the reference decoder confirms that it is
forged rightly. At the full size, where that decoder would take minutes, ours must read it alike.
"""

import forge
import pytest
import samples
import unhuff
from archives import methods_of, recovered, source
from forge import bits, number, padded, transitions
from samples import MIB
from toolchain import needs_kernel
from unhuff import little

import huffpress
from huffpress import engine as engines
from huffpress.archive.entry_list import EntryList
from huffpress.archive.format import MARKER, Header, Place, unpack_header
from huffpress.archive.parser import Entry, entries

FULL, SMALL = 2**24 - 1, 2**12 - 1


def constant(symbol):
    """A huffman stream of any length that holds only this symbol."""
    return padded("10" + transitions(symbol))


def matches(steps, k=0):
    """A section of repeats, and its contents. A step is literals, a length and a distance."""
    out, extra = bytearray(), ""
    literals, tokens, runs, lengths, distances = (bytearray() for _ in range(5))
    for run, length, distance in steps:
        literals += run
        tokens += forge.token(min(len(run), 7), min(length, 34))
        runs += number(len(run) - 7) if len(run) >= 7 else b""
        lengths += number(length - 34) if length >= 34 else b""
        high, low = divmod(distance - 1, 2**k)
        nbits = (high + 1).bit_length() - 1
        distances.append(16 + nbits * 2**k + low)
        extra += bits(high + 1 - 2**nbits, nbits)
        out += run
        out += (out[-distance:] * (length // distance + 1))[:length]
    return forge.section(literals, tokens, runs, lengths, distances, extra, k), bytes(out)


def stored_size_and_payload_size(size):
    contents = (b"abcdefg" * (size // 7 + 1))[:size]
    return "stored", contents, contents


def huffman_segment_size(size):
    count = size // 1024
    payload = padded("0" + bits(count, 14) + "0" + transitions(1) + "10" + transitions(2))
    return "huffman", payload, (b"\1" * 1024 * count).ljust(size, b"\2")


def planes_width_lead_and_differences(size):
    lead, nelements = b"1234567", (size - 7) // 8
    slices = [min(65536, nelements - done) for done in range(0, nelements, 65536)]
    runs = "".join("10" + transitions(plane + 1) for plane in range(8)) * len(slices)
    ramp = b"".join(bytes([1, 2, 3, 4, 5, 6, 7, 8 * (i + 1) % 256]) for i in range(32)) * 2048
    contents = lead + b"".join(ramp[: 8 * count] for count in slices)
    return "planes", bytes([8, 7, 0, 0x80]) + lead + padded(runs), contents


def sorted_counts_stride_and_start_row(size):
    """Every rank is 1, so the column and the selectors are 1 0 1 0 and so on. The row of the
    column's first byte leads to row 0, which gives zeros from then on."""
    n = (size + 1) // 2
    fields = n, -(-n // 48), size, n // 2 + 1
    head = b"\0" + b"".join(little(field, 3) for field in fields)
    return "sorted", head + constant(2) * 3, b"\1".ljust(n, b"\0")


def repeats_literals_and_run(size):
    run = number(size - 3 - 7)
    head = b"".join(map(number, [size - 3, 1, len(run), 0])) + b"\0"
    streams = constant(9) + constant(7) + forge.stream(run) + constant(0)
    return "repeats", head + streams, b"\x09" * size


def repeats_count_of_matches(size):
    count = (size - 1) // 3
    first = forge.section(b"a")
    head = b"".join(map(number, [0, count, 0, 0])) + b"\0"
    return "repeats", first + head + constant(0) + constant(0), b"a" * (1 + 3 * count)


def repeats_size_of_the_runs(size):
    count = size // 10
    head = b"".join(map(number, [7 * count, count, count, 0])) + b"\0"
    streams = constant(9) + constant(7) + constant(0) + constant(0)
    return "repeats", head + streams, b"\x09" * 10 * count


def repeats_size_of_the_lengths(size):
    count = size // 35
    head = b"".join(map(number, [count, count, 0, count])) + b"\0"
    streams = constant(9) + constant(forge.token(1, 34)[0]) + constant(0) + constant(0)
    return "repeats", head + streams, b"\x09" * 35 * count


def repeats_length_and_distance(k):
    def case(size):
        return "repeats", *matches([(b"abcd", size - 7, 1), (b"", 3, size - 3)], k)

    case.__name__ = f"repeats_length_and_distance_with_k_{k}"
    return case


def behind_the_filter(inner, block, regions):
    block = bytearray(block)
    for kind, start, end in regions:
        (unhuff.unfilter_x86, unhuff.unfilter_arm64)[kind](block, start, end)
    fields = (bytes([kind]) + little(start, 3) + little(end, 3) for kind, start, end in regions)
    return "branches", b"\5" + little(len(regions), 2) + b"".join(fields) + inner, bytes(block)


CODE = bytes.fromhex("90e8 10000000 8d3d fdffffff  01000094 05000090")  # x86-64, then ARM64


def branches_region_start_and_end(size):
    """Regions of both kinds just before each power of two, up to the block's end."""
    steps, regions, done = [], [], 0
    for power in range(7, size.bit_length() + 1):
        start = 2**power - 32
        steps.append((b"\0", start - done - 1, 1))
        steps.append((CODE, 3, 1))
        regions += [(0, start, start + 12), (1, start + 12, start + 20)]
        done = start + len(CODE) + 3
    return behind_the_filter(*matches(steps), regions)


def branches_count_of_regions(size):
    count = size // 256
    inner, block = matches([(CODE[:6], 6 * count - 6, 6)])
    return behind_the_filter(inner, block, [(0, 6 * i, 6 * i + 6) for i in range(count)])


QUICK_IN_PYTHON = [
    stored_size_and_payload_size,
    huffman_segment_size,
    repeats_literals_and_run,
    *map(repeats_length_and_distance, range(4)),
    branches_region_start_and_end,
    branches_count_of_regions,
]
SLOW_IN_PYTHON = [
    planes_width_lead_and_differences,
    sorted_counts_stride_and_start_row,
    repeats_count_of_matches,
    repeats_size_of_the_runs,
    repeats_size_of_the_lengths,
]


@pytest.mark.parametrize("case", QUICK_IN_PYTHON + SLOW_IN_PYTHON)
def test_a_block(case):
    method, payload, contents = case(SMALL)
    assert unhuff.decode(forge.archive(method, payload, contents)) == contents
    method, payload, contents = case(FULL)
    archive = forge.archive(method, payload, contents)
    for name in engines.available():
        if name != "python" or case in QUICK_IN_PYTHON:
            engines.use(name)
            is_right = huffpress.decompress(archive) == contents  # pytest would compare 16 MiB
            assert is_right, name


def test_every_reader_takes_the_widest_sizes():
    parts = b"a", stored_size_and_payload_size(FULL)[1]
    lone = forge.archive("stored", parts[1], parts[1])
    file = b"".join(forge.stored_blocks(*parts)) + forge.long_end(parts) + lone
    assert [entry.header.payload_size for entry in entries(source(file))] == [1, FULL, FULL]
    with open("f", "wb") as out:
        out.write(file)
    with huffpress.open("f") as opened:
        assert (opened.seek(-3, 2), opened.read()) == (2 * FULL - 2, parts[1][-3:])
    data, losses = recovered(bytes(24) + lone[24:] + huffpress.compress(b"next"))
    assert (data, len(losses)) == (b"next", 1)  # the short end record showed where it begins
    first = huffpress.Decompressor()
    assert len(first.decompress(file)) == 1 + FULL and len(first.unused_data) == len(lone)


@pytest.mark.parametrize("byte", [0xFF, 0x80])
def test_a_header_keeps_every_bit(byte):
    """No real file could reach an offset of 2**63."""
    offset, word, size = (int.from_bytes([byte] * nbytes) for nbytes in (8, 4, 3))
    header = Header(Place(offset, word, word, word), byte, size, size, offset)
    raw = forge.header(MARKER + bytes([byte]) * 20, byte, size, size, offset)
    assert header.pack() == raw and unpack_header(raw) == header
    (kept,) = EntryList([Entry(2**40, 2**62, 2**63, header)])
    assert (kept.number, kept.position, kept.offset, kept.header) == (2**40, 2**62, 2**63, header)


@needs_kernel
@pytest.mark.parametrize("kind", ["x86-64", "ARM64"])
def test_the_writer_filters_code_far_into_a_block(kind):
    data = samples.text(MIB // 16) * 240 + samples.machine_code(MIB // 2, kind)
    archive = huffpress.compress(data, 6)
    assert methods_of(archive) == ["branches"]
    assert int.from_bytes(archive[28:31], "little") > 14 * MIB  # the first region's start
    is_right = huffpress.decompress(archive) == data
    assert is_right
