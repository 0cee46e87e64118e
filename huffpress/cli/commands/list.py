import json
from collections import Counter

from huffpress.archive.parser import summarize
from huffpress.cli.args import options
from huffpress.cli.files.inputs import Input
from huffpress.cli.files.selection import Selection, has_suffix
from huffpress.cli.messages import for_each, percent, shown
from huffpress.cli.reports import print_text

ROW = "{:>15}  {:>15}  {:>7}  {:>6}  {:14}  {}"
HEADING = ROW.format("archive", "original", "ratio", "blocks", "methods", "file")


def _row(archive_size: int, size: int, methods: dict[str, int], name: str) -> str:
    sizes = f"{archive_size:,}", f"{size:,}", percent(archive_size, size)
    return ROW.format(*sizes, sum(methods.values()), ",".join(methods), name)


@options.command("list", "huffpress list *.huf", "huffpress list --json big.log.huf")
@options.files
@options.recursive
@options.suffix
@options.filelist
@options.quiet
@options.as_json
@options.bundled(options.FileOptions)
def command(given: options.FileOptions, as_json: bool) -> int:
    """Show the sizes, blocks and methods of each FILE.

    Only the headers are read and checked; 'test' checks the data.
    """
    given.check()
    inputs = Selection(given, has_suffix)
    guard = inputs.guard()
    sizes: list[tuple[int, int]] = []
    all_methods: Counter[str] = Counter()

    def describe(name: str) -> None:
        with Input(name) as archive:
            archive.refuse_terminal()
            size, methods = summarize(archive.source)
            archive_size = archive.source.position
        if as_json:
            fields = {
                "file": name,
                "bytes": size,
                "archive_bytes": archive_size,
                "ratio": archive_size / size if size else None,
                "blocks": sum(methods.values()),
                "methods": methods,
            }
            print_text(json.dumps(fields), guard)
            return
        row = _row(archive_size, size, methods, shown(name))
        print_text(row if sizes else f"{HEADING}\n{row}", guard)
        sizes.append((archive_size, size))
        all_methods.update(methods)

    status = for_each(inputs.names, describe) or inputs.status
    if len(sizes) > 1:
        archive_size, size = map(sum, zip(*sizes, strict=True))
        print_text(_row(archive_size, size, all_methods, "(total)"), guard)
    return status
