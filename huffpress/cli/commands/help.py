import click

from huffpress.cli.args import options
from huffpress.cli.commands import COMMANDS, load


@options.command("help", "huffpress help compress")
@click.argument("name", required=False, type=click.Choice(COMMANDS), metavar="[COMMAND]")
@click.pass_context
def command(context: click.Context, name: str | None) -> int:
    """Show the help of huffpress, or of a COMMAND."""
    top = context.find_root()
    click.echo((click.Context(load(name), top, name) if name else top).get_help())
    return 0
