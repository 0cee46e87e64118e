"""huffpress.open, by itself and under its real clients."""

import csv
import gzip
import io
import os
import pickle
import shutil
import tarfile
import tracemalloc
from array import array
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy
import pandas
import pytest
import samples
from archives import changed, in_blocks, methods_of, with_tree
from commands import error_of, make
from hypothesis import given
from hypothesis import strategies as st
from samples import STORY

import huffpress
from huffpress import HuffpressError
from huffpress.huffman.shared import train

DATA = b"\n".join(samples.text(99, seed) for seed in range(3000))
ARCHIVE = (
    in_blocks(DATA[:9], DATA[9:100000])
    + huffpress.compress(b"")
    + in_blocks(DATA[100000:200000], DATA[200000:])
)
GZIPPED = gzip.compress(DATA, 1)


class Dribble(io.RawIOBase):
    """A pipe that moves a few bytes at a time."""

    def __init__(self, data=b""):
        self.inner = io.BytesIO(data)

    def readinto(self, out):
        return self.inner.readinto(memoryview(out)[:777])

    def write(self, data):
        return self.inner.write(data[:777])


def contents(name):
    return huffpress.decompress(Path(name).read_bytes())


def test_small_writes_make_the_archive_of_compress():
    data = DATA * 8
    with huffpress.open("f", "w") as file:
        for start in range(0, len(data), 1000):
            file.write(data[start : start + 1000])
        assert (file.tell(), file.name, file.mode) == (len(data), "f", "wb")
    assert Path("f").read_bytes() == huffpress.compress(data)
    with huffpress.open(Path("f")) as file:
        assert (file.read(), file.name, file.mode) == (data, "f", "rb")
    with pytest.raises(ValueError, match="closed"):
        file.read()


def test_text_append_and_exclusive_modes():
    with huffpress.open("f", "xt", encoding="utf-16-le", newline="\r\n") as file:
        file.write("één\n")
    first = Path("f").read_bytes()
    assert len(first) <= 32 + 10  # the flush before closing must not cost a longer end record
    with huffpress.open(b"f", "at", encoding="utf-16-le") as file:
        file.write("twee")
    assert Path("f").read_bytes().startswith(first)
    with huffpress.open("f", "rt", encoding="utf-16-le") as file:
        assert list(file) == ["één\n", "twee"]
    with pytest.raises(FileExistsError):
        huffpress.open("f", "x")


@pytest.mark.parametrize(
    "options",
    [
        {"mode": "wr"},
        {"mode": 9},
        {"mode": "w+"},
        {"mode": "wbt"},
        {"mode": "w", "encoding": "ascii"},
        {"mode": "wt", "encoding": "none"},
        {"mode": "w", "method": "zip"},
    ],
)
def test_wrong_arguments_leave_the_file_alone(options):
    make("f", b"precious")
    with pytest.raises((ValueError, LookupError)):
        huffpress.open("f", **options)
    assert Path("f").read_bytes() == b"precious"


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
def test_encodings_with_a_mark(encoding):
    with huffpress.open("f", "wt", encoding=encoding) as file:
        file.write("één")
        assert file.tell() == len("één".encode(encoding))
    assert contents("f") == "één".encode(encoding)


def test_a_writer_seeks_forwards_only():
    with huffpress.open("f", "wb") as file:
        assert (file.seek(2), file.write(b"x"), file.seek(1, os.SEEK_CUR)) == (2, 1, 4)
        for refused in (lambda: file.seek(0)), file.rewind, file.peek, file.read:
            with pytest.raises(io.UnsupportedOperation):
                refused()
        for whence in -1, 3, 99:
            with pytest.raises(ValueError, match="whence"):
                file.seek(1, whence)
        with pytest.raises(TypeError):
            file.seek(4.0)
        assert file.seek(0, os.SEEK_END) == 4
    assert contents("f") == b"\0\0x\0"


def test_a_sink_may_keep_what_it_is_given():
    parts = []
    with huffpress.open(SimpleNamespace(write=parts.append), "wb") as file:
        file.write(DATA * 8)
    assert b"".join(parts) == huffpress.compress(DATA * 8)


def test_levels_are_as_on_the_command_line():
    for options, method in [
        ({"compresslevel": 1}, "huffman"),
        ({"method": "fast"}, "huffman"),
        ({"compresslevel": 9}, "sorted"),
    ]:
        with huffpress.open("f", "wb", **options) as file:
            file.write(STORY)
        assert methods_of(Path("f").read_bytes()) == [method]


def test_wide_items_count_in_bytes():
    numbers = array("d", range(1000))
    with huffpress.open("f", "wb") as file:
        assert file.write(numbers) == file.write(numpy.array(numbers).reshape(10, 100)) == 8000
    back = numpy.empty((2, 1000))
    with huffpress.open("f") as file:
        assert file.readinto(back) == 16000
    assert (back == numpy.array(numbers)).all()


def test_a_callers_stream_is_used_from_its_position_and_left_open():
    stream = io.BytesIO()
    stream.write(b"prefix")
    with huffpress.open(stream, "wb") as file:
        file.write(STORY)
    stream.seek(6)
    with huffpress.open(stream) as file:
        assert (file.seek(0, os.SEEK_END), file.seek(3), file.peek(1)[:1], file.read(5)) == (
            len(STORY),
            3,
            STORY[3:4],
            STORY[3:8],
        )
    assert not stream.closed


def test_streams_that_cannot_seek():
    with huffpress.open(pipe := Dribble(), "wb") as file:
        file.write(DATA)
    assert pipe.inner.getvalue() == huffpress.compress(DATA)
    with huffpress.open(Dribble(ARCHIVE)) as file:
        assert not file.seekable()
        assert (file.readline(), file.seek(250000), file.read()) == (
            DATA[:100],
            250000,
            DATA[250000:],
        )
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["read", "readline", "seek", "skip", "from end"]),
            st.integers(0, 310000),
        )
    )
)
def test_it_moves_like_a_gzip_file(steps):
    def step(file, action, number):
        if action == "from end":
            return file.seek(-min(number, len(DATA)), os.SEEK_END)
        return file.seek(number, os.SEEK_CUR) if action == "skip" else getattr(file, action)(number)

    with gzip.open(io.BytesIO(GZIPPED)) as plain, huffpress.open(io.BytesIO(ARCHIVE)) as file:
        for action in steps:
            assert (step(file, *action), file.tell()) == (step(plain, *action), plain.tell())


def test_seeking_decodes_only_the_blocks_needed():
    with huffpress.open(io.BytesIO(changed(ARCHIVE, 999))) as file:
        file.seek(150000)
        assert file.read(99) == DATA[150000:150099]
        for _ in range(2):
            file.seek(500)
            with pytest.raises(HuffpressError, match="block 2"):
                file.read(1)
        file.seek(100001)
        assert file.read(99) == DATA[100001:100100]


def test_a_cut_never_turns_into_an_end():
    with huffpress.open(io.BytesIO(ARCHIVE[:-1])) as file:
        for _ in range(2):
            with pytest.raises(HuffpressError, match="cut short"):
                file.read()


def test_only_the_command_advises_a_flag_for_a_missing_tree():
    archive = with_tree(STORY, train([STORY.count(byte) for byte in range(256)]))
    for attempt in huffpress.open(io.BytesIO(archive)).read, lambda: huffpress.decompress(archive):
        with pytest.raises(HuffpressError, match="needs the tree file") as caught:
            attempt()
        assert "--" not in str(caught.value)
    assert error_of("test", make("f.huf", archive)).endswith("; use --tree FILE")


def test_after_flush_a_reader_gets_everything():
    with huffpress.open("f", "wb") as writer, huffpress.open("f") as reader:
        for part in b"first", STORY:
            writer.write(part)
            writer.flush()
            assert reader.read(len(part)) == part
            with pytest.raises(HuffpressError, match="cut short"):
                reader.read(1)


def test_a_reader_takes_gzips_arguments():
    def steps(file):
        return [
            *(file.read(size=10), file.seek(10, whence=1), file.readline(size=7)),
            *(file.read1(size=3), file.peek(n=1)[:1], file.seek(offset=-5, whence=2), file.read()),
            *(file.seek(-1024, 2), file.read(None), file.seek(-999, 1), file.seek(-1)),
        ]

    data = STORY[:100]
    with gzip.open(io.BytesIO(gzip.compress(data))) as plain:
        assert steps(huffpress.open(io.BytesIO(huffpress.compress(data)))) == steps(plain)


@pytest.mark.parametrize("mode", ["rb", "rt", "wb", "wt"])
def test_a_closed_file_holds_no_memory(mode):
    make("f", huffpress.compress(DATA * 4))
    text = DATA.decode("latin-1") * 4
    tracemalloc.start()
    try:
        with huffpress.open("f", mode, encoding="latin-1" if "t" in mode else None) as file:
            file.read(9) if "r" in mode else file.write(text if "t" in mode else DATA * 4)
            while_open = tracemalloc.get_traced_memory()[0]
        assert tracemalloc.get_traced_memory()[0] < min(200000, while_open // 4)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("mode", ["rb", "wb"])
@pytest.mark.parametrize("name", ["readable", "writable", "seekable", "tell", "flush", "fileno"])
def test_a_closed_file_says_so(mode, name):
    huffpress.open("f", "wb").close()
    with huffpress.open("f", mode) as file:
        pass
    with pytest.raises(ValueError, match="closed"):
        getattr(file, name)()


def test_dates_are_written_and_pointers_are_not():
    dates = numpy.arange(999).astype("M8[D]")
    with huffpress.open("f", "wb") as file:
        assert file.write(dates) == 7992
        with pytest.raises(TypeError, match="Python objects"):
            file.write(numpy.zeros(3, [("a", "i4"), ("b", "O")]))
    assert contents("f") == dates.tobytes()


def test_threads_may_share_a_writer():
    lines = [bytes([65 + n]) * 300000 + b"\n" for n in range(24)]
    with huffpress.open("f", "wb") as file, ThreadPoolExecutor(4) as pool:
        list(pool.map(file.write, lines))
    assert sorted(contents("f").splitlines(keepends=True)) == lines


@pytest.mark.parametrize("style", ["|", ":"])
def test_tarfile(style):
    with huffpress.open("t", "wb") as file, tarfile.open(fileobj=file, mode="w" + style) as tar:
        tar.add(make("a", DATA * 5))
        tar.add(make("b", STORY))
    with huffpress.open("t") as file, tarfile.open(fileobj=file, mode="r" + style) as tar:
        members = tar if style == "|" else reversed(tar.getmembers())
        assert {m.name: tar.extractfile(m).read() for m in members} == {"a": DATA * 5, "b": STORY}


def test_csv_and_pandas():
    rows = [["n", "text"], *([str(n), f"line\n{n}, é"] for n in range(999))]
    with huffpress.open("f", "wt", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    with huffpress.open("f", "rt", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == rows
    for mode in "rb", "rt":
        with huffpress.open("f", mode, encoding="utf-8" if mode == "rt" else None) as file:
            assert pandas.read_csv(file, dtype=str).to_numpy().tolist() == rows[1:]


def test_pickle_numpy_and_shutil():
    numbers = numpy.arange(400000.0)
    with huffpress.open("f", "wb") as file:
        pickle.dump(numbers, file, protocol=5)
        numpy.save(file, numbers)
        shutil.copyfileobj(io.BytesIO(DATA), file)
    with huffpress.open("f") as file:
        assert (pickle.load(file) == numbers).all()
        assert (numpy.load(file) == numbers).all()
        shutil.copyfileobj(file, rest := io.BytesIO())
    assert rest.getvalue() == DATA


@pytest.mark.parametrize("padding", [0, 9000])
@pytest.mark.parametrize("first", ["read", "seek from the end", "seek past the end"])
def test_a_reader_that_has_met_the_end_gets_what_is_appended(first, padding):
    archive, data = huffpress.compress(b"abcd") + bytes(padding), b"abcd"
    with huffpress.open(make("f", archive)) as file:
        assert (file.read(), file.read()) == (data, b"")
        for more in b"efgh", DATA:
            archive += in_blocks(more[:2], more[2:]) + bytes(padding)
            make("f", archive)
            data += more
            if first == "read":
                assert file.read() == more
            elif first == "seek from the end":
                assert file.seek(0, os.SEEK_END) == len(data)
            else:
                assert file.seek(10**9) == len(data)
            assert (file.seek(0), file.read(), file.read()) == (0, data, b"")


def test_a_reader_follows_an_append_that_is_under_way():
    more = in_blocks(b"efgh", b"ijkl")
    with huffpress.open(make("f", first := huffpress.compress(b"abcd"))) as file:
        assert file.read() == b"abcd"
        make("f", first + more[:9])
        with pytest.raises(HuffpressError, match="cut short"):
            file.read()
        make("f", first + more)
        assert file.read() == b"efghijkl"
