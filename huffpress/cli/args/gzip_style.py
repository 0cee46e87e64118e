"""The form without a command, as gzip has it: `huffpress -dc f` is `huffpress decompress -c f`."""

import os
from collections.abc import Iterator

import click

from huffpress.cli.args.tokenizer import Words, level_of, option_named, split
from huffpress.cli.args.wildcards import expanded
from huffpress.cli.commands import COMMANDS, load

MODES = {
    "-d": "decompress",
    "--decompress": "decompress",
    "-t": "test",
    "--test": "test",
    "-l": "list",
    "--list": "list",
}
ABOUT_US = "-h", "--help", "-V", "--version"
# These say where output goes, so a command that lacks them must not pass over them.
NEVER_IGNORED = "-o", "--output", "--output-dir", "--rm"


def spelled_out(context: click.Context, arguments: list[str]) -> list[str]:
    """The same command line, with the name of its command first."""

    def commands() -> Iterator[click.Command]:
        yield context.command
        yield from map(load, ("compress", "decompress"))  # these have every option with a value

    words = split(arguments, commands)
    flags = [option[0] for option in words.options]
    if about_us := [flag for flag in flags if flag in ABOUT_US]:
        return about_us
    name = _command_for(context, flags)
    if words.files and not context.resilient_parsing:
        _check_first_word(context, words)
    options = [option for option in words.options if option[0] not in MODES]
    if name != "compress":
        # tar -I 'huffpress --best' extracts by adding -d.
        ignored = [option for option in options if _is_ignored(option[0], name)]
        options = [option for option in options if option not in ignored]
        if ignored and not context.resilient_parsing:  # a wrong value may be a misplaced file
            check = Words(ignored, [], unfinished=True).joined()
            load("compress").make_context("compress", check, context)
    return [name, *words._replace(options=options).joined()]


def _command_for(context: click.Context, flags: list[str]) -> str:
    modes = {MODES[flag] for flag in flags if flag in MODES}
    if {"test", "list"} <= modes and not context.resilient_parsing:
        context.fail("give only one of -t and -l")
    return next((name for name in ("list", "test", "decompress") if name in modes), "compress")


def _is_ignored(flag: str, name: str) -> bool:
    """Is this an option of compress that the command of this name has no use for?"""
    if flag in NEVER_IGNORED or option_named(flag, load(name)):
        return False
    return bool(level_of(flag) or option_named(flag, load("compress")))


def _check_first_word(context: click.Context, words: Words) -> None:
    """A mistyped command must not be taken for a file, with work done on the files after it."""
    first = words.files[0]
    if first in COMMANDS and words.ncertain < len(words.files):
        context.fail(f"put the options after '{first}', or write a file of that name as ./{first}")
    try:
        if first != "-":
            os.lstat(expanded(first)[0])
    except PermissionError:
        pass  # it may well be a file, and opening it will say what is wrong
    except OSError:
        context.fail(f"no command or file '{first}'; the commands are {', '.join(COMMANDS)}")
