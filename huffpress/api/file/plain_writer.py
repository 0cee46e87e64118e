"""The plain writer: it moves data through an ArchiveBuffer into a Sink.

It keeps one invariant: a byte that `write` accepted is dropped only once the sink has taken it. So
every action can be interrupted anywhere and then repeated. Only "discard" gives up, and each later
flush or close says so.
"""

from collections import deque
from threading import RLock
from typing import Literal

from huffpress.api.archive_buffer import ArchiveBuffer
from huffpress.api.file.interruptions import Activity, is_from_stream, move_first
from huffpress.api.file.sink import Sink
from huffpress.levels.encoder import Encoder
from huffpress.runtime.buffers import Bytes

State = Literal[
    "open",
    "stalled",  # the last write raised, so the data may lack a part, unless the program goes on
    "closing",  # a close was interrupted or has failed, and can be repeated
    "closed",
    "discarded",  # closed, with data that never reached the file
    "busy",  # in an action, so this call comes from a signal handler or from the stream
]
Event = Literal[
    "write",
    "hold",  # accept data, and send nothing now
    "flush",
    "end",  # complete the archive and stay open; what is written next begins another
    "close",
    "abort",  # deliver the data and close, but leave the archive without its end
    "discard",  # close without delivering
]
# An action is named as the event that it serves when all is well, or else is one of these.
Action = Event | Literal["nothing", "abort and say so", "say closed", "say lost", "say reentrant"]

TABLE: dict[State, dict[Event, Action]] = {
    "open": {
        "write": "write",
        "hold": "hold",
        "flush": "flush",
        "end": "end",
        "close": "close",
        "abort": "abort",
        "discard": "discard",
    },
    "stalled": {
        "write": "write",
        "hold": "hold",
        "flush": "flush",
        "end": "abort and say so",
        "close": "abort and say so",
        "abort": "abort",
        "discard": "discard",
    },
    "closing": {
        "write": "say closed",
        "hold": "say closed",
        "flush": "close",
        "end": "close",
        "close": "close",
        "abort": "close",
        "discard": "discard",
    },
    "closed": {
        "write": "say closed",
        "hold": "say closed",
        "flush": "say closed",
        "end": "say closed",
        "close": "nothing",
        "abort": "nothing",
        "discard": "nothing",
    },
    "discarded": {
        "write": "say closed",
        "hold": "say closed",
        "flush": "say lost",
        "end": "say lost",
        "close": "say lost",
        "abort": "nothing",
        "discard": "nothing",
    },
    "busy": {
        "write": "say reentrant",
        "hold": "say reentrant",
        "flush": "say reentrant",
        "end": "say reentrant",
        "close": "say reentrant",
        "abort": "say reentrant",
        "discard": "nothing",
    },
}


class PlainWriter:
    """It codes in the caller's thread, so nothing is left running.

    Besides "write", data has two ways in. Anyone may append bytes to `inbox`, from where the next
    event takes them. And `add_if_room` is a short cut for small writes, which setting `room` to 0
    turns off until the next event.
    """

    def __init__(self, sink: Sink, encoder: Encoder) -> None:
        self.sink, self.buffer, self.lock = sink, ArchiveBuffer(encoder), RLock()
        self.inbox: deque[bytes] = deque()
        self.pending, self.room = self.buffer.pending, 0
        self._state: State = "open"
        self._action = Activity()

    @property
    def state(self) -> State:
        return "busy" if self._action.running else self._state

    @property
    def closed(self) -> bool:
        return self._state in ("closing", "closed", "discarded")

    @property
    def is_finished(self) -> bool:
        """Is it closed with nothing left to try?"""
        return self._state in ("closed", "discarded")

    def handle(self, event: Event, data: Bytes = b"") -> None:
        with self.lock:
            if self.state == "busy":
                self._act(TABLE["busy"][event], data)
            else:
                self._action.run(self._respond, event, data)

    def add_if_room(self, data: Bytes) -> bool:
        """Accept data if nothing else has to be done for it, and return whether that was so."""
        with self.lock:
            size = len(data)
            if size >= self.room:
                return False
            self.room -= size  # no call stands between the test and the append, so no handler runs
            self.pending += data
            return True

    def empty_inbox_if_room(self) -> bool:
        """The same short cut for the inbox."""
        with self.lock:
            size = sum(map(len, self.inbox.copy()))
            if size >= self.room:
                return False
            self.room -= size
            move_first(self.inbox, self.pending)
            return not self.inbox

    def tell(self) -> int:
        with self.lock:
            if self.closed:
                self._act("say closed")
            return self.buffer.input_size

    def _respond(self, event: Event, data: Bytes) -> None:
        self.room = 0
        if not self.closed and event != "discard":
            self._empty_inbox()
        self._act(TABLE[self._state][event], data)
        self.pending = self.buffer.pending
        if self._state == "open":
            self.room = self._capacity - len(self.pending)

    def _empty_inbox(self) -> None:
        while self.inbox:
            if len(self.inbox[0]) <= self.buffer.piece_size:
                move_first(self.inbox, self.buffer.pending)
            else:  # a wrapper collects far less, so this is one write that has not returned yet
                self._write(memoryview(self.inbox.popleft()))

    def _act(self, action: Action, data: Bytes = b"") -> None:
        match action:
            case "write":
                self._write(data)
            case "hold":
                self.buffer.pending.extend(data)
                self._state = "open"
            case "flush":
                self._flush()
                self._state = "open"
            case "end":
                self._flush(end=True)
            case "close":
                self._state = "closing"
                self._flush(end=True)
                self._close()
            case "abort":
                self._flush()
                self._close()
            case "abort and say so":
                self._act("abort")
                raise OSError("the last write failed, so the archive is left without its end")
            case "discard":
                self._state = "discarded"
                self.buffer.clear()
                self.sink.close()
            case "say closed":
                raise ValueError("I/O operation on closed file")
            case "say lost":
                raise OSError("the file was closed before all its data could be written")
            case "say reentrant":
                raise RuntimeError("reentrant call, as from a signal handler, during a write")

    @property
    def _capacity(self) -> int:
        """A piece is coded once this much is pending. An append's piece waits for one more byte,
        so that it can reach the file in one write with its end record."""
        return self.buffer.piece_size + (1 if self.sink.appends else 0)

    def _write(self, data: Bytes) -> None:
        """If the stream makes this raise, it has accepted none of data up to a piece long."""
        try:
            self._send_full_pieces()  # what an earlier call had to leave
            start = 0
            while len(data) - start > self.buffer.piece_size:
                end = start + self._capacity - len(self.buffer.pending)
                self._accept(data, start, end)
                self._send_full_pieces()
                start = end
            self._accept(data, start, len(data))
        except Exception:
            self._state = "stalled"
            raise
        self._state = "open"

    def _accept(self, data: Bytes, start: int, end: int) -> None:
        """Add a part of the data, and send the piece that it fills.

        If the sink fails before it takes anything, the part is taken back. If it fails midway, the
        part stays accepted, and the next call that needs the sink tries again.
        """
        before, size, taken = self.buffer.snapshot, self.buffer.input_size, self.sink.taken()
        self.buffer.pending.extend(data[start:end])
        try:
            self._send_full_pieces()
        except OSError as error:
            if not self._has_taken_more(taken):
                self.buffer.restore(before, size)
                raise
            if not is_from_stream(error):
                raise

    def _has_taken_more(self, taken: int) -> bool:
        try:
            return self.sink.taken() > taken
        except OSError:  # the sink is broken, and its first error says more than this one
            return False

    def _send_full_pieces(self) -> None:
        self.buffer.code(self._capacity)
        self._deliver()

    def _flush(self, *, end: bool = False) -> None:
        if end:
            self.buffer.finish()
        else:
            self.buffer.code()
        self._deliver()
        self.sink.flush()

    def _deliver(self) -> None:
        while rest := self.buffer.output_from(self.sink.taken()):
            self.sink.write(rest)
        self.buffer.release()

    def _close(self) -> None:
        self.sink.close()
        self._state = "closed"
        self.buffer.clear()
