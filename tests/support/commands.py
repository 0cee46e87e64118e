"""Running the real command."""

import os
import pty
import resource
import subprocess
import termios
import time
from pathlib import Path


def run(*arguments, input=b"", status=0, limits=(), **options):
    """Run huffpress and check its exit status. `limits` are (resource, value) pairs."""

    def set_limits():
        for which, value in limits:
            resource.setrlimit(which, (value, value))

    options = {"stdout": subprocess.PIPE, "timeout": 120, **options}
    if "stdin" not in options:
        options["input"] = input
    done = subprocess.run(
        ["huffpress", *arguments],
        stderr=subprocess.PIPE,
        preexec_fn=set_limits if limits else None,
        **options,
    )
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    assert done.returncode == status, done.stderr.decode()
    return done


def output_of(*arguments, **options):
    return run(*arguments, **options).stdout.decode()


def error_of(*arguments, status=1, **options):
    """Run a command that must fail with one line and leave the folder as it was."""
    before = snapshot()
    (line,) = run(*arguments, status=status, **options).stderr.decode().splitlines()
    assert snapshot() == before
    return line


def shell(script):
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", script],
        capture_output=True,
        stdin=subprocess.DEVNULL,
        timeout=120,
    )


def snapshot():
    return {path: path.read_bytes() if path.is_file() else None for path in Path().rglob("*")}


def names():
    return sorted(str(path) for path in Path().rglob("*") if not path.is_dir())


def make(name, data):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def at_terminal(script, **variables):
    """Run a shell command on an 80-column terminal. Return its status and the screen."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    environment |= {"TERM": "xterm", **variables}
    process = subprocess.Popen(
        ["bash", "-c", script], stdin=theirs, stdout=theirs, stderr=theirs, env=environment
    )
    os.close(theirs)
    screen = b""
    try:
        while data := os.read(ours, 65536):
            screen += data
    except OSError:  # how Linux reports the end of a terminal
        pass
    os.close(ours)
    return process.wait(), screen.decode(errors="replace")


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def has_written():
    """Has a running command put data into its temporary file?"""
    return any(path.stat().st_size for path in Path().glob(".huffpress-*"))
