"""huffpress.open, by itself and under its real clients."""

import csv
import gzip
import io
import os
import pickle
import shutil
import subprocess
import sys
import tarfile
from array import array
from pathlib import Path
from types import SimpleNamespace

import numpy
import pandas
import pytest
import samples
from archives import changed, in_blocks, methods_of
from commands import make
from hypothesis import given
from hypothesis import strategies as st
from samples import MIB, STORY

import huffpress
from huffpress import HuffpressError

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
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)
    assert contents("f") == b"\0\0x\0"


def test_a_sink_may_keep_what_it_is_given():
    parts = []
    with huffpress.open(SimpleNamespace(write=parts.append), "wb") as file:
        file.write(DATA * 8)
    assert b"".join(parts) == huffpress.compress(DATA * 8)


def test_levels_are_as_on_the_command_line():
    for level, method in (1, "huffman"), (9, "sorted"):
        with huffpress.open("f", "wb", level) as file:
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


def test_after_flush_a_reader_gets_everything():
    with huffpress.open("f", "wb") as writer, huffpress.open("f") as reader:
        for part in b"first", STORY:
            writer.write(part)
            writer.flush()
            assert reader.read(len(part)) == part
            with pytest.raises(HuffpressError, match="cut short"):
                reader.read(1)


@pytest.mark.parametrize(
    ("mode", "data"),
    [("wb", b""), ("wb", b"abc"), ("wt", "abc"), ("wb", bytes(MIB + 1))],
    ids=range(4),
)
def test_an_exception_leaves_an_archive_without_an_end(mode, data):
    with pytest.raises(KeyError), huffpress.open("f", mode) as file:
        file.write(data)
        raise KeyError
    with pytest.raises(HuffpressError):
        contents("f")
    with huffpress.open("f") as file:
        assert len(file.read(len(data))) == len(data)


def test_a_failed_write_is_not_papered_over():
    class Flaky(io.BytesIO):
        def write(self, data):
            if len(data) > 1000 and not hasattr(self, "failed"):
                self.failed = True
                raise OSError("full")
            return super().write(data)

    with huffpress.open(stream := Flaky(), "wb") as file:
        with pytest.raises(OSError, match="full"):
            file.write(DATA * 4)
        with pytest.raises(OSError, match="earlier write failed"):
            file.write(b"more")
    with pytest.raises(HuffpressError):
        huffpress.decompress(stream.getvalue())


@pytest.mark.parametrize("write", ["'wb'); f.write(b'abc' * 999)", "'wt'); f.write('abc' * 999)"])
def test_an_unclosed_writer_warns_and_lets_the_interpreter_exit(write):
    done = subprocess.run(
        [sys.executable, "-c", f"import huffpress; f = huffpress.open('f', {write}"],
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (done.returncode, done.stderr.count("never closed")) == (0, 1)
    with huffpress.open("f") as file:
        assert file.read(2997) == b"abc" * 999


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
