from typing import Any

import click

from huffpress.archive.reader import read_archive
from huffpress.archive.writer import Write
from huffpress.cli.args import options
from huffpress.cli.files import pass_through as plain
from huffpress.cli.files.batch import Batch
from huffpress.cli.files.inputs import load_tree
from huffpress.cli.files.selection import has_suffix
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.streams import Progress, Source


def _parse_range(text: str) -> tuple[int, int | None]:
    first, colon, last = text.partition(":")
    if not colon:
        raise click.BadParameter(f"{text!r} is not START:END, such as 1M:2M or 4096:")
    start, end = options.parse_size(first or "0"), options.parse_size(last) if last else None
    if end is not None and end < start:
        raise click.BadParameter(f"{text!r} ends before it starts")
    return start, end


def _to_standard_output(file_options: dict[str, Any]) -> None:
    if file_options["output"] not in (None, "-") or file_options["output_dir"] is not None:
        raise click.UsageError("--pass-through writes to standard output only")
    file_options.update(output=None, stdout=True)


@click.command(
    "decompress",
    epilog=options.examples(
        "huffpress decompress notes.txt.huf",
        "huffpress decompress -c --range 1M:2M big.log.huf | less",
        "huffpress decompress --pass-through app.log* | grep ERROR",
    ),
)
@options.file_options
@options.tree_to_read
@click.option(
    "--range",
    "span",
    type=_parse_range,
    metavar="START:END",
    help="Only these bytes, from 0, END excluded; either may be left out.",
)
@options.max_size
@click.option(
    "--pass-through", is_flag=True, help="Like -c, and copy input that is no archive as it is."
)
def command(
    files: tuple[str, ...],
    threads: int | None,
    tree_file: str | None,
    span: tuple[int, int | None] | None,
    max_size: int | None,
    pass_through: bool,
    **file_options: Any,
) -> int:
    """Restore each FILE.huf to FILE.

    With no FILE, or with -, read standard input and write standard output.
    """
    if pass_through:
        _to_standard_output(file_options)
    batch = Batch(**file_options)
    if span and file_options["rm"]:
        raise click.UsageError("--rm with --range would lose the rest of the data")
    if (
        span
        and file_options["force"]
        and files
        and not (file_options["output"] or file_options["stdout"])
    ):
        raise click.UsageError("-f with --range could replace a whole file by a part; add -o or -c")
    tree, (start, end) = load_tree(tree_file), span or (0, None)

    def convert(source: Source, write: Write, buffers: Buffers, bar: Progress | None) -> None:
        if pass_through and plain.is_plain(source):
            plain.copy(source, write, buffers, start, end, max_size)
            return
        read_archive(
            source,
            write,
            threads,
            tree=tree,
            max_size=max_size,
            start=start,
            end=end,
            buffers=buffers,
            progress=bar,
        )

    return batch.run(
        files, False, convert, lambda name: pass_through or has_suffix(name), tree_file
    )
