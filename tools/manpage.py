"""Print the manual page, made from the commands: python tools/manpage.py > docs/huffpress.1"""

import inspect
from collections.abc import Iterator

import click

import huffpress
from huffpress.cli.app import app
from huffpress.cli.commands import COMMANDS
from huffpress.cli.hufcat import hufcat

ENDING = """\
.SH ENVIRONMENT
.TP
.B HUFFPRESS_ENGINE
Force an engine: python, portable, avx2, avx512 or neon.
.TP
.B NO_COLOR
Print no colours.
.SH EXIT STATUS
0 done, 1 failed, 2 wrong usage."""


def roff(text: str) -> str:
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq")


def describe(context: click.Context) -> Iterator[str]:
    command = context.command
    yield f".B {context.command_path}"
    yield roff(" ".join(command.collect_usage_pieces(context)))
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        yield ".PP"
        yield from map(roff, paragraph.splitlines())
    for option in command.params:
        if isinstance(option, click.Option) and (record := option.get_help_record(context)):
            yield from (".TP", f"\\fB{roff(record[0])}\\fR", roff(record[1]))
    yield from (".PP", ".nf", *map(roff, (command.epilog or "").splitlines()[1:]), ".fi")


def manual() -> Iterator[str]:
    top = click.Context(app, info_name="huffpress")
    yield f'.TH HUFFPRESS 1 "" "huffpress {huffpress.__version__}" "User Commands"'
    yield from (
        ".SH NAME",
        "huffpress, hufcat \\- compress files with optimal Huffman codes",
        ".SH SYNOPSIS",
    )
    yield from describe(top)
    yield ".SH COMMANDS"
    for name in COMMANDS:
        yield f".SS {name}"
        yield from describe(click.Context(app.get_command(top, name), top, name))
    yield ".SH HUFCAT"
    yield from describe(click.Context(hufcat, info_name="hufcat"))
    yield ENDING


if __name__ == "__main__":
    print("\n".join(manual()))
