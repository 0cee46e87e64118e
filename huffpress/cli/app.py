"""The top-level command, which is also the bare filter."""

import os
import stat
from importlib import import_module
from typing import Any

import click

import huffpress
from huffpress import engine
from huffpress.cli import options

COMMANDS = "compress", "decompress", "stats", "tree", "explain", "train", "test", "list", "recover"


def _load(name: str) -> click.Command:
    command: click.Command = import_module(f"huffpress.cli.commands.{name}").command
    return command


class Commands(click.Group):
    """Imports only the command that runs: start-up time is part of speed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            return _load(cmd_name)
        if ctx.resilient_parsing:  # the shell is asking for completions
            return None
        verb = "decompress" if ctx.params.get("decompress") else "compress"
        if os.path.lexists(cmd_name):
            ctx.fail(f"a file needs a command, as in 'huffpress {verb} {cmd_name}'")
        ctx.fail(f"no command '{cmd_name}'; choose from {', '.join(COMMANDS)}")


def _print_version(context: click.Context, _option: click.Parameter, given: bool) -> None:
    if given and not context.resilient_parsing:
        click.echo(f"huffpress {huffpress.__version__} ({engine.name()} engine)")
        context.exit()


@click.group(
    "huffpress",
    cls=Commands,
    invoke_without_command=True,
    subcommand_metavar="[COMMAND [ARGS]...]",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=options.examples(
        "huffpress compress notes.txt",
        "huffpress decompress notes.txt.huf",
        "tar -I huffpress -cf photos.tar.huf photos",
    ),
)
@click.option("-d", "--decompress", is_flag=True, help="As a filter: decompress.")
@click.option("-c", "--stdout", is_flag=True, help="Accepted; a filter always writes there.")
@click.option("-f", "--force", is_flag=True, help="Allow compressed data at a terminal.")
@click.option("-q", "--quiet", is_flag=True, help="Print errors only.")
@options.best
@options.levels
@options.threads
@click.option(
    "-V",
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and the engine in use.",
)
@click.pass_context
def app(context: click.Context, /, decompress: bool, best: bool, **shared: Any) -> Any:
    """Compress files with exactly optimal Huffman codes.

    With no command, huffpress is a filter from standard input to standard output.
    """
    has_options = decompress or best or any(shared.values()) or "level" in context.meta
    if context.invoked_subcommand:
        if has_options:
            context.fail(f"put the options after '{context.invoked_subcommand}'")
        engine.name()  # refuse an impossible HUFFPRESS_ENGINE before touching a file
        return None
    if not has_options and os.isatty(0):
        to_file = stat.S_ISREG(os.fstat(1).st_mode)  # where it would pass for an archive
        click.echo(context.get_help(), err=to_file)
        return 2 if to_file else 0
    if decompress:
        return context.invoke(_load("decompress"), files=(), **shared)
    return context.invoke(_load("compress"), files=(), best=best, **shared)
