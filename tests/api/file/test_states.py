"""Walk the writer's table of transitions, and hold every path to the rule."""

import io
import warnings
from itertools import product
from typing import get_args

import pytest

import huffpress
from huffpress.api.file.compressor import Compressor
from huffpress.api.file.destination import Destination
from huffpress.api.file.state import TRANSITIONS, Event, State
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import FAST

EVENTS = get_args(Event)
PIECE = 4


class Walk:
    """A compressor with tiny pieces, and what its program has seen."""

    def __init__(self):
        self.stream, encoder = io.BytesIO(), Encoder(FAST._replace(piece_size=PIECE))
        self.stream.write = self._write
        self.compressor = Compressor(Destination(self.stream, False, False), encoder)
        self.compressor.destination.report = lambda message: self.told.append(message)
        self.written, self.told, self.rows, self.meanwhile = b"", [], set(), None

    def _write(self, data):
        if self.meanwhile:
            self.meanwhile, meanwhile = None, self.meanwhile
            meanwhile()
        return io.BytesIO.write(self.stream, data)

    def step(self, event):
        data = bytes([len(self.written)]) * {"write": 1, "fill": PIECE}.get(event, 0)
        self.rows.add((self.compressor.state, event))
        try:
            self.compressor.handle(event, data)
            self.written += data
        except (OSError, ValueError, RuntimeError) as error:
            self.told.append(error)

    def whole(self):
        try:
            return huffpress.decompress(self.stream.getvalue())
        except huffpress.HuffpressError:
            return None


def fail():
    raise OSError("full")


def walks():
    """Every path of three events and a close, also with a trouble in its first output."""
    for path, trouble in product(product(EVENTS, repeat=3), [None, "fail", *EVENTS]):
        walk, history = Walk(), []
        if trouble:
            walk.meanwhile = fail if trouble == "fail" else lambda w=walk, t=trouble: w.step(t)
        for event in *path, "close":
            before, sent, waiting = walk.compressor.state, walk.stream.tell(), walk.meanwhile
            walk.step(event)
            troubled = trouble if waiting and not walk.meanwhile else None
            history.append((before, event, troubled, walk.stream.tell() - sent))
            if not troubled:
                assert walk.compressor.state == TRANSITIONS.get((before, event), (0, before))[1]
        yield walk, history


@pytest.fixture(scope="module")
def walked():
    with warnings.catch_warnings(action="error"):
        return list(walks())


def test_every_row_is_walked(walked):
    assert set().union(*(walk.rows for walk, _ in walked)) == set(product(get_args(State), EVENTS))
    assert {walk.compressor.state for walk, _ in walked} == {"closed"}


def test_what_was_written_is_in_the_archive_or_the_program_is_told(walked):
    for walk, history in walked:
        events = {event for step in history for event in step[1:3]}
        if not events & {"abort", "fork", "fail"}:
            assert walk.whole() == walk.written, history
        elif "fail" in events:
            assert walk.told, history
        elif history[0][1] == "fork" and walk.written and not events & {"abort"}:
            again = any("fork" in step[1:3] for step in history[1:])  # then it is the parent's
            assert walk.whole() == walk.written or walk.told or again, history


def test_an_archive_that_was_left_midway_has_no_end(walked):
    for walk, history in walked:
        for state, event, trouble, _ in history:
            if state in ("open", "borrowed") and (event == "abort" or trouble == "fail"):
                assert walk.whole() is None, history
        if history[0][1] == "abort" and not any(step[1] == "fork" or step[2] for step in history):
            with huffpress.open(io.BytesIO(walk.stream.getvalue())) as file:
                assert file.read(len(walk.written)) == walk.written, history


def test_a_child_sends_nothing_unless_it_writes_and_then_flushes(walked):
    for _, history in walked:
        for state, event, _, sent in history:
            if state in ("inherited", "borrowed"):
                sends = event == "fill" or (state == "borrowed" and event in ("flush", "close"))
                assert bool(sent) == sends or "fail" in str(history), history


def after(*events):
    walk = Walk()
    for event in events:
        walk.step(event)
    return walk


def test_a_flush_sends_everything():
    with huffpress.open(io.BytesIO(after("write", "flush").stream.getvalue())) as file:
        assert file.read(1) == b"\0"


@pytest.mark.parametrize("event", ["write", "fill", "flush", "close"])
def test_a_call_in_the_middle_of_another_is_refused(event):
    walk = Walk()
    walk.meanwhile = lambda: walk.step(event)
    walk.step("fill")
    assert [type(error) for error in walk.told] == [RuntimeError]


@pytest.mark.parametrize("trouble", ["abort", "fork", "fail"])
@pytest.mark.parametrize("event", ["write", "fill"])
def test_an_action_that_was_broken_off_is_the_last(trouble, event):
    walk = Walk()
    walk.meanwhile = fail if trouble == "fail" else lambda: walk.step(trouble)
    for each in "fill", event, "close":
        walk.step(each)
    assert "earlier write failed" in str(walk.told[-1])
    assert walk.whole() is None


@pytest.mark.parametrize("ending", ["exit", "abort"])
def test_a_child_that_leaves_is_told_of_all_it_loses(ending):
    assert not after("fork", ending).told
    assert "did not flush" in after("fork", "write", ending).told[0]
    assert "closed" in str(after("fork", ending, "write").told[0])


@pytest.mark.parametrize("before", [["fork", "write"], ["exit"], ["abort"]])
def test_no_fork_makes_a_second_owner(before):
    then = ["close"] if "write" in before else ["write"]
    assert after(*before, "fork", *then).stream.tell() == after(*before).stream.tell()


def test_a_writer_that_is_aborted_while_it_closes_is_closed():
    walk = Walk()
    walk.meanwhile = lambda: walk.step("abort")
    walk.step("close")
    assert walk.compressor.state == "closed"


@pytest.mark.parametrize("event", ["write", "fill"])
def test_what_a_finaliser_writes_after_the_exit_is_a_further_archive(event):
    walk = after("write", "exit", event)
    assert walk.whole() == walk.written


@pytest.mark.parametrize("size", [1, PIECE - 1, 3 * PIECE])
def test_a_wrappers_text_may_overfill_the_piece(size):
    walk, text, data = Walk(), b"t" * (PIECE + 2), bytes(range(size))
    walk.compressor.handle("write", text)
    walk.compressor.write(data)
    walk.step("close")
    assert walk.whole() == text + data
