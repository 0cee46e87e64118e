"""The command hufcat."""

import click

import huffpress
from huffpress import engine
from huffpress.archive.reader import read_archive
from huffpress.cli.args import options
from huffpress.cli.files.inputs import Input, load_tree
from huffpress.cli.files.other_formats import decoded, readable_format
from huffpress.cli.files.outputs import Guard, Output
from huffpress.cli.files.pass_through import copy, is_plain
from huffpress.cli.messages import for_each


@options.command(
    "hufcat",
    "hufcat app.log* | grep ERROR",
    "rg --pre hufcat ERROR logs",
    "LESSOPEN='|hufcat %s' less app.log.1.huf",
    context_settings={"help_option_names": ["-h", "--help"]},
)
@options.files
@options.flag("-f", "--force", help="Allow input from a terminal.")
@options.tree_to_read
@click.version_option(huffpress.__version__, "-V", "--version", message="%(prog)s %(version)s")
def hufcat(files: tuple[str, ...], force: bool, tree_file: str | None) -> int:
    """Print the contents of each FILE, compressed or not.

    Archives of huffpress, gzip, bzip2, xz and zstd are known by their first bytes. Any other input
    is copied as it is. With no FILE, or with -, read standard input. zstd needs Python 3.14 or the
    package backports.zstd.
    """
    names = files or ("-",)
    guard = Guard([*names, tree_file])
    tree = load_tree(tree_file)

    def show(name: str) -> None:
        with Input(name, quiet=True) as file, Output("-", guard) as output:
            if not force:
                file.refuse_terminal("name a file, or use -f")
            if not is_plain(file.source):
                read_archive(file.source, output.write, None, tree=tree)
            elif other := readable_format(file.source):
                for data in decoded(file.source, other):
                    output.write(data)
            else:
                copy(file.source, output.write, engine.buffers())

    return for_each(names, show)
