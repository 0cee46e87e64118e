"""Walk the writer's two tables, and hold every path to the rule."""

import io
from itertools import product
from typing import get_args

import pytest
from archives import recovered

import huffpress
from huffpress.api.archive_buffer import ArchiveBuffer
from huffpress.api.file import plain_writer
from huffpress.api.file.guards import guarded_writer

EVENTS = get_args(guarded_writer.Event)
PIECE = 4


@pytest.fixture(autouse=True)
def _tiny_pieces(monkeypatch):
    monkeypatch.setattr(ArchiveBuffer, "piece_size", PIECE)


class Walk(io.RawIOBase):
    """A writer, its stream, and what its program has seen. The event "fill" is a write of a piece,
    and "fail" makes the stream's next write fail."""

    def __init__(self, *events):
        self.data, self.written, self.told, self.meanwhile = b"", b"", [], None
        self.file = huffpress.open(self, "wb", 1)
        self.writer = self.file._guarded
        self.writer.sink.report = self.told.append
        for event in events:
            self.step(event)

    def write(self, data):
        meanwhile, self.meanwhile = self.meanwhile, None
        if meanwhile:
            meanwhile()
        self.data += data
        return len(data)

    def step(self, event):
        if event == "fail":
            self.meanwhile = fail
            return
        data = bytes([len(self.written)]) * {"write": 1, "fill": PIECE}.get(event, 0)
        try:
            self.writer.handle("write" if event == "fill" else event, data)
            self.written += data
        except (OSError, ValueError, RuntimeError) as error:
            self.told.append(error)

    def whole(self):
        try:
            return huffpress.decompress(self.data)
        except huffpress.HuffpressError:
            return None


@pytest.fixture(autouse=True)
def _nothing_left_open():
    before = set(guarded_writer.GuardedWriter.held)
    yield
    for writer in set(guarded_writer.GuardedWriter.held) - before:
        writer.discard()


def fail():
    raise OSError("full")


@pytest.mark.parametrize(
    ("table", "states", "events"),
    [
        (plain_writer.TABLE, plain_writer.State, plain_writer.Event),
        (guarded_writer.TABLE, guarded_writer.Role, guarded_writer.Event),
    ],
    ids=["plain", "guarded"],
)
def test_there_is_a_row_for_every_state_and_event(table, states, events):
    rows = {(state, event) for state in table for event in table[state]}
    assert rows == set(product(get_args(states), get_args(events)))


def test_in_good_order_everything_is_in_the_archive():
    for path in product(["write", "fill", "flush", "end", "exit", "close"], repeat=3):
        walk = Walk(*path, "close")
        assert walk.whole() == walk.written, path
        assert not walk.told or "close" in path[:-1], path


def test_whatever_fails_a_second_close_delivers_all_that_was_accepted():
    for path in product(["write", "fill", "flush", "fail", "close"], repeat=4):
        walk = Walk(*path, "close", "close")
        assert (recovered(walk.data)[0] if walk.data else b"") == walk.written, path
        assert walk.whole() is not None or "last write failed" in str(walk.told), path


def test_an_archive_that_was_left_midway_has_its_data_but_no_end():
    for ending, path in product(["abort", "crash"], product(set(EVENTS) - {"fork"}, repeat=2)):
        walk = Walk("write", ending, *path, "close")
        assert recovered(walk.data) == (walk.written, [(len(walk.written), None)]), path


def test_a_child_sends_nothing_unless_it_writes_and_then_flushes():
    for path in product(EVENTS, repeat=3):
        walk = Walk("fork", *path)
        if walk.data:
            assert {"flush", "end", "close"} & set(path[path.index("write") :]), path


def test_a_childs_data_is_in_the_archive_or_it_is_told():
    for path in product({*EVENTS, "fill"} - {"fork", "abort", "crash"}, repeat=3):
        walk = Walk("fork", "write", *path, "close")
        assert walk.whole() == walk.written or "did not flush" in walk.told[0], path


def test_a_child_that_has_sent_a_piece_owns_the_archive():
    walk = Walk("write", "fork", "fill", "exit")
    assert walk.whole() == walk.written and not walk.told


@pytest.mark.parametrize("ending", ["exit", "crash", "abort"])
def test_a_child_that_leaves_is_told_of_all_it_loses(ending):
    assert not Walk("fork", ending).told
    assert "did not flush" in Walk("fork", "write", ending).told[0]
    for event in "write", "flush", "end":
        assert "closed" in str(Walk("fork", ending, event).told[0])


@pytest.mark.parametrize("before", [["fork", "write"], ["exit"], ["crash"]])
def test_no_fork_makes_a_second_owner(before):
    then = "close" if "write" in before else "write"
    assert Walk(*before, "fork", then).data == Walk(*before).data


@pytest.mark.parametrize("event", ["write", "fill", "flush", "end", "close", "abort"])
def test_a_call_in_the_middle_of_another_is_refused_and_does_no_harm(event):
    walk = Walk()
    walk.meanwhile = lambda: walk.step(event)
    walk.step("fill")
    walk.step("close")
    assert [type(error) for error in walk.told] == [RuntimeError]
    assert walk.whole() == walk.written


def test_the_short_cut_is_closed_in_the_middle_of_a_call():
    walk = Walk("write")
    walk.meanwhile = lambda: walk.file.write(b"x")
    walk.step("flush")
    assert [type(error) for error in walk.told] == [RuntimeError]


@pytest.mark.parametrize("event", ["write", "fill"])
def test_what_a_finaliser_writes_after_the_exit_is_a_further_archive(event):
    walk = Walk("write", "exit", event)
    walk.file.write(b"!")
    assert walk.whole() == walk.written + b"!"


@pytest.mark.parametrize("size", [1, PIECE - 1, 3 * PIECE])
def test_a_wrappers_text_may_overfill_the_piece(size):
    walk, text, data = Walk(), b"t" * (PIECE + 2), bytes(range(size))
    walk.writer.plain.handle("hold", text)
    assert not walk.data
    walk.file.write(data)
    walk.step("close")
    assert walk.whole() == text + data
