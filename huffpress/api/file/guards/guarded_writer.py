"""Who may complete an archive after a fork, and how it ends if the program never closes it."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from io import TextIOWrapper
from typing import Any, ClassVar, Literal

from huffpress.api.file import plain_writer
from huffpress.api.file.guards.watched_sink import WatchedSink
from huffpress.api.file.interruptions import Activity
from huffpress.api.file.plain_writer import PlainWriter
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import setting_for
from huffpress.methods import coder
from huffpress.runtime.buffers import Bytes

# Imports fail while the interpreter shuts down, so load now what a finaliser will code with.
_LAST_RESORT = Encoder(setting_for(method="huffman"))
coder(_LAST_RESORT.setting.name)

Role = Literal[
    "owner",
    "inherited",  # a forked child's copy
    "borrowed",  # the same, with data of the child's; it becomes the owner by sending some
    "ended",  # the program has exited, but finalisers may write: each write is a further archive
    "cut",  # the same after a failure, so the archive must get no end
    "released",  # a child's copy that was closed without being used
]
Event = Literal[
    "write",
    "flush",
    "end",
    "close",
    "abort",
    "exit",  # the program has left the writer open, in good order
    "crash",  # the same, midway
    "fork",  # only the child sees this
]
Step = plain_writer.Event | Literal["count borrower", "warn of loss", "say closed"]

# For each role and event: the next role, and the steps. Most steps are events of the plain writer.
TABLE: dict[Role, dict[Event, tuple[Role, list[Step]]]] = {
    "owner": {
        "write": ("owner", ["write"]),
        "flush": ("owner", ["flush"]),
        "end": ("owner", ["end"]),
        "close": ("owner", ["close"]),
        "abort": ("owner", ["abort"]),
        "exit": ("ended", ["end"]),
        "crash": ("cut", ["flush"]),
        "fork": ("inherited", []),
    },
    "inherited": {
        "write": ("borrowed", ["count borrower", "write"]),
        "flush": ("inherited", []),
        "end": ("inherited", []),
        "close": ("released", ["discard"]),
        "abort": ("released", ["discard"]),
        "exit": ("released", ["discard"]),
        "crash": ("released", ["discard"]),
        "fork": ("inherited", []),
    },
    "borrowed": {
        "write": ("borrowed", ["write"]),
        "flush": ("owner", ["flush"]),
        "end": ("owner", ["end"]),
        "close": ("owner", ["close"]),
        "abort": ("released", ["discard", "warn of loss"]),
        "exit": ("released", ["discard", "warn of loss"]),
        "crash": ("released", ["discard", "warn of loss"]),
        "fork": ("inherited", []),
    },
    "ended": {
        "write": ("ended", ["write", "end"]),
        "flush": ("ended", ["flush"]),
        "end": ("ended", ["end"]),
        "close": ("ended", ["close"]),
        "abort": ("ended", ["close"]),
        "exit": ("ended", []),
        "crash": ("ended", []),
        "fork": ("released", ["discard"]),
    },
    "cut": {
        "write": ("cut", ["write", "flush"]),
        "flush": ("cut", ["flush"]),
        "end": ("cut", ["flush"]),
        "close": ("cut", ["abort"]),
        "abort": ("cut", ["abort"]),
        "exit": ("cut", []),
        "crash": ("cut", []),
        "fork": ("released", ["discard"]),
    },
    "released": {
        "write": ("released", ["say closed"]),
        "flush": ("released", ["say closed"]),
        "end": ("released", ["say closed"]),
        "close": ("released", []),
        "abort": ("released", []),
        "exit": ("released", []),
        "crash": ("released", []),
        "fork": ("released", []),
    },
}


class GuardedWriter:
    """Turns what happens to a file object and to its process into events of a plain writer.

    The garbage collector finalises a cycle in any order: the stream may go before the file object,
    and that before a wrapper that still holds text for it. So `held` keeps this object and its
    stream out of any cycle. A dying file object only takes it from there, and the archive ends
    when the file object's memory is freed, which is after all the finalisers of the cycle.
    """

    # Each open writer, with weak references to its file objects.
    held: ClassVar[dict["GuardedWriter", list[Callable[[], Any]]]] = {}

    def __init__(self, sink: WatchedSink, encoder: Encoder) -> None:
        self.sink, self.plain = sink, PlainWriter(sink, encoder)
        self.with_thread: int | None = None  # of this process, that has entered a `with` block
        self.closed = False
        self._role: Role = "owner"
        self._writes_at_fork = 0
        self._opened_after_crash = _program_has_crashed()
        self._taking_text = Activity()

    @property
    def role(self) -> Role:
        has_sent = self.sink.writes.own > self._writes_at_fork
        return "owner" if self._role == "borrowed" and has_sent else self._role

    def handle(self, event: Event, data: Bytes = b"") -> None:
        with self.plain.lock:
            if event in ("flush", "end") and self._taking_text.running:
                return  # a wrapper can only be emptied by a flush, which is not meant for us
            if sys.is_finalizing():
                self.plain.buffer.encoder = _LAST_RESORT
            self.plain.room = 0
            self._role, steps = TABLE[self.role][event]
            if event == "fork":
                self._writes_at_fork = self.sink.writes.own
            try:
                for step in steps:
                    self._take(step, data)
            finally:
                self.closed = self.plain.closed or self._role == "released"
                if self._role not in ("owner", "borrowed"):  # each write must come through here
                    self.plain.room = 0
                if self.sink.broken and event in ("close", "abort", "exit", "crash"):
                    self.discard()  # no second try could succeed
                elif self.plain.is_finished:
                    self.held.pop(self, None)

    def discard(self) -> None:
        """Close, and give up what is not delivered. The caller has an error to report already."""
        with suppress(OSError):
            self.plain.handle("discard")
        if self.plain.is_finished:
            self.closed = True
            self.held.pop(self, None)

    def take_text(self, *wrappers: TextIOWrapper) -> None:
        """Accept what wrappers hold, without ending a block, and have them hold back no more."""
        with self.plain.lock:
            for wrapper in wrappers:
                if self.plain.state in ("open", "stalled") and not wrapper.write_through:
                    self._taking_text.run(partial(wrapper.reconfigure, write_through=True))

    def leave(self, failure: object = None) -> None:
        """The program has gone without closing the writer, so errors can only be warnings."""
        if not failure and _program_has_crashed() and not self._opened_after_crash:
            failure = "the program failed before closing it"
            self.plain.buffer.encoder = _LAST_RESORT  # whoever pressed Ctrl-C should not wait
        event: Event = "crash" if failure else "exit"
        if self.role != "owner" or self.plain.closed:
            failure = None  # it has been reported, or the archive is the parent's, or is complete
        try:
            self.handle(event)
        except Exception as error:
            failure = failure if self.plain.state == "busy" else error
        if failure:
            self.sink.warn(f"has no end: {failure}")

    def __del__(self) -> None:
        # After the exit there is nothing to do, and the modules may be gone.
        is_in_use = self._role in ("owner", "inherited", "borrowed")
        if is_in_use and not self.plain.is_finished:
            self.leave()
        self.sink.close()

    def _take(self, step: Step, data: Bytes) -> None:
        if step == "count borrower":
            self.sink.borrowers.count()
        elif step == "warn of loss":
            self.sink.warn("lacks what this forked process wrote and did not flush")
        elif step == "say closed":
            raise ValueError("I/O operation on closed file")
        elif step == "write" and self._taking_text.running:
            self.plain.handle("hold", data)
        else:
            self.plain.handle(step, data)
            if step in ("end", "close"):
                self.sink.warn_of_borrowers()


def _program_has_crashed() -> bool:
    """Has an exception gone through the outermost frame, and not at an interactive prompt?

    Test runners and event loops also set `last_traceback`, for errors that they have caught.
    """
    traceback = getattr(sys, "last_traceback", None)
    return bool(traceback and not traceback.tb_frame.f_back and not hasattr(sys, "ps1"))
