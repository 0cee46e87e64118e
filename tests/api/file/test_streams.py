"""What a file object does to the stream beneath it, and when."""

import gc
import gzip
import io
import os
import tracemalloc
import warnings
from pathlib import Path
from types import SimpleNamespace

import numpy
import pytest
import samples
from archives import in_blocks, records
from commands import make, posix
from programs import contents, run
from samples import MIB

import huffpress
from huffpress import HuffpressError
from huffpress.api.file.sink import Sink

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SMALL = huffpress.compress(b"small")


class Log(list):
    """A stream that notes the calls that it gets."""

    def write(self, data):
        self.append("write")

    def flush(self):
        self.append("flush")


def pipe(data):
    return SimpleNamespace(read=io.BytesIO(data).read)


@pytest.mark.parametrize("mode", ["rb", "wb"])
def test_what_is_no_binary_file_is_refused(mode):
    with pytest.raises(TypeError, match="a path or a binary file object"):
        huffpress.open(Log() if mode == "rb" else pipe(b""), mode)
    with pytest.raises(TypeError, match="binary mode"):
        huffpress.open(io.StringIO(), mode)


@pytest.mark.parametrize("mode", ["wtt", "wbb"])
def test_no_letter_of_a_mode_comes_twice(mode):
    with pytest.raises(ValueError, match="invalid mode"):
        huffpress.open("f", mode)


def test_an_empty_method_is_none():
    with huffpress.open("f", "wb", method="") as file:
        assert file.write(b"small") and not file.readable()
    assert Path("f").read_bytes() == SMALL


def test_an_engine_that_cannot_run_leaves_the_file_alone(monkeypatch):
    monkeypatch.setenv("HUFFPRESS_ENGINE", "none")
    make("f", b"precious")
    assert "cannot run here" in run("huffpress.open('f', 'wb')", status=1)
    assert Path("f").read_bytes() == b"precious"


@pytest.mark.parametrize("mode", ["rb", "wb"])
@pytest.mark.parametrize("closes", [True, False], ids=["closed", "dropped"])
def test_the_descriptor_is_given_back(mode, closes):
    def lowest_free():
        with open("f", "rb") as probe:
            return probe.fileno()

    make("f", SMALL)
    gc.collect()
    before, file = lowest_free(), huffpress.open("f", mode)
    assert lowest_free() != before
    with warnings.catch_warnings(record=True, action="always") as caught:
        if closes:
            file.close()
        else:
            del file
    assert (lowest_free(), caught) == (before, [])


def test_the_stream_is_flushed_only_when_the_writer_is():
    with huffpress.open(log := Log(), "wb", method="fast") as file:
        file.write(bytes(MIB - 1))
        assert log == []
        file.write(b"x")
        assert log == ["write"]
        file.flush()
        assert log == ["write", "flush"]
    assert log == ["write", "flush"] * 2


def test_a_large_write_goes_out_piece_by_piece():
    data, parts = bytes(3 * MIB + 9), []
    with huffpress.open(SimpleNamespace(write=parts.append), "wb", method="fast") as file:
        file.write(data[:5])
        file.write(data[5:])
        assert len(parts) == 3
    assert b"".join(parts) == huffpress.compress(data, method="fast")


def test_a_far_seek_takes_little_memory():
    with huffpress.open(Log(), "wb", method="fast") as file:
        tracemalloc.start()
        try:
            file.seek(16 * MIB)
            assert tracemalloc.get_traced_memory()[1] < 8 * MIB
        finally:
            tracemalloc.stop()


def test_a_buffered_stream_keeps_nothing_that_a_forked_child_would_write_again():
    with open("f", "wb") as stream, huffpress.open(stream, "wb", method="fast") as file:
        file.write(bytes(MIB))
        assert os.path.getsize("f") == stream.tell() > 0


class Subclassed(io.BufferedWriter):
    pass


@pytest.mark.parametrize(
    ("wrap", "unwrap"),
    [
        (io.BufferedWriter, bytes),
        (Subclassed, bytes),
        (lambda raw: gzip.GzipFile(fileobj=raw, mode="wb"), gzip.decompress),
    ],
    ids=["buffered", "subclassed", "gzip"],
)
def test_what_the_stream_itself_writes_is_no_bypass(wrap, unwrap):
    with io.FileIO("f", "w") as raw, wrap(raw) as stream:
        stream.write(b"prefix")
        with huffpress.open(stream, "wb", method="fast") as file:
            for _ in range(2):
                file.fileno()
                file.write(bytes(MIB))
                stream.flush()
                file.flush()
                file.flush()
    data = unwrap(Path("f").read_bytes()).removeprefix(b"prefix")
    assert huffpress.decompress(data) == bytes(2 * MIB)


def test_what_a_stream_held_before_the_loan_is_no_bypass():
    with open("f", "wb") as stream:
        stream.write(SMALL)
        with huffpress.open(stream, "wb") as file:
            file.fileno()
            stream.flush()
    assert contents() == "small"


def test_nor_is_what_it_writes_whenever_it_is_flushed():
    class Marking(io.FileIO):
        def flush(self):
            self.write(b"mark")

    with Marking("f", "w") as stream, huffpress.open(stream, "wb") as file:
        file.fileno()
        file.flush()
        file.write(b"small")
    assert Path("f").read_bytes().replace(b"mark", b"") == SMALL


def test_a_bypass_that_only_a_seek_gave_away_is_not_forgotten():
    file = huffpress.open("f", "wb")
    file.fileno()
    file.write(b"0123456789")
    with pytest.raises(OSError):
        numpy.ones(24, "u1").tofile(file)  # it ends just where the archive does
    with pytest.raises(OSError, match="bypassed"):
        file.close()


def test_a_bypass_in_the_same_moment_as_a_write(monkeypatch):
    def write_with_a_child(sink, data):
        write(sink, data)
        sink.stream.write(b"a child's")

    write = Sink.write
    with pytest.raises(OSError, match="bypassed"), huffpress.open("f", "wb") as file:
        file.fileno()
        file.write(b"first")
        file.flush()
        file.write(b"second")
        with monkeypatch.context() as patch:
            patch.setattr(Sink, "write", write_with_a_child)
            file.flush()


@posix("appends that do not mix")
def test_an_append_before_our_first_block_is_no_bypass_later_either():
    with huffpress.open("f", "ab") as file:
        file.fileno()
        make("f", SMALL)
        file.write(b" and")
        file.flush()
        file.write(b" more")
    assert contents() == "small and more"


def test_an_append_warns_once():
    file = huffpress.open(make("f", SMALL[:-1]), "ab")
    with warnings.catch_warnings(record=True, action="always") as caught, file:
        file.write(b"a")
        file.flush()
        file.write(b"b")
    assert len(caught) == 1


def test_only_an_append_looks_at_what_is_before_it():
    with open("f", "wb") as stream:
        stream.write(b"prefix")
        huffpress.open(stream, "wb").close()
    assert Path("f").read_bytes() == b"prefix" + huffpress.compress(b"")


def test_an_append_to_a_bare_descriptor():
    with open(os.open(make("f", SMALL), os.O_WRONLY | os.O_APPEND), "ab") as stream:
        huffpress.open(stream, "ab").close()
    assert contents() == "small"


@posix("renaming an open file")
def test_the_file_that_takes_a_rotated_ones_name_is_not_judged():
    with huffpress.open(make("old", SMALL), "ab"):
        os.rename("old", "f")
        make("old", b"plain text")
    assert contents() == "small"


def test_a_reader_seeks_to_the_end_and_no_further():
    for data in b"", b"small":
        with huffpress.open(io.BytesIO(huffpress.compress(data))) as file:
            assert file.seek(len(data) + 1) == file.seek(0, os.SEEK_END) == len(data)
            file.rewind()
            assert file.read() == data
            with pytest.raises(ValueError, match="whence"):
                file.raw.seek(0, 3)


def test_a_reader_seeks_to_the_end_of_what_has_been_flushed():
    with huffpress.open(io.BytesIO(records(in_blocks(b"abc", b"def"))[0])) as file:
        assert file.seek(3) == 3
        assert file.raw.readinto(bytearray()) == 0


def test_a_reader_decodes_a_block_once(monkeypatch):
    decode, calls = huffpress.methods.decode, []
    monkeypatch.setattr(huffpress.methods, "decode", lambda *args: calls.append(decode(*args)))
    with huffpress.open(pipe(in_blocks(b"abc", b"def"))).detach() as raw:
        assert [raw.read(2) for _ in range(3)] == [b"ab", b"c", b"de"]
        raw.seek(3)
        assert raw.read() == b"def"
    assert len(calls) == 2


def test_a_pipe_cannot_go_back_to_a_block_that_was_skipped():
    with huffpress.open(pipe(in_blocks(b"abc", b"def"))) as file:
        file.seek(5)
        with pytest.raises(io.UnsupportedOperation, match="backwards"):
            file.seek(1), file.read()


def test_a_cut_in_a_pipe_never_turns_into_an_end():
    with huffpress.open(pipe(in_blocks(b"abc", samples.STORY)[:-1])) as file:
        for _ in range(2):
            with pytest.raises(HuffpressError, match="cut short"):
                file.read()


def test_a_seek_that_goes_nowhere_is_no_bypass():
    with huffpress.open("f", "wb") as file:
        file.fileno(), file.fileno()
        assert file.seek(0) == 0
        file.write(b"small")
    assert Path("f").read_bytes() == SMALL


def test_a_reader_is_not_writable():
    assert huffpress.open(io.BytesIO(SMALL)).writable() is False
