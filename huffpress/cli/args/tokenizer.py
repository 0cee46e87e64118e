"""Parting a command line into options and files, before Click gives them their meaning.

Click cannot read -19 as one option, nor look for -d among options that it does not know yet.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import click

Option = tuple[str, ...]  # its name, and then its value if it has one


class CommandLine(NamedTuple):
    options: list[Option]
    files: list[str]
    ncertain: int = 0  # so many of the last files came after "--"
    unfinished: bool = False  # the last option still lacks its value

    def joined(self) -> list[str]:
        """A command line that means the same."""
        words = [word for option in self.options for word in option]
        return words if self.unfinished else [*words, "--", *self.files]


def option_named(name: str, command: click.Command) -> click.Option | None:
    options = (param for param in command.params if isinstance(param, click.Option))
    return next((option for option in options if name in option.opts), None)


def level_of(name: str) -> int | None:
    """The 9 of -9."""
    return int(name[1:]) if re.fullmatch("-[1-9][0-9]{0,8}", name) else None


def _options_in(word: str, takes_value: Callable[[str], bool]) -> Iterator[Option]:
    """-c19T2 holds -c, -19, and -T with the value 2."""
    if word.startswith("--"):
        name, equals, value = word.partition("=")
        yield (name, value) if equals and takes_value(name) else (word,)
        return
    for part in re.finditer("[0-9]+|.", word[1:], re.DOTALL):
        name = "-" + part[0]
        rest = word[1 + part.end() :]
        if name == "--":  # by itself it would end the options
            raise click.NoSuchOption(word)
        if rest and takes_value(name):
            yield name, rest
            return
        yield (name,)


def split(arguments: Sequence[str], commands: Callable[[], Iterable[click.Command]]) -> CommandLine:
    """An option takes a value if it does in the first of the commands that has it."""

    def takes_value(name: str) -> bool:
        found = (option_named(name, command) for command in commands())
        option = None if level_of(name) else next(filter(None, found), None)
        return option is not None and not option.is_flag

    options: list[Option] = []
    files: list[str] = []
    remaining = iter(arguments)
    for word in remaining:
        if word == "--":
            certain = list(remaining)
            return CommandLine(options, files + certain, len(certain))
        if word == "-" or not word.startswith("-"):
            files.append(word)
            continue
        options += _options_in(word, takes_value)
        if len(options[-1]) == 1 and takes_value(options[-1][0]):
            options[-1] += tuple(islice(remaining, 1))
            if len(options[-1]) == 1:
                return CommandLine(options, files, unfinished=True)
    return CommandLine(options, files)
