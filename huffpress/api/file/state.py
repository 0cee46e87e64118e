"""The life of a writer, as a state machine.

What a program wrote is in the archive, or the program is told. An archive that was left midway
gets no end record.
"""

from typing import Literal

State = Literal[
    "open",
    "busy",  # in an action, which leads to the state in the table, or else to "failed"
    "inherited",  # a forked child's copy
    "borrowed",  # the same, once it holds data of the child's
    "ended",  # complete, but finalisers may still write: each write is a further archive
    "cut",  # the same, for an archive that must have no end
    "failed",
    "closed",
]
# "fill" is a write that fills the piece. By "exit" a writer is left in good order, and by "abort"
# midway. Only the child sees a "fork".
Event = Literal["write", "fill", "flush", "close", "exit", "abort", "fork"]
Action = Literal["buffer", "borrow", "code", "flush", "end", "warn", "refuse", None]

# State, events, action, next state. An event that a state has no row for changes nothing.
_ROWS: list[tuple[State, list[Event], Action, State]] = [
    ("open", ["write"], "buffer", "open"),
    ("open", ["fill"], "code", "open"),
    ("open", ["flush"], "flush", "open"),
    ("open", ["close"], "end", "closed"),
    ("open", ["exit"], "end", "ended"),
    ("open", ["abort"], "flush", "cut"),
    ("open", ["fork"], None, "inherited"),
    ("busy", ["write", "fill", "flush", "close"], "refuse", "busy"),
    ("busy", ["abort", "fork"], None, "failed"),
    ("inherited", ["write"], "borrow", "borrowed"),
    ("inherited", ["fill"], "code", "open"),
    ("inherited", ["close", "exit", "abort"], None, "closed"),
    ("borrowed", ["write"], "buffer", "borrowed"),
    ("borrowed", ["fill"], "code", "open"),
    ("borrowed", ["flush"], "flush", "open"),
    ("borrowed", ["close"], "end", "closed"),
    ("borrowed", ["exit", "abort"], "warn", "closed"),
    ("borrowed", ["fork"], None, "inherited"),
    ("ended", ["write", "fill"], "end", "ended"),
    ("ended", ["close", "fork"], None, "closed"),
    ("cut", ["write", "fill"], "flush", "cut"),
    ("cut", ["close", "fork"], None, "closed"),
    ("failed", ["write", "fill"], "refuse", "failed"),
    ("failed", ["close"], None, "closed"),
    ("closed", ["write", "fill"], "refuse", "closed"),
]
TRANSITIONS = {(old, event): (act, new) for old, events, act, new in _ROWS for event in events}
