"""What the commands that print for people share: their input and their standard output."""

import codecs
import io
import locale
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from huffpress.cli.inputs import Input
from huffpress.cli.messages import Refusal
from huffpress.cli.outputs import Guard, Output
from huffpress.runtime.streams import MemorySource, Source

WIDTH = 80
TEXT_NAME = "(text)"


def input_names(files: tuple[str, ...], text: str | None) -> tuple[str, ...]:
    if text is None:
        return files or ("-",)
    if files:
        raise click.UsageError("give a file or --text, not both")
    return (TEXT_NAME,)


@contextmanager
def opened(name: str, text: str | None) -> Iterator[Source]:
    if text is not None:
        yield MemorySource(memoryview(os.fsencode(text)))
    else:
        with Input(name) as file:
            yield file.source


def shows_unicode() -> bool:
    return os.isatty(1) and codecs.lookup(locale.getencoding()).name == "utf-8"


def print_text(text: str, guard: Guard) -> None:
    encoding = sys.stdout.encoding if sys.stdout else "ascii"
    with Output("-", guard) as output:
        output.write((text + "\n").encode(encoding, "backslashreplace"))


def print_rich(*parts: object, guard: Guard) -> None:
    """Styled at a terminal, unless NO_COLOR is set, and plain anywhere else."""
    from rich.console import Console

    terminal, text = os.isatty(1), io.StringIO()
    console = Console(
        file=text,
        width=min(os.get_terminal_size(1).columns or WIDTH, WIDTH) if terminal else WIDTH,
        force_terminal=terminal and not os.environ.get("NO_COLOR"),
        markup=False,
        emoji=False,
        highlight=False,
    )
    for part in parts:
        console.print(part)
    print_text("\n".join(line.rstrip() for line in text.getvalue().splitlines()), guard)


def not_empty(weights: dict[int, int]) -> dict[int, int]:
    if not weights:
        raise Refusal("is empty, so it has no tree")
    return weights
