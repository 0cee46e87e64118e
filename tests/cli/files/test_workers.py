"""Several files at once: everything must be as if they were done one by one."""

import os
import re
import signal
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import pytest
from commands import at_terminal, make, names, run, run_patched, snapshot, wait_until
from samples import MIB, STORY, noise

import huffpress
from huffpress.cli.files.workers import CAN_FORK, FILE_COST, WORTH_A_WORKER

pytestmark = pytest.mark.skipif(not CAN_FORK, reason="files are done one by one here")
FILES = [f"d/{number:03}" for number in range(100)]
COUNT_FORKS = "os.register_at_fork(before=lambda: os.write(1, b'fork '))\n"


def contents(name):
    return name.encode() + STORY[:999]


@pytest.fixture(autouse=True)
def _files(_fresh_state):
    for name in FILES:
        make(name, contents(name))


def nforks(*arguments, patch="", status=0):
    done = run_patched(COUNT_FORKS + patch, *arguments)
    assert done.returncode == status, done.stderr
    return done.stdout.count("fork ")


def all_are_packed():
    return all(huffpress.decompress(Path(f"{n}.huf").read_bytes()) == contents(n) for n in FILES)


def test_there_and_back():
    before = snapshot()
    assert nforks("-rT3", "--rm", "d") == 2
    assert all_are_packed() and len(names()) == len(FILES)
    assert nforks("-trT3", "d") == 2
    assert nforks("-drT3", "--rm", "d") == 2
    assert snapshot() == before


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("-T1", 0),
        ("-T2", 1),
        ("-T2 -f", 1),
        ("-T2 --output-dir out", 1),
        ("-T2 --output-dir out --rm", 0),
        ("-T2 --output-dir out --synchronous", 0),
    ],
)
def test_what_is_done_in_turn(line, expected):
    assert nforks("-r", "d", *line.split()) == expected


def test_standard_output_gets_the_files_in_order():
    assert huffpress.decompress(run("-rcT3", "d").stdout) == b"".join(map(contents, FILES))


@pytest.mark.parametrize(("more", "expected"), [(-1, 0), (0, 1)])
def test_a_worker_must_be_worth_its_start(more, expected):
    size = WORTH_A_WORKER - FILE_COST
    assert nforks("-T9", make("a", bytes(size)), make("b", bytes(size + more))) == expected


@pytest.mark.parametrize(("size", "expected"), [((1 << 20) - 1, 1), (1 << 20, 0)])
def test_a_file_of_a_whole_piece_gets_the_threads(size, expected):
    assert nforks("-1T2", make("a", bytes(size)), make("b", bytes(size))) == expected


@pytest.mark.parametrize("options", ["-v", "-tv", "-dfv"])
def test_messages_come_in_the_order_of_the_files(options):
    for name in FILES[:: 7 if options == "-v" else 1]:
        make(f"{name}.huf", huffpress.compress(contents(name))[: -1 if "7" in name else None])
    make("d/070-large", bytes(1 << 22))
    before, said = names(), []
    for threads in "-T1", "-T3":
        said.append(run(options, threads, "-r", "d", status=1).stderr)
        for name in set(names()) - set(before):
            os.unlink(name)
    assert said[0] == said[1]
    assert said[0].count(b"\n") > len(FILES)


def test_a_terminal_gets_a_line_for_each_file_and_one_bar_for_all():
    program = """
import os, time
from huffpress.cli import main
link = os.link
os.link = lambda temporary, path: (time.sleep(2 * ("050" in path)), link(temporary, path))
main()
"""
    status, screen = at_terminal(f"{sys.executable} -c '{program}' -rT3 d")
    assert (status, set(re.findall(r"\r([^\r]*): +\d+%", screen))) == (0, {"100 files"})
    assert re.search(r"100 files:  (4\d|50)%", screen)
    lines = [line.rpartition("\r")[2] for line in screen.split("\r\n")]  # what stays in view
    assert [line.split(": ")[:2] for line in lines[:-1]] == [["huffpress", name] for name in FILES]


@pytest.mark.parametrize("is_new", [True, False])
def test_the_first_of_two_inputs_gets_their_one_target(is_new):
    make("e/000", b"second")
    if not is_new:
        make("out/000.huf", b"earlier")
    done = run("-frT2", "d/001", "d/000", "e", *FILES[2:], "--output-dir", "out", status=1)
    assert b"out/000.huf: was just written from another input" in done.stderr
    assert huffpress.decompress(Path("out/000.huf").read_bytes()) == contents("d/000")


@pytest.mark.parametrize("is_new", [True, False])
def test_no_output_replaces_another_under_a_second_name(is_new):
    """out/d and out/e are one folder, and the two files of one name go to different workers."""
    make("in/d/0", bytes(MIB // 2)), make("in/e/0", b"second"), os.makedirs("out/d")
    os.symlink("d", "out/e")
    if not is_new:
        make("out/d/0.huf", b"earlier")
    done = run("-frT2", "in", "d", "--output-dir", "out", status=1)
    assert done.stderr.count(b"/0.huf: ") == 1


@pytest.mark.parametrize("function", ["open", "link"], ids=["before its turn", "in its turn"])
def test_with_f_a_target_that_appears_is_kept_and_f_is_not_advised(function):
    patch = f"""
function = os.{function}
def intrude(*arguments):
    os.{function} = function
    open("d/{"001" if function == "open" else "000"}.huf", "w").write("newer")
    return function(*arguments)
os.{function} = intrude
"""
    done = run_patched(patch, "-rfT1", "d")
    _, name, cause = done.stderr.split(": ")
    assert (done.returncode, Path(name).read_text()) == (1, "newer")
    assert cause.startswith("appeared during this run") and "-f" not in cause


def test_a_target_that_is_an_earlier_input_waits_for_its_removal():
    run("-r", "--rm", "d")
    make("d/000.huf.huf", huffpress.compress(b"outer"))
    assert nforks("-drT2", "--rm", "d") == 0
    assert Path("d/000.huf").read_bytes() == b"outer"


def test_hard_links_are_removed_in_turn():
    for name in FILES:
        os.link(name, name + "-again")
    assert nforks("-rT2", "--rm", "d") == 0
    assert all_are_packed()


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
@pytest.mark.parametrize("line", ["-1", "-t", "-df", "-9"])
def test_every_fork_comes_before_any_thread(line):
    """The large files start threads between the series of small ones. Under a limit on memory,
    -9 also forks to try the sorter."""
    patch = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30)) if "-9" in os.sys.argv else None
at_start = len(os.listdir("/proc/self/task"))
def print_new_threads():
    print(len(os.listdir("/proc/self/task")) - at_start, flush=True)
os.register_at_fork(before=print_new_threads)
"""
    if line != "-9":
        make("d/00", noise(MIB + 1)), make("d/050-large", noise(MIB + 1))
    if line in ("-t", "-df"):
        run("-1r", "d")
    done = run_patched(patch, line, "-qrT2", "d")
    assert (done.returncode, done.stdout.split()) == (0, ["0"] * (2 if line == "-9" else 1))
    assert all_are_packed()


def test_a_worker_that_was_killed_between_two_series_is_an_error():
    patch = """
import signal
fork, link, ids = os.fork, os.link, []
def noted_fork():
    ids.append(fork())
    return ids[-1]
def kill_and_link(temporary, path):
    if "large" in path:
        os.kill(ids[0], signal.SIGKILL)
        os.waitid(os.P_PID, ids[0], os.WEXITED | os.WNOWAIT)
    link(temporary, path)
os.fork, os.link = noted_fork, kill_and_link
"""
    make("d/050-large", bytes(MIB))
    done = run_patched(patch, "-1rT2", "d")
    assert (done.returncode, "worker process was killed" in done.stderr) == (1, True)


def test_each_process_takes_runs_of_files_and_a_fair_share():
    patch = """
link = os.link
os.link = lambda *paths: (link(*paths), os.write(1, f"{paths[1]} {os.getpid()}\\n".encode()))
"""
    lines = sorted(run_patched(patch, "-rT2", "d").stdout.splitlines())
    ids = [line.split()[1] for line in lines]
    assert len(ids) == len(FILES) and 45 <= ids.count(ids[0]) <= 55
    assert len(list(groupby(ids))) < len(FILES) // 3


def test_with_no_process_to_spare_it_does_the_work_itself():
    patch = "def refuse(): raise BlockingIOError\nos.fork = refuse"
    assert nforks("-rT3", "d", patch=patch) == 0
    assert all_are_packed()


def test_few_descriptors_are_enough():
    run("-rT3", "d", limits={"NOFILE": 6})
    assert all_are_packed()


def stalled():
    """Three processes, each of which has written to a temporary file and waits for "go"."""
    program = """
import os, time
from huffpress.cli import main
link = os.link
def slow_link(*paths):
    open(f"pid-{os.getpid()}", "w").close()
    while not os.path.exists("go"):
        time.sleep(0.01)
    link(*paths)
os.link = slow_link
main()
"""
    command = [sys.executable, "-c", program, "-rT3", "d"]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, process_group=0)
    wait_until(lambda: len(list(Path().glob("pid-*"))) == 3)
    return process, [int(path.name[4:]) for path in Path().glob("pid-*")]


@pytest.mark.parametrize(
    ("name", "send"), [("SIGINT", "killpg"), ("SIGINT", "kill"), ("SIGTERM", "kill")]
)
def test_a_signal_ends_every_worker_and_leaves_nothing(name, send):
    number = signal.Signals[name]
    process, _ = stalled()
    with process:
        getattr(os, send)(process.pid, number)
        assert process.wait(60) == -number
        assert [name for name in names() if name.startswith("d/")] == FILES
        with pytest.raises(ProcessLookupError):
            os.killpg(process.pid, 0)
        assert process.stderr.read() == b""


def test_a_signal_just_as_a_worker_starts():
    """The signal is raised from C, so its handler runs at the first bytecode after the fork."""
    patch = """
import ctypes, functools, signal
os.register_at_fork(
    after_in_parent=functools.partial(getattr(ctypes.CDLL(None), "raise"), signal.SIGTERM)
)
waitpid = os.waitpid
os.waitpid = lambda *given: (waitpid(*given), os.write(1, b"waited"))
"""
    done = run_patched(patch, "-rT2", "d")
    assert (done.returncode, done.stdout[:6]) == (-signal.SIGTERM, "waited")
    assert not list(Path("d").glob(".huffpress-*"))


def test_a_killed_worker_is_an_error():
    process, ids = stalled()
    os.kill(max(set(ids) - {process.pid}), signal.SIGTERM)
    make("go", b"")
    (line,) = process.communicate(timeout=60)[1].splitlines()
    assert (process.returncode, b"worker process was killed" in line) == (1, True)
    assert not list(Path("d").glob(".huffpress-*"))


def test_workers_stop_when_the_command_is_killed():
    process, _ = stalled()
    process.kill(), process.wait()
    make("go", b"")
    assert process.communicate(timeout=60)[1] == b""  # the workers hold that pipe until they end
    assert len(list(Path("d").glob("*.huf"))) < len(FILES) // 2
