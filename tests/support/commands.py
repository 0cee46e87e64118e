"""Running the real command."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import samples

POSIX = os.name == "posix"


def posix(feature):
    """Mark a test of something that Windows does not have."""
    return pytest.mark.skipif(not POSIX, reason=f"POSIX only: {feature}")


def need_posix(feature):
    """The same, from within a test."""
    __tracebackhide__ = True
    if not POSIX:
        pytest.skip(f"POSIX only: {feature}")


def run(*arguments, input=b"", status=0, limits=None, program="huffpress", **options):
    """Run huffpress and check its exit status. `limits` are such as {"FSIZE": 4096}."""
    if limits:
        need_posix("resource limits")
        import resource

    def set_limits():
        for name, value in limits.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (value, value))

    options = {"stdout": subprocess.PIPE, "timeout": 120, **options}
    if "stdin" not in options:
        options["input"] = input
    done = subprocess.run(
        [program, *arguments],
        stderr=subprocess.PIPE,
        preexec_fn=set_limits if limits else None,
        **options,
    )
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    assert done.returncode == status, f"status {done.returncode}: {done.stderr.decode()}"
    return done


def output_of(*arguments, **options):
    return run(*arguments, **options).stdout.decode()


def error_of(*arguments, status=1, **options):
    """Run a command that must fail with one line and leave the folder as it was."""
    before = snapshot()
    (line,) = run(*arguments, status=status, **options).stderr.decode().splitlines()
    assert snapshot() == before
    return line


def run_patched(patch, *arguments):
    """Run the real command after `patch`, which makes something happen at an exact moment."""
    program = f"import os\n{patch}\nfrom huffpress.cli import main\nmain()"
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def shell(script):
    need_posix("sh")
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", script],
        capture_output=True,
        stdin=subprocess.DEVNULL,
        timeout=120,
    )


def snapshot():
    return {path: path.read_bytes() if path.is_file() else None for path in Path().rglob("*")}


def names():
    return sorted(path.as_posix() for path in Path().rglob("*") if not path.is_dir())


def make(name, data):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def at_terminal(script, **variables):
    """Run a shell command on an 80-column terminal. Return its status and the screen."""
    need_posix("pseudo-terminals")
    import pty
    import termios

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


@contextmanager
def halfway(*arguments, **options):
    """A compress that has written some output and waits for more input."""
    with subprocess.Popen(
        ["huffpress", "compress", "--fast", *arguments],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        **options,
    ) as process:
        process.stdin.write(samples.text(9999) * 250)
        process.stdin.flush()
        wait_until(has_written)
        yield process
