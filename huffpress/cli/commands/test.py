import click

from huffpress.archive.reader import read_archive
from huffpress.cli import options
from huffpress.cli.inputs import Input, load_tree
from huffpress.cli.messages import at_terminal, for_each, say, shown


@click.command("test", epilog=options.examples("huffpress test backups/*.huf"))
@options.files
@options.tree_to_read
@options.threads
def command(files: tuple[str, ...], tree_file: str | None, threads: int | None) -> int:
    """Check that each FILE is a whole archive.

    Decode every block and verify its checksum, writing nothing.
    """
    tree = load_tree(tree_file)

    def verify(name: str) -> None:
        with Input(name) as archive:
            archive.refuse_terminal()
            read_archive(archive.source, len, threads, tree=tree)
        if at_terminal():
            say(f"{shown(name)}: ok")

    return for_each(files or ["-"], verify)
