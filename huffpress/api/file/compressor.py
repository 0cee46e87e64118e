"""The streaming compressor behind a writer. It carries out the actions of the state machine."""

import sys
from collections.abc import Callable
from io import TextIOWrapper
from threading import RLock
from typing import Any, ClassVar

from huffpress import engine
from huffpress.api.file.destination import BORROWERS, Destination
from huffpress.api.file.state import TRANSITIONS, Action, Event, State
from huffpress.archive.writer import ArchiveWriter, blocks_of
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import setting_for
from huffpress.methods import coder
from huffpress.runtime.buffers import Bytes

# Imports fail while the interpreter shuts down, so load now what a finaliser will code with.
_LAST_RESORT = Encoder(setting_for(method="huffman"))
coder(_LAST_RESORT.setting.name)


class Compressor:
    """It codes in the caller's thread, so nothing is left running.

    The garbage collector finalises a cycle in any order: the stream may go before the writer,
    and the writer before a wrapper that still holds text for it. So `held` keeps a compressor
    and its stream out of any cycle. A dying writer only takes it from there, and the archive
    ends when the writer's memory is freed, which is after all the finalisers of the cycle.
    """

    held: ClassVar[dict["Compressor", list[Callable[[], Any]]]] = {}  # with its files, weakly

    def __init__(self, destination: Destination, encoder: Encoder) -> None:
        self.state: State = "open"
        self.coded = 0  # bytes of the original, before those that are pending
        self.with_thread: int | None = None  # of this process, that has entered a `with` block
        self.destination, self.lock = destination, RLock()
        self._encoder, self._archive = encoder, ArchiveWriter(destination.add)
        self._buffers, self.pending = engine.buffers(), bytearray()
        self.full = encoder.setting.piece_size + destination.appends  # one piece waits for its end
        self._opened_after_crash, self._taking_text = _program_has_crashed(), False

    def write(self, data: Bytes) -> int:
        with self.lock:
            fits = len(self.pending) + len(data) < self.full
            self.handle("write" if fits or self._taking_text else "fill", data)
        return len(data)

    def handle(self, event: Event, data: Bytes = b"") -> None:
        with self.lock:
            action, after = TRANSITIONS.get((self.state, event), (None, self.state))
            if action == "refuse":
                self.check_usable()
            if self._taking_text and event == "flush":
                return
            outcome: State = "closed" if after == "closed" else "failed"
            try:
                self.state = "busy"
                self._act(action, data)
                outcome = after
            finally:
                if self.state == "busy" or after == "closed":  # it may have been aborted meanwhile
                    self.state = outcome
                if self.state == "closed":
                    self.held.pop(self, None)
                    self._buffers, self.pending = engine.buffers(), bytearray()
                    self.destination.close()

    def check_usable(self) -> None:
        if self.state == "closed":
            raise ValueError("I/O operation on closed file")
        if self.state == "failed":
            raise OSError("an earlier write failed, so this archive cannot be continued")
        if self.state == "busy":
            raise RuntimeError("reentrant call, as from a signal handler, during a write")

    def take_text(self, *wrappers: TextIOWrapper) -> None:
        """Buffer what wrappers hold, without ending a block, and have them hold back no more."""
        with self.lock:
            if self.state in ("open", "inherited", "borrowed"):
                try:
                    self._taking_text = True
                    for wrapper in wrappers:
                        wrapper.reconfigure(write_through=True)
                finally:
                    self._taking_text = False

    def leave(self, failure: object = None) -> None:
        """The program has gone without closing the writer, so errors can only be warnings."""
        if not failure and _program_has_crashed() and not self._opened_after_crash:
            failure, self._encoder = "the program failed before closing it", _LAST_RESORT
        event: Event = "abort" if failure else "exit"
        if self.state not in ("open", "busy"):
            failure = None  # it has been reported, or the archive is the parent's
        try:
            self.handle(event)
        except Exception as error:
            failure = error
        if failure:
            self.destination.warn(f"has no end: {failure}")

    def __del__(self) -> None:
        if self.state in ("open", "inherited", "borrowed"):  # or else modules may be gone
            self.leave()
        self.destination.close()

    def _act(self, action: Action, data: Bytes) -> None:
        if action == "borrow":
            self.destination.count(BORROWERS)
        if action in ("buffer", "borrow"):
            self.pending += data
        elif action == "warn":
            self.destination.warn("lacks what this forked process wrote and did not flush")
        elif action:
            self._code(data, self.full if action == "code" else 1)
            if action == "end":
                self._archive.finish()
                self._archive = ArchiveWriter(self.destination.add)
            self.destination.send(flush=action != "code", last=action == "end")

    def _code(self, data: Bytes, least: int) -> None:
        """Code pieces for as long as `least` bytes are left, and buffer the rest."""
        encoder = _LAST_RESORT if sys.is_finalizing() else self._encoder
        start, size = 0, encoder.setting.piece_size
        while len(self.pending) + len(data) - start >= least:
            room = max(size - len(self.pending), 0)
            self.pending += data[start : start + room]
            start = min(start + room, len(data))
            piece, self.pending = memoryview(self.pending)[:size], self.pending[size:]
            self.destination.send()  # the piece before: the last may go with an end record
            self._archive.add(blocks_of(piece, encoder, self._buffers))
            self.coded += len(piece)
        self.pending += data[start:]


def _program_has_crashed() -> bool:
    """Has an exception gone through the outermost frame, and not at an interactive prompt?

    Test runners and event loops also set `last_traceback`, for errors that they have caught.
    """
    traceback = getattr(sys, "last_traceback", None)
    return bool(traceback and not traceback.tb_frame.f_back and not hasattr(sys, "ps1"))
