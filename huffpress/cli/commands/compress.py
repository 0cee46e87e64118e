from typing import Any

import click

from huffpress.archive.writer import write_archive
from huffpress.cli import options
from huffpress.cli.batch import Batch
from huffpress.cli.inputs import load_tree
from huffpress.methods.choice import SETTINGS, Encoder


def _encoder(method: str | None, best: bool, preset: str | None, tree_file: str | None) -> Encoder:
    if preset is not None and tree_file is not None:
        raise click.UsageError("give only one of --preset and --tree")
    shared = preset is not None or tree_file is not None
    if best and (shared or method not in (None, "auto", "best")):
        raise click.UsageError("--best (or -6 to -9) chooses the method itself")
    if not shared:
        return Encoder("best" if best else method or "auto")
    if method not in (None, "auto", "classic"):
        raise click.UsageError("--preset and --tree go with the classic method only")
    from huffpress.huffman.shared import preset as preset_tree

    return Encoder("classic", preset_tree(preset) if preset else load_tree(tree_file), shared=True)


@click.command(
    "compress",
    epilog=options.examples(
        "huffpress compress notes.txt",
        "huffpress compress --best -r logs --output-dir packed",
        "cat notes.txt | huffpress compress > notes.txt.huf",
    ),
)
@options.file_options
@click.option(
    "--method", type=click.Choice(SETTINGS), help="How to code the blocks (default: auto)."
)
@options.best
@options.levels
@click.option(
    "--preset",
    type=click.Choice(["english", "french"]),
    help="Use a built-in tree, for short messages.",
)
@click.option(
    "--tree", "tree_file", type=options.PATH, metavar="FILE", help="Use a tree made by 'train'."
)
def command(
    files: tuple[str, ...],
    threads: int | None,
    method: str | None,
    best: bool,
    preset: str | None,
    tree_file: str | None,
    **file_options: Any,
) -> int:
    """Compress each FILE to FILE.huf.

    With no FILE, or with -, read standard input and write standard output.
    """
    batch = Batch(**file_options)
    encoder = _encoder(method, best or options.wants_best(), preset, tree_file)
    return batch.run(
        files,
        True,
        lambda source, write, buffers: write_archive(source, write, encoder, threads, buffers),
        tree_file,
    )
