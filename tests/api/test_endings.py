"""A writer completes its archive however it comes to its end, unless something has failed."""

import gc
import io
import mmap
import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import samples
from samples import MIB

import huffpress
from huffpress import HuffpressError

TEXT = "abc" * 999
WRITERS = {
    "binary": "f = huffpress.open('f', 'wb'); text = text.encode()",
    "text": "f = huffpress.open('f', 'wt')",
    "best": "f = huffpress.open('f', 'wt', 9)",
    "on a stream": "f = huffpress.open(open('f', 'wb'), 'wt')",
    "wrapped": "f = io.TextIOWrapper(huffpress.open('f', 'wb'))",
}
each_writer = pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)
each_mode = pytest.mark.parametrize(("mode", "data"), [("wb", b"abc"), ("wt", "abc")])
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")


def run(*lines, status=0, flags=("-c",), input=""):
    """Run a program, and return what it has to say."""
    start = "import atexit, gc, io, os, sys, huffpress", "text = 'abc' * 999", "def cycle(): pass"
    command = [sys.executable, *flags, "\n".join(start + lines)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, input=input)
    assert done.returncode == status, done.stderr
    return done.stderr


def contents():
    return huffpress.decompress(Path("f").read_bytes()).decode()


def assert_has_no_end(size):
    with pytest.raises(HuffpressError):
        contents()
    with huffpress.open("f") as file:
        assert len(file.read(size)) == size


@pytest.mark.filterwarnings("error")
def test_a_writer_that_is_dropped():
    pickle.dump(TEXT, huffpress.open("f", "wb"))
    assert Path("f").read_bytes() == huffpress.compress(pickle.dumps(TEXT))
    huffpress.open("f", "wt").write(TEXT)
    assert Path("f").read_bytes() == huffpress.compress(TEXT.encode())
    huffpress.open("f", "wb")
    assert contents() == ""


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # about the caller's own stream
@each_writer
def test_a_writer_in_a_cycle(writer):
    names = {"huffpress": huffpress, "io": io, "text": TEXT}
    exec(f"{writer}; f.write(text); loop = [f]; loop.append(loop); del f", names)
    del names["loop"]
    gc.collect()
    assert contents() == TEXT


@each_mode
def test_a_finaliser_in_the_same_cycle_may_still_write(mode, data):
    class Owner:
        def __init__(self, file):
            self.file, self.loop = file, self

        def __del__(self):
            self.file.write(data)

    Owner(huffpress.open("f", mode))
    gc.collect()
    assert contents() == "abc"


@each_writer
def test_a_writer_that_is_open_at_exit(writer):
    assert run(writer, "f.write(text)") == ""
    assert contents() == TEXT


@pytest.mark.parametrize(
    "writer",
    [WRITERS["text"], "f = io.TextIOWrapper(io.BufferedWriter(huffpress.open('f', 'wb')))"],
    ids=["text", "wrapped twice"],
)
def test_one_that_outlives_the_modules(writer):
    assert run(writer, "f.write(text); sys.kept = f") == ""
    assert contents() == TEXT


def test_logging():
    setup = "logging.basicConfig(stream=huffpress.open('f', 'wt'), format='%(message)s')"
    goodbye = "atexit.register(logging.error, 'last')"
    assert run("import logging", goodbye, setup, "logging.error('first')") == ""
    assert contents().splitlines() == ["first", "last"]


def test_what_runs_at_exit_may_still_write():
    assert not run(
        "atexit.register(lambda: f.write('handler '))",
        "class Late:\n def __del__(self): self.file.write('finaliser')",
        "late = Late(); f = late.file = huffpress.open('f', 'wt', 9); f.write('main ')",
    )
    assert contents() == "main handler finaliser"


def test_a_writer_that_is_opened_at_exit():
    opener = "def save(): sys.kept = huffpress.open('f', 'wt', 9); sys.kept.write(text)"
    assert run(opener, "atexit.register(save)") == ""
    assert Path("f").read_bytes() == huffpress.compress(TEXT.encode(), 9)


def test_a_daemon_thread_that_never_stops_writing():
    assert not run(
        "import threading; f = huffpress.open('f', 'wb'); started = threading.Event()",
        "def work():\n while True: f.write(text.encode() * 400); started.set()",
        "threading.Thread(target=work, daemon=True).start(); started.wait()",
    )
    assert contents().startswith(TEXT * 400)


@each_writer
def test_a_program_that_dies_of_an_exception(writer):
    said = run(f"def main(text): {writer}; f.write(text); 1 / 0", "main(text)", status=1)
    assert said.count("warning: huffpress file 'f' has no end: the program failed") == 1
    assert_has_no_end(len(TEXT))


def test_one_that_is_interrupted_still_dies_of_the_signal():
    status = -signal.SIGINT if os.name == "posix" else 0xC000013A
    run(WRITERS["best"], "f.write(text); raise KeyboardInterrupt", status=status)
    assert_has_no_end(len(TEXT))


@pytest.mark.parametrize(("mode", "line"), [("wb", "b'a'"), ("wt", "'a'")])
def test_a_program_that_dies_in_writelines(mode, line):
    run(f"huffpress.open('f', {mode!r}).writelines({line} * (1 // n) for n in (1, 0))", status=1)
    assert_has_no_end(1)


def test_an_error_that_the_program_survives():
    lines = WRITERS["text"], "f.write(text)"
    assert "ZeroDivisionError" in run(*lines, flags=("-i", "-c"), input="1 / 0\n")
    assert contents() == TEXT
    noted = "def test():\n try: 1 / 0\n except Exception: sys.last_traceback = sys.exc_info()[2]"
    assert run(*lines, noted, "test()") == ""
    assert contents() == TEXT


@each_mode
@pytest.mark.parametrize("error", [SystemExit(), SystemExit(0), GeneratorExit()], ids=repr)
def test_a_block_that_is_left_without_a_failure(mode, data, error):
    with pytest.raises(type(error)), huffpress.open("f", mode) as file:
        file.write(data)
        raise error
    assert contents() == "abc"


@pytest.mark.parametrize(
    ("mode", "data"),
    [("wb", b""), ("wb", b"abc"), ("wt", "abc"), ("wb", bytes(5 * MIB + 1))],
    ids=range(4),
)
@pytest.mark.parametrize(
    "error", [KeyError(), KeyboardInterrupt(), SystemExit(1), SystemExit("why")], ids=repr
)
def test_a_block_that_is_left_by_an_error(mode, data, error):
    with pytest.raises(type(error)), huffpress.open("f", mode) as file:
        file.write(data)
        raise error
    assert_has_no_end(len(data))


class Flaky(io.BytesIO):
    """Its first large write fails."""

    failed = False

    def write(self, data):
        if len(data) > 1000 and not self.failed:
            self.failed = True
            raise OSError("full")
        return super().write(data)


@pytest.mark.parametrize("closed", [True, False])
def test_a_failed_write_is_not_papered_over(closed):
    file = huffpress.open(stream := Flaky(), "wb", method="fast")
    with mmap.mmap(-1, MIB) as mapped:  # which the error must leave free to be closed
        mapped[:9999] = samples.text(9999)
        with pytest.raises(OSError, match="full") as kept:
            file.write(mapped)
    with pytest.raises(OSError, match="earlier write failed"):
        file.write(b"more")
    if closed:
        file.close()
    del file, kept
    gc.collect()
    with pytest.raises(HuffpressError):
        huffpress.decompress(stream.getvalue())


def test_an_end_that_cannot_be_written_is_reported():
    with open("f", "wb") as stream:
        file = huffpress.open(stream, "wb")
    with pytest.warns(RuntimeWarning, match="'f' has no end: .* closed file"):
        del file


@needs_fork
@pytest.mark.parametrize("writer", ["text", "on a stream", "wrapped"])
@pytest.mark.parametrize("child", ["sys.exit()", "f.write(text); sys.exit()"])
def test_a_child_that_exits_leaves_the_archive_to_its_parent(writer, child):
    assert not run(
        f"{WRITERS[writer]}; f.write(text); f.flush(); f.write(text)",
        f"if not os.fork(): {child}",
        "os.wait(); f.write(text)",
    )
    assert contents() == TEXT * 3


@needs_fork
@pytest.mark.parametrize("writer", ["binary", "on a stream"])
@pytest.mark.parametrize(
    "child", ["sys.exit()", "f.write(text); sys.exit()", "f.flush(); f.close(); os._exit(0)"]
)
def test_so_does_one_that_leaves_the_block_or_only_closes(writer, child):
    assert not run(
        WRITERS[writer],
        f"with f:\n f.write(text * 999); f.write(text)\n if not os.fork(): {child}\n os.wait()",
    )
    assert contents() == TEXT * 1000


@needs_fork
def test_a_child_may_take_the_archive_over():
    assert not run(
        "import multiprocessing; f = huffpress.open('f', 'wt'); f.write('parent ')",
        "def work(): f.write('child'); f.close()",
        "child = multiprocessing.get_context('fork').Process(target=work)",
        "child.start(); child.join(); os._exit(0)",
    )
    assert contents() == "parent child"


@needs_fork
def test_a_child_completes_an_archive_of_its_own():
    opener = "if not os.fork(): sys.kept = huffpress.open('f', 'wt'); sys.kept.write(text)"
    assert run("huffpress.open", opener, "else: os.wait()") == ""
    assert contents() == TEXT
