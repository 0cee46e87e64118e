from functools import partial

import click

from huffpress.archive.reader import read_archive
from huffpress.cli.args import options
from huffpress.cli.files.batch import Batch, Transfer
from huffpress.cli.files.inputs import load_tree
from huffpress.cli.files.pass_through import Span, copy, is_plain, warn_of_other_format
from huffpress.cli.files.selection import any_name, has_suffix
from huffpress.methods import BLOCK_SIZE


def _parse_range(text: str) -> Span:
    first, colon, last = text.partition(":")
    if not colon:
        raise click.BadParameter(f"{text!r} is not START:END, such as 1M:2M or 4096:")
    start = options.parse_size(first) if first else 0
    end = options.parse_size(last) if last else None
    if end is not None and end < start:
        raise click.BadParameter(f"{text!r} ends before it starts")
    return start, end


@options.command(
    "decompress",
    "huffpress decompress notes.txt.huf",
    "huffpress decompress -c --range 1M:2M big.log.huf | less",
    "huffpress decompress -r --rm logs",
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
@options.flag("--pass-through", help="Like -c, and copy input that is no archive as it is.")
def command(
    given: options.FileOptions, span: Span | None, max_size: int | None, pass_through: bool
) -> int:
    """Restore each FILE.huf to FILE.

    With no FILE, or with -, read standard input and write standard output. To read gzip,
    bzip2, xz and zstd files as well, use hufcat.
    """
    if pass_through:
        if given.output not in (None, "-") or given.output_dir is not None:
            raise click.UsageError("--pass-through writes to standard output only")
        given = given._replace(output=None, stdout=True)
    given.check()
    if span and given.rm:
        raise click.UsageError("--rm with --range would lose the rest of the data")
    named = given.files or given.filelist
    if span and given.force and named and not (given.output or given.stdout):
        raise click.UsageError("-f with --range could replace a whole file by a part; add -o or -c")
    tree = load_tree(given.tree_file)
    start, end = span or (0, None)
    read = partial(read_archive, tree=tree, max_size=max_size, start=start, end=end)

    def convert(transfer: Transfer) -> None:
        file, output, threads, buffers, bar = transfer
        if not given.force:
            file.refuse_terminal("name an archive, or use -f")
        output.allow_holes()
        if pass_through and is_plain(file.source):
            if not given.quiet:
                warn_of_other_format(file.source, file.name)
            copy(file.source, output.write, buffers, (start, end), max_size)
        else:
            size = file.status.st_size if file.is_file else 0
            read(file.source, output.write, threads, size, buffers=buffers, progress=bar)

    return Batch(given, any_name if pass_through else has_suffix, convert).run(BLOCK_SIZE)
