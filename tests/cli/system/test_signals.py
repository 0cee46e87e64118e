"""A signal ends the command quietly, and leaves no file behind."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
from commands import (
    halfway,
    make,
    names,
    posix,
    run_patched,
)
from samples import STORY


@posix("signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("threads", ["1", "4"])
def test_a_signal_leaves_everything_as_it_was(name, threads):
    number = signal.Signals[name]
    make("out", b"earlier")
    with halfway("-fo", "out", "-T", threads) as process:
        process.send_signal(number)
        assert process.wait(60) == -number
        assert process.stderr.read() == b""
    assert (names(), Path("out").read_bytes()) == (["out"], b"earlier")


@posix("signals")
@pytest.mark.parametrize(
    ("name", "command"), [("SIGTERM", "compress"), ("SIGPIPE", "compress"), ("SIGTERM", "tree")]
)
def test_a_signal_that_does_not_wake_the_waiting_main_thread(name, command):
    number = signal.Signals[name]
    program = f"""
import signal, threading
from huffpress.cli import main
threading.Timer(1, signal.raise_signal, [{number:d}]).start()  # goes to the timer's thread
main()
"""
    line = [sys.executable, "-c", program, command, "-o", "out"]
    with subprocess.Popen(line, stdin=subprocess.PIPE) as process:
        assert process.wait(30) == -number
    assert names() == []


@posix("signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT", "SIGPIPE"])
def test_a_second_signal_while_the_handler_is_taken_down(name):
    """`timeout` signals twice. Python's C handler is called here as a late thread would call it."""
    number = signal.Signals[name]
    patch = f"""
import ctypes, signal
ctypes.pythonapi.PyOS_getsig.restype = ctypes.CFUNCTYPE(None, ctypes.c_int)
set_handler = signal.signal
def set_amid_a_signal(number, handler):
    catch = ctypes.pythonapi.PyOS_getsig(number)
    set_handler(number, handler)
    if handler == signal.SIG_DFL:
        catch(number)
signal.signal = set_amid_a_signal
os.fsync = lambda descriptor: signal.raise_signal({number:d})
"""
    done = run_patched(patch, "compress", "--rm", make("f", STORY))
    assert (done.returncode, done.stderr, names()) == (-number, "", ["f"])


@posix("/dev/fd")
@pytest.mark.parametrize("source", ["<&-", "/dev/fd/3", "/dev/fd/4"])
def test_a_closed_descriptor_is_no_input(source):
    command = f"exec huffpress compress -o out {source}"
    done = subprocess.run(["sh", "-c", command], capture_output=True, timeout=30)
    assert (done.returncode, done.stderr.count(b"\n"), names()) == (1, 1, [])


@posix("signals")
def test_nohup_is_respected():
    with halfway(
        "-o", "out", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)
    ) as process:
        process.send_signal(signal.SIGHUP)
        process.communicate()
    assert (process.returncode, names()) == (0, ["out"])
