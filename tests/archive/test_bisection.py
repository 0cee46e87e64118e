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
from huffpress.archive.format import END, START, WORD, Header, checksum_of, unpack_header
from huffpress.archive.parser import entries
from huffpress.archive.reader import read_archive
from huffpress.engine.limits import MAX_BLOCK_SIZE
from huffpress.methods import NAMES
from huffpress.runtime.sources import StreamSource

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
        self.nreads = self.nbytes = self.largest_read = 0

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
        self.largest_read = max(self.largest_read, len(out))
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


KIB = 1 << 10
EVERY_BLOCK = {  # the blocks, and a tenth more than the mean reads and KiB that one takes
    "even": (varied(60, MIB, 90 * KIB, 110 * KIB), 3.6, 52),
    "tiny": ([(2, 1)] * 200, 3.3, 3.5),
    "small, then large": ([(MIB, 99)] * 30 + [(MIB, 200 * KIB)] * 30, 39, 735),
    "ever smaller": ([(MIB, int(200 * KIB * 0.9**n)) for n in range(60)], 15.5, 167),
    "zeros, noise, zeros": ([(MIB, 1)] * 60 + [(9000, 9000)] * 60 + [(MIB, 1)] * 60, 15, 30.5),
}


@pytest.mark.parametrize("shape", EVERY_BLOCK)
def test_bisection_lands_on_the_very_block_at_a_known_cost(shape):
    blocks, mean_reads, mean_kib = EVERY_BLOCK[shape]
    file = VirtualFile().add_archive([(5, 5)]).add_archive(blocks)
    span, walked = bisection.locate_archives(file, file.length)[1], list(entries(file))[1:]
    file.nreads = file.nbytes = 0
    for wanted in walked:
        for offset in wanted.offset, wanted.end_offset - 1:
            found = bisection.bisect_blocks(file, span, offset)
            assert (found.position, found.end_offset) == (wanted.position, wanted.end_offset)
    assert file.nreads <= 2 * len(walked) * mean_reads
    assert file.nbytes <= 2 * len(walked) * mean_kib * KIB


def test_a_probe_sees_a_header_across_the_edge_of_a_read():
    first, second = list(entries(source(ARCHIVE)))[:2]
    for window in range(1, 60):
        found = bisection._probe(source(ARCHIVE), first, second.position - 50, 999, window)
        assert found.position == second.position, window


def test_a_probe_gives_up_after_the_largest_block():
    file = VirtualFile().add_archive([(1, 1)])
    first, file.length = next(entries(file)), 4 * MAX_BLOCK_SIZE
    assert bisection._probe(file, first, 99, file.length, bisection.PAGE) is None
    assert file.nbytes < MAX_BLOCK_SIZE + 1000 and file.nreads < 20


@pytest.mark.parametrize("fault", [{"method": len(NAMES)}, {"payload_size": 0}], ids=str)
def test_bisection_stops_before_a_header_that_a_walk_would_refuse(fault):
    file, place = VirtualFile(), START
    for number in range(21):
        header = Header(place, 0, 9, 9, 7) if number < 20 else Header(place, END)
        header = header._replace(**fault) if number == 10 else header
        file.positions.append(file.length), file.records.append(header.pack())
        file.length, place = file.length + header.length + header.payload_size, header.next_place()
    (span,) = bisection.locate_archives(file, file.length)
    for offset in range(span.size):
        assert bisection.bisect_blocks(file, span, offset).position != file.positions[10]


def test_a_seek_past_the_end_bisects_too_and_is_remembered():
    file = VirtualFile().add_archive(varied(300, MIB, 900, 1100))
    index = BlockIndex(file, lambda: bisection.locate_archives(file, file.length))
    assert index.find(1 << 50) is None and file.nreads < 30
    assert index.find(0).offset == 0
    file.nreads = 0
    assert index.find(300 * MIB) is None and file.nreads == 0


@pytest.mark.parametrize("offsets", [range(40), [39, 20, 9]], ids=["walked", "bisected"])
def test_a_block_that_was_found_is_found_again_without_reading(offsets):
    file = VirtualFile().add_archive([(2, 9000)] * 40)
    index = BlockIndex(file, lambda: bisection.locate_archives(file, file.length))
    found = {offset: index.find(2 * offset + 1).position for offset in offsets}
    file.nreads = 0
    for offset in sorted(found, reverse=True):
        assert index.find(2 * offset + 1).position == found[offset]
    assert file.nreads == 0


def test_an_error_of_a_pipe_stands_even_if_the_pipe_recovers():
    class Faulty(io.BytesIO):
        def readinto(self, out):
            self.readinto = super().readinto
            raise OSError("lost some bytes")

    index = BlockIndex(StreamSource(Faulty(ARCHIVE), may_seek=False), list)
    for _ in range(2):
        with pytest.raises(OSError, match="lost some bytes"):
            index.find(0)


def test_a_pipe_is_not_read_again():
    pipe = StreamSource(io.BytesIO(changed(ARCHIVE, len(ARCHIVE) - 9)), may_seek=False)
    index = BlockIndex(pipe, list)
    for _ in range(2):
        with pytest.raises(HuffpressError, match="bad header or end record"):
            index.find(len(DATA))
    with pytest.raises(io.UnsupportedOperation, match="cannot seek backwards in this stream"):
        index.find(0)


@pytest.mark.parametrize(("padding", "largest_read"), [(10240, 16 * KIB), (9 * MIB, MIB)])
def test_padding_is_read_in_steps_that_grow_to_a_limit(padding, largest_read):
    file = VirtualFile().add_archive([(MIB, MIB)] * 2)
    file.pad_to(file.length + padding)
    assert len(bisection.locate_archives(file, file.length)) == 1
    assert file.largest_read == largest_read


def test_an_end_record_must_be_possible_and_belong_to_the_opening():
    *blocks, end = records(ARCHIVE)
    other = records(in_blocks(*PARTS[::-1]))[0]
    impossible = unpack_header(end)._replace(size=1).pack()
    assert len(bisection.locate_archives(source(ARCHIVE), len(ARCHIVE))) == 1
    for file in b"".join([*blocks, impossible]), other + ARCHIVE[len(other) :], ARCHIVE[1:]:
        assert bisection.locate_archives(StreamSource(io.BytesIO(file)), len(file)) == []


@pytest.mark.parametrize("data", [b"\0", SMALL], ids=["a zero", "an archive"])
def test_data_that_ends_at_4_gib_is_not_taken_for_the_start(data):
    file = VirtualFile().add_archive([(MAX_BLOCK_SIZE, 15 * MIB)] * 280)
    index = bisect_right(file.positions, WORD)
    file.positions.insert(index, WORD - len(data)), file.records.insert(index, data)
    (span,) = bisection.locate_archives(file, file.length)
    assert span.first.position == 0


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


def test_one_zero_before_a_damaged_copy_is_padding_enough():
    blocks = [*ending_near(WORD), (MIB, MIB - 68)]
    file = VirtualFile().add_archive(blocks)
    assert file.length == WORD - 1
    file.pad_to(WORD).add_archive(blocks)
    file.records[len(blocks) + 1] = changed(file.records[0], 9)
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


def check_seeks_despite(forge, starts):
    """At each start in one large stored block lies what `forge` makes of the place there."""
    parts = [*PARTS[:8], noise(9000), *PARTS[8:16]]
    host = list(entries(source(stored(*parts))))[8]
    for at in starts:
        forged = forge(
            host.header.place._replace(offset=host.offset + at, position=host.position + 43 + at)
        )
        parts[8] = parts[8][:at] + forged + parts[8][at + len(forged) :]
    file, contents = stored(*parts), b"".join(parts)
    for offset in range(1, len(contents), 100):
        reader = huffpress.open(io.BytesIO(file))
        assert (reader.seek(offset), reader.read(9)) == (offset, contents[offset:][:9])


def test_a_stored_block_that_even_names_its_position():
    def block(place):
        return Header(place, 0, 400, 400, checksum_of(bytes(400))).pack() + bytes(400)

    check_seeks_despite(block, range(0, 8500, 500))


def test_stored_blocks_that_are_linked_but_go_back_in_the_contents():
    def two_runs(place):
        run = Header(place._replace(offset=len(PARTS[0]) - 1), 0, MIB, 1, checksum_of(bytes(MIB)))
        return run.pack() + b"\0" + run._replace(place=run.next_place()).pack() + b"\0"

    check_seeks_despite(two_runs, [8000])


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
@pytest.mark.parametrize("front", [b"", ARCHIVE], ids=["alone", "beyond a page"])
def test_an_end_record_that_ends_in_a_zero(first, front):
    archives = (in_blocks(*first, b"%d" % n) for n in range(9999))
    file = front + next(archive for archive in archives if archive.endswith(b"\0"))
    assert len(bisection.locate_archives(source(file), len(file))) == 1 + bool(front)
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
