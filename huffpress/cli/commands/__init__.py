"""One module per command. Each has a `command`, which returns the exit status."""

from importlib import import_module

import click

COMMANDS = (
    "compress",
    "decompress",
    "stats",
    "tree",
    "explain",
    "train",
    "test",
    "list",
    "recover",
    "help",
)


def load(name: str) -> click.Command:
    """Import only the command that runs: start-up time is part of speed."""
    command: click.Command = import_module(f"{__name__}.{name}").command
    return command
