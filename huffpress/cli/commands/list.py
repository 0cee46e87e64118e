import json

import click

from huffpress.archive.parser import summarize
from huffpress.cli import options
from huffpress.cli.inputs import Input
from huffpress.cli.messages import for_each, percent, shown
from huffpress.cli.outputs import Guard
from huffpress.cli.reports import print_text

ROW = "{:>15}  {:>15}  {:>7}  {:>6}  {:14}  {}"


@click.command(
    "list", epilog=options.examples("huffpress list *.huf", "huffpress list --json big.log.huf")
)
@options.files
@options.as_json
def command(files: tuple[str, ...], as_json: bool) -> int:
    """Show the sizes, blocks and methods of each FILE.

    Only the headers are read and checked; 'test' checks the data.
    """
    guard = Guard(files)
    heading = [ROW.format("archive", "original", "ratio", "blocks", "methods", "file")]

    def describe(name: str) -> None:
        with Input(name) as archive:
            archive.refuse_terminal()
            archive_size, size, methods = summarize(archive.source)
        blocks = sum(methods.values())
        if as_json:
            ratio = archive_size / size if size else None
            fields = {
                "bytes": size,
                "archive_bytes": archive_size,
                "ratio": ratio,
                "blocks": blocks,
            }
            print_text(json.dumps({"file": name, **fields, "methods": methods}), guard)
            return
        sizes = f"{archive_size:,}", f"{size:,}", percent(archive_size, size)
        print_text(
            "\n".join([*heading, ROW.format(*sizes, blocks, ",".join(methods), shown(name))]), guard
        )
        heading.clear()

    return for_each(files or ["-"], describe)
