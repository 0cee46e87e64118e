"""The top-level command."""

import os
import stat
from typing import Any

import click

import huffpress
from huffpress import engine
from huffpress.cli.args import options
from huffpress.cli.commands import COMMANDS, load
from huffpress.cli.system.descriptors import is_terminal


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return load(cmd_name) if cmd_name in COMMANDS else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        first = args[1:2] if args[:1] == ["--"] else args[:1]
        named = first and first[0] in COMMANDS
        # With no words at all, a person at a terminal gets help, and a shell its completions.
        if not named and (args or not (ctx.resilient_parsing or is_terminal(0))):
            from huffpress.cli.args.gzip_style import spelled_out

            ctx.meta[options.NO_COMMAND] = True
            args = spelled_out(ctx, args, COMMANDS, load)
        return super().parse_args(ctx, args)

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[Any]:
        """Shells cannot offer words and files at once, so files come when no command fits."""
        items = super().shell_complete(ctx, incomplete)
        compress = load("compress")
        items += compress.shell_complete(click.Context(compress, help_option_names=[]), incomplete)
        return items or options.PATH.shell_complete(ctx, compress.params[0], incomplete)


@options.command(
    "huffpress",
    "huffpress notes.txt",
    "huffpress -d notes.txt.huf",
    "huffpress stats notes.txt",
    "tar -I huffpress -cf photos.tar.huf photos",
    cls=Commands,
    invoke_without_command=True,
    subcommand_metavar="[FILE]... | COMMAND [ARGS]...",
    context_settings={"help_option_names": ["-h", "--help"]},
)
@options.flag("-d", "--decompress", "--uncompress", expose_value=False, help="Do as 'decompress'.")
@options.flag("-t", "--test", expose_value=False, help="Do as 'test'.")
@options.flag("-l", "--list", expose_value=False, help="Do as 'list'.")
@options.flag("-V", "--version", help="Show the version and the engine in use.")
@click.pass_context
def app(context: click.Context, version: bool) -> int:
    """Compress files with exactly optimal Huffman codes.

    With no command, huffpress is used like gzip: it compresses each FILE, or
    standard input, unless -d, -t or -l is given. It then takes every option of
    the command that it stands for, such as -c, -f, -r, -v, --fast and --best.
    Inputs are kept.
    """
    if version:
        click.echo(f"huffpress {huffpress.__version__} ({engine.name()} engine)")
        return 0
    if context.invoked_subcommand:
        engine.name()  # refuse an impossible HUFFPRESS_ENGINE before touching a file
        return 0
    to_file = stat.S_ISREG(os.fstat(1).st_mode)  # where the help would pass for an archive
    click.echo(context.get_help(), err=to_file)
    return 2 if to_file else 0
