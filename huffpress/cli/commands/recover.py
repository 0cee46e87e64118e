from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile

import click

from huffpress.archive import recovery
from huffpress.cli.args import options
from huffpress.cli.files.inputs import Input, load_tree
from huffpress.cli.files.outputs import Guard, Output
from huffpress.cli.messages import FAILURES, at_terminal, report, say, shown
from huffpress.engine.counter import read_all
from huffpress.errors import NotAnArchiveError
from huffpress.runtime.sources import Source, StreamSource


@contextmanager
def _seekable(source: Source) -> Iterator[Source]:
    """The source itself or, for a pipe, a temporary copy."""
    if source.seekable:
        yield source
        return
    with TemporaryFile() as copy:
        copy.writelines(read_all(source))
        copy.seek(0)
        yield StreamSource(copy)


@options.command("recover", "huffpress recover damaged.tar.huf -o rescued.tar")
@click.argument("file", type=options.PATH)
@options.output(required=True)
@options.force
@options.tree_to_read
@options.max_size
def command(
    file: str, output: str, force: bool, tree_file: str | None, max_size: int | None
) -> int:
    """Save what a damaged archive still holds.

    Every intact block goes to its right place. Lost ranges are filled with
    zeros and listed, and then the exit status is 1.
    """
    tree = load_tree(tree_file)
    try:
        with Input(file) as archive:
            archive.refuse_terminal()
            # Damaged or not, the data is as private as its archive.
            like = archive.status if archive.is_file else None
            with (
                Output(output, Guard([file, tree_file]), force=force, like=like) as out,
                _seekable(archive.source) as source,
            ):
                out.allow_holes()
                is_shown = out.may_reach_screen()
                if is_shown:
                    archive.hide_bar()
                losses = recovery.recover(source, out.write, tree, max_size)
    except NotAnArchiveError as error:
        say(f"{shown(file)}: {error}")  # without the usual advice, which is to try this command
        return 1
    except FAILURES as error:
        report(error, file)
        return 1
    for start, end in losses:
        if end is None:
            say(f"{shown(file)}: an unknown number of bytes may be lost at {start}")
        else:
            say(f"{shown(file)}: lost bytes {start}:{end}, filled with {end - start:,} zeros")
    if not losses and at_terminal() and not is_shown:
        say(f"{shown(file)}: nothing was lost")
    return 1 if losses else 0
