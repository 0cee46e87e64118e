"""A writer completes its archive however it comes to its end, unless something has failed."""

import copy
import gc
import io
import os
import pickle
import signal
from pathlib import Path

import pytest
from programs import TEXT, WRITERS, assert_has_no_end, contents, each_mode, each_writer, run
from samples import MIB

import huffpress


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


def test_an_end_that_cannot_be_written_is_reported():
    with open("f", "wb") as stream:
        file = huffpress.open(stream, "wb")
    with pytest.warns(RuntimeWarning, match="'f' has no end: .* closed file"):
        del file


@pytest.mark.parametrize(("mode", "data"), [("wb", "text.encode()"), ("wt", "text")])
@pytest.mark.parametrize("then", ["time.sleep(99)", "while True: f.write(data)"])
def test_a_daemon_thread_inside_its_block(mode, data, then):
    said = run(
        f"import threading, time; started = threading.Event(); data = {data}",
        f"def work():\n with huffpress.open('f', {mode!r}) as f:",
        f"  f.write(data); started.set()\n  {then}",
        "threading.Thread(target=work, daemon=True).start(); started.wait()",
    )
    assert said.startswith("warning: huffpress file 'f' has no end: ")
    assert_has_no_end(len(TEXT))


def test_a_block_that_no_running_thread_is_in():
    assert not run(
        "import threading\ndef lines():\n with huffpress.open('f', 'wt') as f: yield f.write(text)",
        "kept = lines(); thread = threading.Thread(target=next, args=[kept])",
        "thread.start(); thread.join(); huffpress.open('g', 'wb').__enter__()",
    )
    assert contents() == TEXT


def test_the_exit_does_not_wait_for_ever():
    said = run(
        "import threading, time, types",
        "from huffpress.api.file.guards import process_hooks as hooks",
        "hooks.EXIT_PATIENCE = 0.01; stuck = threading.Event()",
        "sink = types.SimpleNamespace(write=lambda data: (stuck.set(), time.sleep(99)))",
        "f = huffpress.open(sink, 'wt'); f.write(text)",
        "threading.Thread(target=f.flush, daemon=True).start(); stuck.wait()",
    )
    assert said == "warning: huffpress file '' has no end: another thread is still writing\n"


@each_writer
def test_frozen_objects(writer):
    assert run(writer, "f.write(text); gc.freeze()") == ""
    assert contents() == TEXT


@pytest.mark.parametrize("hook", ["sys.excepthook = save", "atexit.register(save)"])
@pytest.mark.parametrize("fate", ["pass", "sys.kept = f"], ids=["dropped", "kept"])
def test_a_writer_that_is_opened_after_a_crash(hook, fate):
    save = f"def save(*_): {WRITERS['best']}; f.write(text); {fate}"
    assert "huffpress" not in run(save, hook, "1 / 0", status=1)
    assert contents() == TEXT


def test_a_writer_that_is_opened_by_a_finaliser():
    assert not run(
        "class Late:\n def __del__(self): self.f = huffpress.open('f', 'wt'); self.f.write(text)",
        "huffpress.open('f', 'wb').close(); late = Late()",
    )
    assert contents() == TEXT


def test_a_program_that_runs_the_exit_functions_itself():
    assert not run(WRITERS["text"], "f.write(text); atexit._run_exitfuncs(); os._exit(0)")
    assert contents() == TEXT


@pytest.mark.parametrize("mode", ["wb", "wt"])
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_a_writer_cannot_be_copied(mode, duplicate):
    with huffpress.open("f", mode) as file, pytest.raises(TypeError, match="cannot pickle"):
        duplicate(file)
    assert contents() == ""


@each_mode
def test_closing_in_the_middle_of_a_write_is_refused(mode, data):
    """As a signal handler might."""

    class Interrupted(io.BytesIO):
        def write(self, block):
            with pytest.raises(RuntimeError, match="reentrant"):
                file.close()
            return super().write(block)

    with huffpress.open(stream := Interrupted(), mode) as file:
        file.write(data)
        file.flush()
        file.write(data)
    assert huffpress.decompress(stream.getvalue()) == b"abcabc"


def test_a_writer_that_writes_into_another_ends_first():
    assert not run(
        "outer = huffpress.open('f', 'wb'); inner = huffpress.open(outer, 'wt'); inner.write(text)",
        "atexit._run_exitfuncs(); os._exit(0)",  # so no finaliser makes up for a mistake
    )
    assert Path("f").read_bytes() == huffpress.compress(huffpress.compress(TEXT.encode()))


def test_a_wrapper_is_reported_only_if_it_cannot_be_flushed():
    start = "f = huffpress.open('f', 'wb'); wrapper = io.BufferedWriter(f)"
    assert not run(start, "wrapper.close()")
    failing = "f.write = lambda data: 1 / 0; wrapper.write(b'lost')"
    assert "warning: huffpress could not flush" in run(start, failing)


def test_a_daemon_thread_is_blamed_even_after_a_crash():
    said = run(
        "import threading, time; started = threading.Event()",
        "def work():\n with huffpress.open('f', 'wb'): started.set(); time.sleep(99)",
        "threading.Thread(target=work, daemon=True).start(); started.wait(); 1 / 0",
        status=1,
    )
    assert "has no end: a daemon thread" in said
