"""The form without a command, as gzip has it: `huffpress -dc f` is `huffpress decompress -c f`."""

import os
from collections.abc import Callable, Sequence
from itertools import chain

import click

from huffpress.cli.args.options import expanded
from huffpress.cli.args.tokenizer import CommandLine, level_of, option_named, split

Load = Callable[[str], click.Command]
MODES = {  # the command for each flag; of those given, the first here counts
    "-l": "list",
    "--list": "list",
    "-t": "test",
    "--test": "test",
    "-d": "decompress",
    "--decompress": "decompress",
    "--uncompress": "decompress",
}
HELP_AND_VERSION = "-h", "--help", "-V", "--version"
# These say where data comes from or goes, so a command that lacks them must not pass over them.
NEVER_IGNORED = "-o", "--output", "--output-dir", "--rm", "--filelist"


def spelled_out(
    context: click.Context, arguments: list[str], names: Sequence[str], load: Load
) -> list[str]:
    """The same command line, with the name of its command first."""
    # compress and decompress have every option with a value.
    line = split(arguments, lambda: chain([context.command], map(load, ("compress", "decompress"))))
    flags = [option[0] for option in line.options]
    if questions := [flag for flag in flags if flag in HELP_AND_VERSION]:
        return questions[:1]
    modes = {MODES[flag] for flag in flags if flag in MODES}
    if {"test", "list"} <= modes and not context.resilient_parsing:
        context.fail("give only one of -t and -l")
    name = next((name for name in MODES.values() if name in modes), "compress")
    options = [option for option in line.options if option[0] not in MODES]
    if name != "compress":
        # tar -I 'huffpress --best' extracts by adding -d.
        ignored = [option for option in options if _is_ignored(option[0], name, load)]
        options = [option for option in options if option not in ignored]
        if ignored and not context.resilient_parsing:  # a wrong value may be a misplaced file
            check = CommandLine(ignored, [], unfinished=True).joined()
            load("compress").make_context("compress", check, context)
    if line.files and not context.resilient_parsing:
        known = all(level_of(flag) or option_named(flag, load(name)) for flag, *_ in options)
        if known or line.files[0] in names:  # or else the file may be an unknown option's value
            _check_first_word(context, line, names, name)
    return [name, *line._replace(options=options).joined()]


def _is_ignored(flag: str, name: str, load: Load) -> bool:
    """Is this an option of compress that the command of this name has no use for?"""
    if flag in NEVER_IGNORED or option_named(flag, load(name)):
        return False
    return bool(level_of(flag) or option_named(flag, load("compress")))


def _check_first_word(
    context: click.Context, line: CommandLine, names: Sequence[str], name: str
) -> None:
    """A mistyped command must not be taken for a file, with the files after it compressed.

    With -d, -t or -l the command is known, so a missing file does not hold up the others.
    """
    first = line.files[0]
    if first in names and line.ncertain < len(line.files):
        context.fail(f"put the options after '{first}', or write a file of that name as ./{first}")
    has_other_files = len(line.files) > 1 or any(flag == "--filelist" for flag, *_ in line.options)
    if name != "compress" and has_other_files:
        return
    try:
        if first != "-":
            os.lstat(expanded(first)[0])
    except PermissionError:
        pass  # it may well be a file, and opening it will say what is wrong
    except OSError:
        context.fail(f"no command or file '{first}'; the commands are {', '.join(names)}")
