"""Size and seek take few reads, and give what a walk through all the headers would."""

import io
import random
from bisect import bisect_right
from contextlib import suppress
from itertools import accumulate

import pytest
from archives import changed, in_blocks, records, source
from commands import error_of, make, output_of
from hypothesis import given
from hypothesis import strategies as st
from samples import noise

import huffpress
from huffpress import HuffpressError
from huffpress.archive import bisection
from huffpress.archive.block_index import BlockIndex
from huffpress.archive.format import END, START, WORD, Header, checksum_of
from huffpress.archive.parser import entries
from huffpress.archive.reader import read_archive
from huffpress.engine.limits import MAX_BLOCK_SIZE

MIB = 1 << 20
PARTS = [noise(200, seed) for seed in range(60)]
DATA, ARCHIVE = b"".join(PARTS), in_blocks(*PARTS)
SMALL = huffpress.compress(b"small")


class VirtualFile:
    """A source of any size that holds only its headers, and where its padding lies."""

    seekable, may_stall = True, False

    def __init__(self):
        self.positions, self.records, self.length = [], [], 0
        self.padding = []
        self.nreads = self.nbytes = 0

    def add_archive(self, blocks):
        """Each block is a size and a payload size."""
        place = START
        for header in [*((0, *sizes, 7) for sizes in blocks), (END,)]:
            header = Header(place, *header)
            self.positions.append(self.length), self.records.append(header.pack())
            self.length += header.length + header.payload_size
            place = header.next_place()
        return self

    def pad_to(self, length):
        self.padding.append((self.length, length))
        self.length = length
        return self

    def peek(self, position, size):
        out = bytearray(b"?") * min(size, self.length - position)
        for start, end in self.padding:
            inside = slice(max(start - position, 0), max(end - position, 0))
            out[inside] = bytes(len(out[inside]))
        self.nreads, self.nbytes = self.nreads + 1, self.nbytes + len(out)
        first = max(bisect_right(self.positions, position) - 1, 0)
        for i in range(first, bisect_right(self.positions, position + size)):
            at = self.positions[i] - position
            part = self.records[i][max(-at, 0) : max(len(out) - at, 0)]
            out[max(at, 0) : max(at, 0) + len(part)] = part
        return bytes(out)


def worst_cost(file, ntargets=12):
    """Check the size and some blocks against a walk. Return the most reads and bytes for both."""
    walked = list(entries(file))
    costs = []
    for wanted in [*random.Random(0).choices(walked, k=ntargets), walked[-1]]:
        file.nreads = file.nbytes = 0
        spans = bisection.locate_archives(file, file.length)
        assert sum(span.size for span in spans) == walked[-1].end_offset
        index = BlockIndex(file, spans.copy)
        found = index.find(wanted.end_offset - 1)
        assert (found.position, found.offset) == (wanted.position, wanted.offset)
        costs.append((file.nreads, file.nbytes))
    assert index.find(walked[-1].end_offset) is None
    return tuple(map(max, zip(*costs, strict=True)))


def varied(n, size, least, most):
    choose = random.Random(n).randint
    return [(size, choose(least, most)) for _ in range(n)]


SHAPES = {  # the blocks, and the most reads and MiB
    "a gigabyte": (varied(250, 4 * MIB, MIB, 2 * MIB), 30, 6),
    "a hundred gigabytes": (varied(25000, 4 * MIB, MIB, 2 * MIB), 50, 8),
    "the largest blocks, and blocks of one byte": (
        [(MAX_BLOCK_SIZE, MAX_BLOCK_SIZE), (1, 1)] * 300,
        45,
        48,
    ),
    "only blocks of one byte": ([(1, 1)] * 20000, 20, 1),
    "highly compressible": ([(MAX_BLOCK_SIZE, 1)] * 20000, 20, 1),
    "a large block before tiny ones": ([(MIB, MIB)] + [(1, 1)] * 20000, 20, 1),
    "zeros, noise, zeros": (
        [(MIB, 1)] * 5000 + [(MIB, MIB)] * 500 + [(MIB, 1)] * 5000,
        170,
        32,
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_size_and_seek_take_few_reads(shape):
    blocks, most_reads, most_mib = SHAPES[shape]
    nreads, nbytes = worst_cost(VirtualFile().add_archive(blocks), 6)
    assert nreads <= most_reads and nbytes <= most_mib * MIB


def ending_near(length):
    """Blocks that fill nearly this much of a file."""
    return [(MIB, MIB - 43)] * (length // MIB - 1)


@pytest.mark.parametrize("length", [WORD, 2 * WORD])
def test_a_copy_that_begins_at_a_multiple_of_4_gib(length):
    """Each of its headers has the position and the identity that the first archive's would."""
    blocks = ending_near(length)
    file = VirtualFile().add_archive(blocks).pad_to(length).add_archive(blocks)
    assert worst_cost(file)[0] < 40

    second = file.positions.index(length)
    file.records[second] = changed(file.records[second], 9)
    assert bisection.locate_archives(file, file.length) == []


def test_large_joined_archives_with_padding():
    file = VirtualFile()
    for n in 3000, 1, 200, 200:
        file.add_archive(varied(n, 4 * MIB, MIB, 2 * MIB)).pad_to(file.length + 10240)
    assert worst_cost(file)[0] < 50


@pytest.mark.parametrize(
    ("size", "n", "located"), [(1, 16, 16), (1, 17, 0), (MIB, 40, 40), (MIB, 41, 0)]
)
def test_how_many_archives_are_located(size, n, located, monkeypatch):
    monkeypatch.setattr(bisection, "MOST_ARCHIVES", 40)
    file = VirtualFile()
    for _ in range(n):
        file.add_archive([(size, 1)])
    assert len(bisection.locate_archives(file, file.length)) == located


def check_every_block(file):
    """Each from a new reader, which must bisect for it."""
    contents = huffpress.decompress(file)
    assert huffpress.open(io.BytesIO(file)).seek(0, io.SEEK_END) == len(contents)
    for entry in entries(source(file)):
        reader = huffpress.open(io.BytesIO(file))
        assert reader.seek(entry.end_offset) == entry.end_offset
        assert reader.read(9) == contents[entry.end_offset :][:9]


def stored(*parts):
    out, place = b"", START
    for part in parts:
        header = Header(place, 0, len(part), len(part), checksum_of(part))
        out, place = out + header.pack() + part, header.next_place()
    return out + Header(place, END).pack()


def test_a_stored_copy_with_the_same_first_block():
    pieces = [ARCHIVE[at : at + 1500] for at in range(0, len(ARCHIVE), 1500)]
    file = stored(PARTS[0], *pieces, ARCHIVE, SMALL, ARCHIVE)
    check_every_block(file)
    for end in entries(source(file)):  # a cut may leave a stored end record last
        with pytest.raises(HuffpressError, match="cut short"):
            huffpress.open(io.BytesIO(file[: end.end_position])).seek(0, io.SEEK_END)


def test_a_stored_block_that_even_names_its_position():
    parts = [*PARTS[:8], noise(9000), *PARTS[8:16]]
    host = list(entries(source(stored(*parts))))[8]
    for at in range(0, 8500, 500):
        place = host.header.place._replace(
            offset=host.offset + at, position=host.position + 43 + at
        )
        block = Header(place, 0, 400, 400, checksum_of(bytes(400))).pack() + bytes(400)
        parts[8] = parts[8][:at] + block + parts[8][at + len(block) :]
    file, contents = stored(*parts), b"".join(parts)
    for offset in range(1, len(contents), 100):
        reader = huffpress.open(io.BytesIO(file))
        assert (reader.seek(offset), reader.read(9)) == (offset, contents[offset:][:9])


def test_stored_blocks_of_another_archive_at_their_own_positions():
    other = in_blocks(*PARTS[::-1])
    front = stored(*PARTS[:8])
    check_every_block(stored(*PARTS[:8], other[len(front) : -43], *PARTS[:8]))


MEMBERS = [ARCHIVE, SMALL, huffpress.compress(b""), in_blocks(b"a", b"b"), stored(ARCHIVE)]


@given(
    st.lists(
        st.tuples(st.sampled_from(MEMBERS), st.sampled_from([0, 1, 42, 4090, 4096, 30000])),
        min_size=1,
        max_size=4,
    )
)
def test_joined_and_padded_archives_are_located(members):
    parts = [archive + bytes(padding) for archive, padding in members]
    file = b"".join(parts)
    spans = bisection.locate_archives(source(file), len(file))
    assert [span.first.position for span in spans] == [0, *accumulate(map(len, parts[:-1]))]
    contents = huffpress.decompress(file)
    reader = huffpress.open(io.BytesIO(file))
    for offset in random.Random(0).choices(range(len(contents) + 1), k=10):
        assert (reader.seek(offset), reader.read(300)) == (offset, contents[offset:][:300])
    assert reader.seek(0, io.SEEK_END) == len(contents)


@pytest.mark.parametrize("first", [[], [b"first"]], ids=["short", "long"])
def test_an_end_record_that_ends_in_a_zero(first):
    archives = (in_blocks(*first, b"%d" % n) for n in range(9999))
    file = next(archive for archive in archives if archive.endswith(b"\0"))
    assert len(bisection.locate_archives(source(file), len(file))) == 1
    assert bisection.locate_archives(source(file[:-1]), len(file) - 1) == []


def test_no_cut_or_trailing_data_gives_a_size():
    parts = [SMALL, in_blocks(*PARTS[:2]), SMALL, stored(SMALL, SMALL)]
    file, ends = b"".join(parts), set(accumulate(map(len, parts)))
    cuts = [file[:size] for size in range(len(file)) if size not in ends]
    for bad in [
        *cuts,
        *(cut + SMALL for cut in cuts[1:]),
        file + b"\0x",
        SMALL + b"x",
        b"\0" + file,
    ]:
        with pytest.raises(HuffpressError):
            huffpress.open(io.BytesIO(bad)).seek(0, io.SEEK_END)


def test_damage_gives_an_error_or_the_right_bytes():
    parts, outcomes = records(ARCHIVE), []
    files = [changed(ARCHIVE, at) for at in range(0, len(ARCHIVE), 131)]
    files += [b"".join(parts[:i] + parts[i + 1 :]) for i in range(0, 61, 6)]
    files += [b"".join([*parts[:i], parts[i + 1], parts[i], *parts[i + 2 :]]) for i in (9, 30, 58)]
    for file in files:
        with suppress(HuffpressError):
            assert huffpress.open(io.BytesIO(file)).seek(0, io.SEEK_END) == len(DATA)
        for offset in range(1, len(DATA), 997):
            with suppress(HuffpressError), huffpress.open(io.BytesIO(file)) as reader:
                assert (reader.seek(offset), reader.read(500)) == (offset, DATA[offset:][:500])
                outcomes.append(offset)
    assert len(outcomes) > len(files) * 11  # of 13: most reads are far from the damage


@pytest.mark.parametrize("index", [30, 59])
def test_reading_on_checks_every_link_even_after_seeks(index, monkeypatch):
    other = records(in_blocks(*PARTS[:index], noise(200, 99), *PARTS[index + 1 :]))
    reader = huffpress.open(
        io.BytesIO(b"".join(other[: index + 1] + records(ARCHIVE)[index + 1 :]))
    )
    assert reader.seek(0, io.SEEK_END) == len(DATA)
    landing = list(entries(source(ARCHIVE)))[31]  # the block after the first splice
    monkeypatch.setattr("huffpress.archive.block_index.bisect_blocks", lambda *_: landing)
    reader.seek(0), reader.seek(landing.offset + 1), reader.read(1)
    reader.seek(0)
    with pytest.raises(HuffpressError, match="from another archive"):
        reader.read()


def test_the_size_follows_an_append():
    with huffpress.open(make("f", ARCHIVE)) as reader:
        assert reader.seek(0, io.SEEK_END) == len(DATA)
        with open("f", "ab") as file:
            file.write(SMALL)
        assert reader.seek(0, io.SEEK_END) == len(DATA) + 5


def test_a_stream_that_cannot_seek_from_its_end_is_walked():
    class Limited(io.BytesIO):
        def seek(self, position):
            return super().seek(position)

    reader = huffpress.open(Limited(ARCHIVE))
    assert (reader.seek(-9, io.SEEK_END), reader.read()) == (len(DATA) - 9, DATA[-9:])


def test_an_archive_that_begins_within_its_stream():
    stream = io.BytesIO(b"prefix" + changed(ARCHIVE, len(ARCHIVE) - 43 - 243 * 30))  # stops a walk
    stream.seek(6)
    reader = huffpress.open(stream)
    assert (reader.seek(-9, io.SEEK_END), reader.read()) == (len(DATA) - 9, DATA[-9:])


@pytest.mark.parametrize("start", [1, 9000, 9001, len(DATA) - 1, len(DATA), len(DATA) + 1])
def test_a_range(start):
    out = io.BytesIO()
    read_archive(source(ARCHIVE), out.write, 1, len(ARCHIVE), start=start, end=start + 450)
    assert out.getvalue() == DATA[start : start + 450]


def test_a_range_skips_headers_that_list_checks():
    text = in_blocks(*(b"line %03d" % n for n in range(100)))
    found = list(entries(source(text)))
    make("f.huf", changed(changed(text, found[20].position), found[90].end_position - 1))
    assert output_of("decompress", "-c", "--range", "640:648", "f.huf") == "line 080"
    assert f"damaged at offset {found[90].position}: the checksum" in error_of(
        "decompress", "-c", "--range", "720:", "f.huf"
    )
    assert "damaged in block 21," in error_of("list", "f.huf")
