import os
import re
import sys

import click

from huffpress.analysis.explain.as_html import as_html, page
from huffpress.analysis.explain.as_text import as_lines
from huffpress.analysis.explain.encode_decode import symbols_of
from huffpress.analysis.explain.given_code import CodeLesson
from huffpress.analysis.explain.steps import MESSAGE_SIZE, Lesson
from huffpress.cli import reports
from huffpress.cli.args import options
from huffpress.cli.files.exercises import InputOptions, Inputs, drawing_options
from huffpress.cli.files.outputs import Output
from huffpress.cli.messages import Refusal, for_each, printable, shown
from huffpress.errors import CodingError

LONGEST_TITLE = 80


def _parse_bits(text: str) -> str:
    if stray := re.search(r"[^01\s]", text):
        raise click.BadParameter(f"{stray[0]!r} is not a bit; give only 0, 1 and blanks")
    return "".join(text.split())


def _subject(name: str, text: str | None) -> str:
    """What the page's title calls the input. A folder's name would mean nothing to its readers."""
    if text is None:
        return shown(os.path.basename(name))
    return printable(text[:LONGEST_TITLE]) + ("..." if len(text) > LONGEST_TITLE else "")


@options.command(
    "explain",
    "huffpress explain --text caba",
    "huffpress explain --weights --text 'a=.5 b=.3 c=.2' --decode 01011",
    "huffpress explain --code --text 'a=0 b=10 c=11' --decode 01011",
    "huffpress explain --preset french --encode bonjour",
    "huffpress explain --chars notes.txt -o steps.html",
)
@click.argument("file", required=False, type=options.PATH)
@options.flag("--code", help="The input is a code to judge, such as a=0 b=10 c=11.")
@options.flag("--all", "whole", help="Cut nothing short.")
@click.option("--encode", metavar="TEXT", help="Encode this text with the code.")
@click.option("--decode", type=_parse_bits, metavar="BITS", help="Decode these bits with the code.")
@drawing_options
def command(
    given: InputOptions, file: str | None, whole: bool, encode: str | None, decode: str | None
) -> int:
    """Follow Huffman's algorithm on FILE, step by step.

    With --code, FILE is a table of code words, and perhaps of weights too. Say whether that code is
    prefix-free, complete and optimal, and draw its tree.

    An OUT that ends in .html gets a page with a picture of each step.
    """
    suffix = os.path.splitext(given.output)[1].lower()
    if suffix in (".svg", *options.IMAGE_SUFFIXES):
        raise click.UsageError(f"cannot write {suffix}; use .html, which a browser can print")
    inputs = Inputs(() if file is None else (file,), given)

    def write(name: str) -> None:
        with Output(given.output, inputs.guard, force=given.force) as out:
            exercise = inputs.read(name, sys.maxsize if whole else MESSAGE_SIZE)
            try:
                symbols = None if encode is None else symbols_of(encode, exercise)
            except CodingError as error:
                raise Refusal(str(error), "--encode") from None
            lesson = (CodeLesson if given.code else Lesson)(exercise, whole, symbols, decode)
            if suffix in (".html", ".htm"):
                topic = "The code" if given.code else "Huffman's algorithm on"
                title = f"{topic} {_subject(name, given.text)}"
                reports.write_lines(page(title, as_html(lesson)), out, is_document=True)
            else:
                width = reports.WIDTH if out.is_file else reports.width()
                reports.write_lines(map(str.rstrip, as_lines(lesson, width)), out)
        inputs.hint(exercise)
        if lesson.failure:
            raise Refusal(lesson.failure.lower(), "--decode")

    return for_each(inputs.names, write)
