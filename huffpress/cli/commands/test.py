import click

from huffpress.archive.reader import read_archive
from huffpress.cli.args import options
from huffpress.cli.files.inputs import Input, load_tree
from huffpress.cli.files.selection import Selection, has_suffix
from huffpress.cli.messages import at_terminal, for_each, say, shown


@click.command("test", epilog=options.examples("huffpress test backups/*.huf"))
@options.files
@options.recursive
@options.tree_to_read
@options.threads
@options.quiet
@options.flag("-v", "--verbose", help="Name each good file, also without a terminal.")
def command(
    files: tuple[str, ...],
    recursive: bool,
    tree_file: str | None,
    threads: int | None,
    quiet: bool,
    verbose: bool,
) -> int:
    """Check that each FILE is a whole archive.

    Decode every block and verify its checksum, writing nothing.
    """
    options.check_loudness(quiet, verbose)
    tree = load_tree(tree_file)

    def verify(name: str) -> None:
        with Input(name, quiet=True) as archive:
            archive.refuse_terminal()
            bar = None if quiet else archive.bar()
            read_archive(archive.source, len, threads, tree=tree, progress=bar)
        if verbose or (at_terminal() and not quiet):
            say(f"{shown(name)}: ok")

    inputs = Selection(files, recursive, has_suffix)
    return for_each(inputs.names, verify) or inputs.status
