"""Seeing what the reference decoder, examples/unhuff.py, meets in an archive."""

import sys
from contextlib import contextmanager
from pathlib import Path
from types import CodeType
from typing import NamedTuple
from unittest.mock import patch

import unhuff


class Call(NamedTuple):
    arguments: tuple
    result: object
    nbits: int  # that it took from its bit stream


@contextmanager
def watching(name):
    """A list of the calls to a function of the decoder, whose first argument is a bit stream."""
    function = getattr(unhuff, name)
    calls = []

    def watched(bits, *arguments):
        start = bits.at
        result = function(bits, *arguments)
        calls.append(Call((bits, *arguments), result, bits.at - start))
        return result

    readers = {method: watched for method, read in unhuff.READERS.items() if read is function}
    with patch.object(unhuff, name, watched), patch.dict(unhuff.READERS, readers):
        yield calls


def lines_of_functions(code):
    """The numbers of the lines in each function's body, by its first line and name."""
    found = {}
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            found |= lines_of_functions(inner)
    if "__qualname__" not in code.co_names and not code.co_name.startswith("<"):
        lines = {line for *_, line in code.co_lines() if line and line > code.co_firstlineno}
        found[code.co_firstlineno, code.co_name] = lines
    return found


@contextmanager
def unreached_lines(first, last):
    """A list that is filled, at the end, with the lines of the decoder that were never run.

    Only functions between the lines that begin with `first` and `last` count."""
    source = Path(unhuff.__file__).read_text("utf-8")
    start, end = (source[: source.index(text)].count("\n") for text in (first, last))
    waiting = lines_of_functions(compile(source, unhuff.__file__, "exec"))

    def trace(frame, event, _):
        code = frame.f_code
        lines = waiting.get((code.co_firstlineno, code.co_name))
        if not lines or frame.f_globals is not vars(unhuff):
            frame.f_trace_lines = False  # for speed: there is nothing more to see here
            return None
        if event == "line":
            lines.discard(frame.f_lineno)
        return trace

    unreached = []
    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield unreached
    finally:
        sys.settrace(before)
    numbers = sorted(n for lines in waiting.values() for n in lines if start < n < end)
    unreached += [f"{source.splitlines()[n - 1].strip()} (line {n})" for n in numbers]
