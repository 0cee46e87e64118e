"""After a fork one process gets the archive, and nobody's data is dropped without a word."""

import pytest
from commands import posix
from programs import TEXT, WRITERS, assert_has_no_end, contents, each_writer, run

pytestmark = posix("fork")
LOST = "lacks what this forked process wrote"


@pytest.mark.parametrize("writer", ["text", "on a stream", "wrapped"])
@pytest.mark.parametrize("child", ["sys.exit()", "f.write(text); sys.exit()"])
def test_a_child_that_exits_leaves_the_archive_to_its_parent(writer, child):
    said = run(
        f"{WRITERS[writer]}; f.write(text); f.flush(); f.write(text)",
        f"if not os.fork(): {child}",
        "os.wait(); f.write(text)",
    )
    assert contents() == TEXT * 3
    assert LOST in said if "write" in child else not said


@pytest.mark.parametrize("writer", ["binary", "on a stream"])
@pytest.mark.parametrize(
    "child", ["sys.exit()", "f.write(text); sys.exit()", "f.flush(); f.close(); os._exit(0)"]
)
def test_so_does_one_that_leaves_the_block_or_only_closes(writer, child):
    said = run(
        WRITERS[writer],
        f"with f:\n f.write(text * 999); f.write(text)\n if not os.fork(): {child}\n os.wait()",
    )
    assert contents() == TEXT * 1000
    assert LOST in said if "write" in child else not said


def test_a_child_may_take_the_archive_over():
    assert not run(
        "import multiprocessing; f = huffpress.open('f', 'wt'); f.write('parent ')",
        "def work(): f.write('child'); f.close()",
        "child = multiprocessing.get_context('fork').Process(target=work)",
        "child.start(); child.join(); os._exit(0)",
    )
    assert contents() == "parent child"


def test_a_child_completes_an_archive_of_its_own():
    opener = "if not os.fork(): sys.kept = huffpress.open('f', 'wt'); sys.kept.write(text)"
    assert run("huffpress.open", opener, "else: os.wait()") == ""
    assert contents() == TEXT


@each_writer
@pytest.mark.parametrize("ending", ["pass", "sys.exit(0)"])
@pytest.mark.parametrize("parent", ["pass", "os.wait()"], ids=["gone", "waiting"])
def test_a_daemon_completes_the_archive_in_a_block_of_its_own(writer, ending, parent):
    assert not run(
        f"{writer}; f.write(text)",
        f"if os.fork(): {parent}; os._exit(0)",
        f"with f: f.write(text); {ending}",
    )
    assert contents() == TEXT * 2


def test_a_child_that_has_taken_over_is_like_any_program():
    start = WRITERS["text"], "if os.fork(): os._exit(0)", "f.write(text); f.flush(); f.write(text)"
    assert not run(*start)
    assert contents() == TEXT * 2
    assert "has no end: the program failed" in run(*start, "1 / 0")
    assert_has_no_end(2 * len(TEXT))


@each_writer
def test_a_daemon_that_never_flushes_is_told(writer):
    assert LOST in run(writer, "if os.fork(): os._exit(0)", "f.write(text)")
    assert_has_no_end(0)


@each_writer
def test_the_parent_is_told_of_a_child_that_had_no_time_to_warn(writer):
    said = run(writer, "if not os.fork(): f.write(text); os._exit(0)", "os.wait(); f.write(text)")
    assert "lacks what a forked process wrote" in said
    assert contents() == TEXT


def test_a_parent_that_comes_second_gets_an_error():
    said = run(
        WRITERS["text"],
        "if not os.fork(): f.write('child'); f.close(); os._exit(0)",
        "os.wait(); f.write('parent'); f.close()",
        status=1,
    )
    assert "OSError: another process has written" in said
    assert contents() == "child"


def test_so_does_a_child():
    said = run(
        f"{WRITERS['text']}; wait, go = os.pipe()",
        "if not os.fork(): os.read(wait, 1); f.write('child'); f.close()",
        "f.write('parent'); f.close(); os.write(go, b'.'); os.wait()",
    )
    assert "OSError: another process has written" in said
    assert contents() == "parent"


def test_an_archive_in_memory_is_not_shared():
    assert not run(
        "f = huffpress.open(memory := io.BytesIO(), 'wt')",
        "if not os.fork(): f.write('child'); f.close(); os._exit(0)",
        "os.wait(); f.write('parent'); f.close()",
        "assert huffpress.decompress(memory.getvalue()) == b'parent'",
    )


def test_what_a_buffered_wrapper_holds_is_the_parents():
    assert not run(
        "f = io.TextIOWrapper(io.BufferedWriter(huffpress.open('f', 'wb'))); f.write(text)",
        "if not os.fork(): sys.exit()",
        "os.wait(); f.write(text)",
    )
    assert contents() == TEXT * 2


@pytest.mark.parametrize("before", ["gc.freeze()", "f.buffer.write(b'a' * (2**20 - 9))"])
def test_text_that_is_held_back_is_the_parents_even_if_frozen_or_filling_the_piece(before):
    assert not run(
        f"f = huffpress.open('f', 'wt', 1); {before}; f.write(text)",
        "if not os.fork(): sys.exit()",
        "os.wait(); f.write('end')",
    )
    assert contents().endswith(TEXT + "end")


def test_a_child_can_flush_text():
    assert not run(
        WRITERS["text"],
        "if not os.fork(): f.write(text); f.flush()",
        "else: os.wait()",
        "os._exit(0)",
    )
    assert_has_no_end(len(TEXT))


def test_a_child_does_not_wait_for_a_thread_that_it_lacks():
    assert not run(
        "import signal, threading, time, types, warnings; warnings.simplefilter('ignore')",
        "stuck = threading.Event()",
        "sink = types.SimpleNamespace(write=lambda data: (stuck.set(), time.sleep(99)))",
        "f = huffpress.open(sink, 'wb'); f.write(b'abc')",
        "threading.Thread(target=f.flush, daemon=True).start(); stuck.wait()",
        "os.register_at_fork(after_in_child=lambda: signal.alarm(9))",
        "if not os.fork(): f.close(); os._exit(0)",
        "os._exit(bool(os.wait()[1]))",
    )


def test_a_parent_with_nothing_to_send_may_still_flush():
    assert not run(
        WRITERS["text"],
        "if not os.fork(): f.write('child'); f.close(); os._exit(0)",
        "os.wait(); f.flush(); os._exit(0)",
    )
    assert contents() == "child"


def test_the_parent_is_told_only_at_the_end_since_the_child_may_yet_flush():
    child = "if not os.fork(): f.write(text); os._exit(0)"
    assert not run(WRITERS["text"], child, "os.wait(); f.flush(); os._exit(0)")


def test_a_child_that_clears_the_exit_functions_has_not_exited():
    """multiprocessing does that from Python 3.13."""
    child = "if not os.fork(): atexit._clear(); f.write(text); f.close()"
    assert not run(WRITERS["text"], child, "else: os.wait()", "os._exit(0)")
    assert contents() == TEXT


def test_the_parent_is_told_only_when_its_archive_ends():
    said = run(
        WRITERS["binary"],
        "if not os.fork(): f.write(text); os._exit(0)",
        "os.wait(); f.write(text * 2000); print('closing', file=sys.stderr); f.close()",
    )
    assert said.startswith("closing") and "lacks what a forked process wrote" in said


@pytest.mark.parametrize("action", ["f.write(b'late')", "f.seek(9)"])
@pytest.mark.parametrize("first", ["not pid", "pid"], ids=["child first", "parent first"])
def test_a_write_of_the_other_process_is_not_taken_for_a_bypass(first, action):
    said = run(
        f"{WRITERS['binary']}; f.fileno(); wait, go = os.pipe(); pid = os.fork()",
        f"if {first}: f.write(text); f.close(); os.write(go, b'.')",
        f"else: os.read(wait, 1); {action}; f.close()",
        "if pid: os.wait()",
        status=int(first == "not pid"),
    )
    assert "OSError: another process has written" in said and "ruined" not in said
    assert contents() == TEXT
