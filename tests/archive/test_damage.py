"""A damaged archive gives an error or the exact original, and the error says what is wrong."""

import bz2
import gzip
import io
import lzma
import mmap
from contextlib import suppress
from itertools import permutations, product

import pytest
import samples
import unhuff
from archives import changed, forged, in_blocks, methods_of, records, with_tree
from commands import POSIX, error_of, make, run
from hypothesis import given
from hypothesis import strategies as st

import huffpress
from huffpress import HuffpressError
from huffpress import engine as engines
from huffpress.huffman.shared import preset

TEXT = samples.STORY[:330]
SMALL = {
    "stored": samples.noise(40),
    "classic": TEXT[:200],
    "huffman": TEXT[:200],
    "planes": b"!" + bytes(byte for i in range(90) for byte in (3 * i % 256, i // 30)),
    "sorted": TEXT[:60] * 4,
    "repeats": TEXT[:40] + b"ab" * 150 + TEXT[20:50] + TEXT[:9] + b"!" + TEXT[10:30],
}
PARTS = [samples.noise(300, seed) for seed in range(4)]
BLOCKS = in_blocks(*PARTS)


def small_archive(kind):
    if kind == "preset":
        return TEXT[:150], with_tree(TEXT[:150], preset("english"))
    if kind == "blocks":
        return TEXT + b"zzz", in_blocks(TEXT, b"zzz")
    archive = huffpress.compress(SMALL[kind], method=kind.replace("stored", "auto"))
    assert methods_of(archive) == [kind]
    return SMALL[kind], archive


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *product(engines.available(), [kind for kind in [*SMALL, "blocks"] if kind != "classic"]),
        *product(["python"], ["classic", "preset"]),  # no engine has a part in decoding these
    ],
)
def test_every_cut_and_every_flip(name, kind):
    engines.use(name)
    data, archive = small_archive(kind)
    for size in range(1, len(archive)):
        with pytest.raises(HuffpressError, match="cut short"):
            huffpress.decompress(archive[:size])
    for bit in range(8 * len(archive)):
        with suppress(HuffpressError):
            assert huffpress.decompress(changed(archive, bit // 8, 1 << bit % 8)) == data


@given(
    st.sampled_from(list(SMALL)),
    st.lists(st.tuples(st.integers(0, 999), st.integers(1, 255)), max_size=3),
)
def test_all_decoders_agree_on_a_damaged_payload(kind, changes):
    data, archive = small_archive(kind)
    payload = archive[24:-8]
    for position, mask in changes:
        payload = changed(payload, position % len(payload), mask)
    archive, outcomes = forged(kind, payload, len(data), data), set()
    for name in [*engines.available(), None]:
        try:
            engines.use(name or "python")
            outcomes.add((huffpress.decompress if name else unhuff.decode)(archive))
        except (HuffpressError, unhuff.FormatError):
            outcomes.add(None)
    assert outcomes in ({None}, {data})


def test_dropped_repeated_and_swapped_blocks(engine):
    parts = records(BLOCKS)
    wrong = list(permutations(parts))[1:]
    wrong += [parts[:i] + parts[i + 1 :] for i in range(5)] + [
        parts[: i + 1] + parts[i:] for i in range(5)
    ]
    for arrangement in wrong:
        with pytest.raises(HuffpressError):
            huffpress.decompress(b"".join(arrangement))


@pytest.mark.parametrize("index", range(4))
def test_a_block_from_an_almost_equal_archive(index):
    other = records(in_blocks(*PARTS[:index], samples.noise(300, 9), *PARTS[index + 1 :]))
    parts = records(BLOCKS)
    parts[index] = other[index]
    with pytest.raises(HuffpressError, match="from another archive"):
        huffpress.decompress(b"".join(parts))


def test_a_foreign_short_end_record():
    with pytest.raises(HuffpressError, match="end record"):
        huffpress.decompress(records(BLOCKS)[0] + huffpress.compress(PARTS[1])[-8:])


def test_concatenation_and_padding():
    file = BLOCKS + huffpress.compress(b"") + bytes(70000) + huffpress.compress(TEXT) + bytes(10240)
    assert huffpress.decompress(file) == run("-d", input=file).stdout == b"".join(PARTS) + TEXT


@pytest.mark.parametrize("command", ["decompress", "test"])
@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"", "not a huffpress archive: it is empty"),
        (TEXT, "not a huffpress archive"),
        (gzip.compress(TEXT, mtime=0), "looks like gzip; 'hufcat' reads that"),
        (bz2.compress(TEXT), "looks like bzip2"),
        (lzma.compress(TEXT), "looks like xz"),
        (b"\x28\xb5\x2f\xfd....", "looks like zstd"),
        (b"PK\3\4....", "looks like zip"),
        (BLOCKS[:-1], "cut short"),
        (BLOCKS[:400], "cut short"),
        (changed(BLOCKS, 400), "damaged in block 2, at offset 324: the checksum"),
        (changed(BLOCKS, 348), "damaged in block 2, at offset 324: bad header"),
        (BLOCKS + b"x", f"trailing data after the archive, at offset {len(BLOCKS)}"),
        (BLOCKS + bytes(99) + b"x", "trailing data"),
        (changed(BLOCKS, 0), "bad magic or version; try 'huffpress recover'"),
        (changed(BLOCKS, 4, 3), "bad magic or version; try 'huffpress recover'"),
        (BLOCKS + changed(BLOCKS, 2), f"at offset {len(BLOCKS)}: bad magic or version; try"),
        (bytes(99) + BLOCKS[99:], "not a huffpress archive; if it was one, try 'huffpress rec"),
        (BLOCKS[:4] + b"\2" + bytes(99), "needs a newer huffpress: format version 2"),
        (forged(9, b"?", 1), "needs a newer huffpress: method 9"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_errors_tell_the_cause(command, contents, cause):
    make("f.huf", contents)
    line = error_of(command, "f.huf")
    assert line.startswith("huffpress: f.huf: ")
    assert cause in line


@pytest.mark.parametrize("later", [b"x", samples.noise(999)], ids=["short", "long"])
@pytest.mark.parametrize("archive", [in_blocks(TEXT), in_blocks(TEXT, PARTS[0])], ids=[1, 2])
def test_a_cut_archive_that_was_appended_to_points_to_recover(archive, later):
    for size, before in product(range(1, len(archive)), [b"", BLOCKS]):
        file = before + archive[:size] + huffpress.compress(later)
        for read in huffpress.decompress, lambda file: huffpress.open(io.BytesIO(file)).read():
            with pytest.raises(HuffpressError, match=r"; try 'huffpress recover'$"):
                read(file)


def test_the_command_points_to_recover_unless_it_is_recover():
    make("f.huf", BLOCKS[:400] + BLOCKS)
    assert "try 'huffpress recover'" in error_of("decompress", "f.huf")
    line = error_of("recover", make("g.huf", BLOCKS[:9]), "-o", "g")
    assert "cut short" in line and "recover" not in line


def test_no_byte_of_a_damaged_block_gets_out():
    assert run("-d", input=changed(BLOCKS, 800), status=1).stdout == PARTS[0] + PARTS[1]


MOST = b"\xff\xff\xff"


@pytest.mark.parametrize(
    "archive",
    [
        forged("stored", b"ab", 2**24 - 1),
        forged("stored", b"", 5),
        forged("huffman", b"\xfe" * 99, 2**24 - 1),
        forged("classic", b"\x0c\x53\xec\xd8\x02", 2**24 - 1),
        forged("planes", b"\xff\0\0\0" + bytes(300), 2**24 - 1),
        forged("repeats", b"\xff" * 99, 2**24 - 1),
        forged("repeats", b"\xff\xff\xff\xff\x0e" * 4 + b"\x7c" * 99, 2**24 - 1),
        forged("sorted", b"\0" + MOST * 40, 2**24 - 1),
        forged("sorted", b"\0" + MOST + b"\1\0\0" + MOST * 9, 100),
        forged("sorted", b"\0\x30\0\0\1\0\0\1\0\0" + bytes(99), 2**23),
        forged("sorted", b"\0\x30\0\0\1\0\0" + MOST + b"\1\0\0\5\0\x0d\0", 2**23),  # a run of 2**49
    ],
    ids=range(11),
)
def test_oversized_claims_are_refused_at_once(engine, archive):
    make("f.huf", archive)
    limits = {"AS": 300 << 20, "CPU": 3} if POSIX else None
    assert "damaged" in error_of("decompress", "-T1", "f.huf", limits=limits)


def test_max_size():
    bomb = huffpress.compress(bytes(samples.MIB)) * 100000
    with pytest.raises(HuffpressError, match="size limit of 5000000 bytes"):
        huffpress.decompress(bomb, max_size=5_000_000)
    make("f.huf", bomb)
    assert "size limit of 2097152" in error_of("decompress", "--max-size", "2M", "f.huf")
    assert len(huffpress.decompress(BLOCKS, max_size=1200)) == 1200
    assert len(run("decompress", "--max-size", "1200", input=BLOCKS).stdout) == 1200
    assert len(run("decompress", "--max-size", "1199", input=BLOCKS, status=1).stdout) == 900


@pytest.mark.parametrize("position", [10, 50], ids=["header", "payload"])
def test_an_error_leaves_the_callers_buffer_free(position):
    archive = changed(huffpress.compress(TEXT), position)
    with pytest.raises(HuffpressError), mmap.mmap(-1, len(archive)) as mapped:
        mapped.write(archive)
        huffpress.decompress(mapped)
