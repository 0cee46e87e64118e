"""Tools for code that an exception may interrupt between any two instructions.

A signal handler that raises, as by `sys.exit`, does that. Python runs handlers only between
bytecode instructions, never between the steps of a built-in such as `map` or `reduce`. So most
of these tools have built-ins take the steps that must not be parted.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial, reduce, wraps
from itertools import chain, starmap
from operator import attrgetter, or_
from typing import Any, ParamSpec

_Parameters = ParamSpec("_Parameters")


def repeated_if_interrupted(function: Callable[_Parameters, None]) -> Callable[_Parameters, None]:
    """Let a function that can be repeated do its work before a signal's exception goes on.

    A second signal ends it, so that a stream that blocks cannot hold the program for ever.
    """

    @wraps(function)
    def wrapper(*args: _Parameters.args, **kwargs: _Parameters.kwargs) -> None:
        try:
            function(*args, **kwargs)
        except (KeyboardInterrupt, SystemExit):
            function(*args, **kwargs)
            raise

    return wrapper


def is_from_stream(error: OSError) -> bool:
    """A TimeoutError may come from a signal handler instead, after a write that succeeded."""
    return not isinstance(error, TimeoutError)


class Activity:
    """Knows whether its function is running, with no flag that an exception could leave set.

    The function runs inside a generator, whose `gi_running` the interpreter itself keeps.
    """

    def __init__(self) -> None:
        self._generator: Any = None

    @property
    def running(self) -> bool:
        return self._generator is not None and bool(self._generator.gi_running)

    def run(self, function: Callable[..., None], *args: Any) -> None:
        def call() -> Iterator[None]:
            yield from ()
            function(*args)

        generator = self._generator = call()
        next(generator, None)


class RecordedCall:
    """Knows whether its one call has returned, has raised, or has not begun.

    With `result = function()`, a handler could run after the call and before the assignment.
    """

    def __init__(self) -> None:
        self._log: list[Any] = []

    def run(self, function: Callable[..., Any], *args: Any) -> None:
        self._log.extend(chain(["begun"], starmap(function, [args])))

    @property
    def raised(self) -> bool:
        return len(self._log) == 1

    @property
    def returned(self) -> bool:
        return len(self._log) == 2

    @property
    def result(self) -> Any:
        return self._log[1]


def move_first(queue: deque[bytes], to: bytearray) -> None:
    """`to.extend(queue.popleft())`, with no moment at which the bytes are in neither.

    The queue may be empty by now, if a signal handler has just flushed it.
    """
    unless_empty = filter(None, [queue])
    list(map(to.extend, map(deque.popleft, unless_empty)))


class _Stage:
    """`value | stage` is `function(value)`."""

    __ror__ = property(attrgetter("function"))

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.function = function


def pipeline(*functions: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """A function that passes its argument through these, each getting the result of the last.

    If the first is a built-in, it is sure to get the argument. A function written in Python can be
    interrupted before its first line.
    """
    return partial(reduce, or_, [_Stage(function) for function in functions])
