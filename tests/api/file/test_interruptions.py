"""An exception at any line of a write, flush or close loses nothing that was accepted."""

import gc
import io
import itertools
import os
import signal
import subprocess
import sys
import time
import warnings
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from archives import recovered
from commands import posix

import huffpress
from huffpress.api import archive_buffer
from huffpress.api.archive_buffer import ArchiveBuffer

PACKAGE = os.path.dirname(huffpress.__file__)
API = os.path.join(PACKAGE, "api")
PIECE = 16
# Writes that fit, that fill a piece and that span several, and a flush (None) among them.
SCRIPT = [
    b"abc",
    b"defg",
    b"hijklmnopqrs",
    None,
    b"t",
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789",
    b"u",
]
ERRORS = {"exit": lambda: SystemExit(0), "interrupt": KeyboardInterrupt, "OSError": OSError}


class Injector:
    """Raises an error when a line of huffpress is about to run for the nth time."""

    def __init__(self, place=None, error=None):
        self.place, self.error, self.runs = place, error, Counter()

    def __enter__(self):
        self.earlier = sys.gettrace()
        gc.disable()  # an error in another object's finaliser would prove nothing
        sys.settrace(self.trace)

    def __exit__(self, *_):
        sys.settrace(self.earlier)
        gc.enable()

    def trace(self, frame, event, _):
        name = frame.f_code.co_filename
        if event == "call":  # beneath the writer's own code, follow only the file that is hit
            is_followed = name.startswith(API) or not self.place or name == self.place[0]
            return self.trace if name.startswith(PACKAGE) and is_followed else None
        if event == "line":
            self.runs[name, frame.f_lineno] += 1
            if (name, frame.f_lineno, self.runs[name, frame.f_lineno]) == self.place:
                self.place = None
                raise self.error()
        return self.trace

    def places(self):
        """The first and last run of each line. The coder's lines change no state, so one run of
        each will do."""
        for (name, line), count in self.runs.items():
            runs = {1, count} if name.startswith(API) else {1}
            yield from ((name, line, run) for run in sorted(runs))


class Run:
    """A program that follows the script, and what it may expect to find in its archive."""

    def __init__(self, mode, kind):
        self.resources, self.parts, self.expected = ExitStack(), [], [b""]
        Path("f").write_bytes(b"")
        if kind == "path":
            target = "f"
        elif kind == "buffered":
            target = self.resources.enter_context(open("f", "wb"))  # noqa: SIM115
        else:
            target = SimpleNamespace(write=self.parts.append)
        self.is_text, self.file = "t" in mode, huffpress.open(target, mode, 1)
        if self.is_text:
            self.file._CHUNK_SIZE = PIECE // 2  # as in real use, it collects less than a piece
        if kind == "buffered":
            self.file.fileno()  # so that the descriptor is watched

    def step(self, data):
        if data is None:
            return self.file.flush()
        before = self.expected
        # A write that raises may have accepted the start of its data, or all of it.
        self.expected = [old + data[:size] for old in before for size in range(len(data) + 1)]
        self.file.write(data.decode() if self.is_text else data)
        self.expected = [old + data for old in before]

    def archive(self):
        """Drop the writer, which stands in for the program's exit."""
        self.file = None
        self.resources.close()
        return b"".join(self.parts) or Path("f").read_bytes()


def in_a_block(run, injector):
    """Return the kind of error that ended the program."""
    try:
        with injector, run.file:
            for data in SCRIPT:
                run.step(data)
    except (SystemExit, KeyboardInterrupt, OSError) as error:
        return type(error)


def carrying_on(run, injector):
    """Catch each error, go on with the script, and repeat a close that raises."""
    with injector:
        for data in *SCRIPT, None:
            with suppress(SystemExit, KeyboardInterrupt, OSError):
                run.step(data)
        try:
            run.file.close()
        except (SystemExit, KeyboardInterrupt, OSError):
            run.file.close()


def injected(program, mode, kind, error):
    """Yield a finished run of the program, and its result, for each place of an error."""
    for _ in range(2):  # the first run also imports
        run, survey = Run(mode, kind), Injector()
        program(run, survey)
        run.archive()
    places = list(survey.places())
    assert len(places) > 400
    for place in places:
        run, injector = Run(mode, kind), Injector(place, error)
        result = program(run, injector)
        assert injector.place is None, f"{place} was not reached"
        yield run, result, place


@pytest.fixture
def _tiny_pieces(monkeypatch):
    monkeypatch.setattr(ArchiveBuffer, "piece_size", PIECE)


@pytest.mark.parametrize(("mode", "kind"), [("wb", "buffered"), ("wt", "path"), ("ab", "bare")])
@pytest.mark.usefixtures("_tiny_pieces")
@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
def test_after_a_clean_exit_anywhere_the_archive_is_complete(mode, kind):
    for run, ended_by, place in injected(in_a_block, mode, kind, ERRORS["exit"]):
        assert ended_by is SystemExit, place
        assert huffpress.decompress(run.archive()) in run.expected, place


@pytest.mark.parametrize(
    ("mode", "kind", "error"), [("wb", "path", "OSError"), ("wt", "bare", "interrupt")]
)
@pytest.mark.usefixtures("_tiny_pieces")
def test_after_a_failure_anywhere_the_data_is_there_or_the_program_is_told(mode, kind, error):
    for run, ended_by, place in injected(in_a_block, mode, kind, ERRORS[error]):
        with warnings.catch_warnings(action="ignore"):
            archive = run.archive()
        if ended_by is None:  # the writer got over the error
            assert error == "OSError" and huffpress.decompress(archive) in run.expected, place
        elif archive:
            data, _ = recovered(archive)
            was_closing = run.expected == [b"".join(filter(None, SCRIPT))]
            may_be_short = error == "OSError" and was_closing
            assert data in run.expected or (may_be_short and run.expected[0].startswith(data)), (
                place
            )
        else:
            assert b"" in run.expected, place


@pytest.mark.parametrize(
    ("mode", "kind", "error"), [("wb", "bare", "interrupt"), ("at", "buffered", "OSError")]
)
@pytest.mark.usefixtures("_tiny_pieces")
@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
def test_a_program_that_carries_on_gets_each_byte_once(mode, kind, error):
    for run, _, place in injected(carrying_on, mode, kind, ERRORS[error]):
        assert run.file.closed
        archive = b"".join(run.parts) or Path("f").read_bytes()  # while the writer still lives
        assert huffpress.decompress(archive) in run.expected, place
        assert run.archive() == archive


def numbered(count):
    return b"".join(b"line %d\n" % number for number in range(count))


SERVICE = """
import itertools, signal, sys, huffpress
signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
mode, level, accepted = sys.argv[1], int(sys.argv[2]), 0
line = b"line %d\\n" if mode == "wb" else "line %d\\n"
try:
    with huffpress.open("f", mode, level, **({} if mode == "wb" else {"newline": ""})) as file:
        print(flush=True)
        for accepted in itertools.count():
            file.write(line % accepted)
finally:
    print(accepted)
"""


@posix("signal handlers for SIGTERM")
@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize(("level", "delay"), [(1, 0.2), (9, 0.02)])
def test_a_service_that_is_stopped(mode, level, delay):
    command = [sys.executable, "-c", SERVICE, mode, str(level)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as service:
        service.stdout.readline()
        time.sleep(delay)
        service.terminate()
        printed, said = service.communicate(timeout=100)
    assert (service.returncode, said) == (0, b"")
    lines = numbered(int(printed) + 1)
    assert huffpress.decompress(Path("f").read_bytes()) in (lines, lines[: lines.rindex(b"line")])


@posix("interval timers")
@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize("kind", ["path", "buffered"])
def test_hundreds_of_real_signals(mode, kind, monkeypatch):
    """They also strike where no line begins, such as between a system call and its result."""
    monkeypatch.setattr(ArchiveBuffer, "piece_size", 200)
    earlier = signal.signal(signal.SIGALRM, lambda *_: sys.exit(0))
    try:
        for microseconds in range(20, 1500, 7):
            run, accepted = Run(mode, kind), 0
            line = "line %d\n" if run.is_text else b"line %d\n"
            with suppress(SystemExit), run.file as file:
                signal.setitimer(signal.ITIMER_REAL, microseconds / 1e6)
                for accepted in itertools.count():
                    file.write(line % accepted)
            assert huffpress.decompress(run.archive()) in map(numbered, [accepted, accepted + 1])
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)


@posix("interval timers")
@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_signal_handler_may_flush(mode):
    def flush(*_):
        with suppress(RuntimeError):  # the writer is busy
            run.file.flush()
        signal.setitimer(signal.ITIMER_REAL, 1e-4)

    run = Run(mode, "path")
    line = "line %d\n" if run.is_text else b"line %d\n"
    earlier = signal.signal(signal.SIGALRM, flush)
    try:
        flush()
        for number in range(30000):
            run.file.write(line % number)
    finally:
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)
    assert huffpress.decompress(run.archive()) == numbered(30000)


def test_an_error_that_is_kept_does_not_hold_the_buffer(monkeypatch):
    with huffpress.open(stream := io.BytesIO(), "wb") as file:
        file.write(b"abc")
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError) as kept:
            patch.setattr(archive_buffer, "blocks_of", lambda *views: 1 / 0)
            file.flush()
        file.write(b"def")
    assert kept.traceback and huffpress.decompress(stream.getvalue()) == b"abcdef"


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_an_exit_while_the_last_block_is_coded_completes_it_at_once(mode, monkeypatch):
    code = ArchiveBuffer._code_piece

    def exit_once(buffer):
        monkeypatch.setattr(ArchiveBuffer, "_code_piece", code)
        sys.exit(0)

    monkeypatch.setattr(ArchiveBuffer, "_code_piece", exit_once)
    with pytest.raises(SystemExit), huffpress.open(stream := io.BytesIO(), mode) as file:
        file.write("abc" if mode == "wt" else b"abc")
    assert file.closed and huffpress.decompress(stream.getvalue()) == b"abc"
