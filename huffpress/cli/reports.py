"""What the commands that print for people share: their standard output."""

import codecs
import io
import locale
import os
import sys
from collections.abc import Iterable
from itertools import islice

from huffpress.cli.files.outputs import Guard, Output
from huffpress.cli.system.descriptors import is_terminal

WIDTH = 80
LINES_AT_A_TIME = 256


def width() -> int:
    return min(os.get_terminal_size(1).columns or WIDTH, WIDTH) if is_terminal(1) else WIDTH


def shows_unicode() -> bool:
    return is_terminal(1) and codecs.lookup(locale.getencoding()).name == "utf-8"


def write_lines(lines: Iterable[str], output: Output, *, is_document: bool = False) -> None:
    """Files and documents such as SVG are in UTF-8. Other text is as standard output wants it."""
    if is_document or output.is_file:
        encoding = "utf-8"
    else:
        encoding = sys.stdout.encoding if sys.stdout else "ascii"
    encoder = codecs.getincrementalencoder(encoding)("backslashreplace")
    remaining = iter(lines)
    while batch := list(islice(remaining, LINES_AT_A_TIME)):
        output.write(encoder.encode("\n".join(batch) + "\n"))


def print_text(text: str, guard: Guard) -> None:
    with Output("-", guard) as output:
        write_lines([text], output)


def print_rich(styled: object, guard: Guard) -> None:
    """A rich Text keeps its styles at a terminal, unless NO_COLOR is set, and nowhere else."""
    from rich.console import Console

    has_styles = is_terminal(1) and not os.environ.get("NO_COLOR")
    text = io.StringIO()
    Console(file=text, width=width(), force_terminal=has_styles).print(styled)
    print_text("\n".join(line.rstrip() for line in text.getvalue().splitlines()), guard)
