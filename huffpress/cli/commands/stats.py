import json
from dataclasses import asdict

import click

from huffpress.analysis.statistics import Statistics, measure
from huffpress.cli import options, reports
from huffpress.cli.inputs import load_tree
from huffpress.cli.messages import for_each, percent, shown
from huffpress.cli.outputs import Guard
from huffpress.huffman.labels import label

DEFAULT_TOP = 20
BAR_WIDTH = 20


def _summary(stats: Statistics) -> str:
    def size(nbytes: int) -> str:
        return f"{nbytes:,} bytes" + (f" ({percent(nbytes, stats.bytes)})" if stats.bytes else "")

    lines = {
        "size": f"{stats.bytes:,} bytes",
        "distinct symbols": f"{stats.symbols}",
        "entropy": f"{stats.entropy:.4f} bits per byte",
        "optimal code": f"{stats.huffman_bits:,} bits, {size(-(-stats.huffman_bits // 8))}",
        "efficiency": f"{stats.efficiency:.2%}",
        "code length": f"mean {stats.mean_length:.4f}, "
        f"standard deviation {stats.stdev_length:.4f}, maximum {stats.max_length}",
        "fixed-length code": f"{stats.fixed_bits:,} bits, {size(-(-stats.fixed_bits // 8))}",
        "this archive" if stats.is_archive else "archive": size(stats.archive_bytes),
    }
    return "\n".join(f"  {name:19}{value}" for name, value in lines.items())


def _print_table(name: str, stats: Statistics, top: int, guard: Guard) -> None:
    from rich.table import Table
    from rich.text import Text

    title = shown(name) + (" (the archive's contents)" if stats.is_archive else "")
    parts: list[object] = [Text(title, style="bold", overflow="fold"), _summary(stats)]
    table = Table(box=None, padding=(0, 0, 0, 2))
    table.add_column("symbol", overflow="fold")
    table.add_column("count", justify="right", overflow="fold")
    table.add_column("share", justify="right", overflow="fold")
    table.add_column("code word", style="yellow", overflow="fold")
    table.add_column(style="cyan", overflow="crop", no_wrap=True)
    block = "\N{FULL BLOCK}" if reports.shows_unicode() else "#"
    rows = list(stats.counts.items())[: top or None]
    for byte, count in rows:
        bar = block * round(BAR_WIDTH * count / rows[0][1])
        word = stats.codes[byte] or "(empty)"
        table.add_row(label(byte), f"{count:,}", f"{count / stats.bytes:.2%}", word, bar)
    if rows:
        parts += "", table
    if len(rows) < stats.symbols:
        parts.append(f"  and {stats.symbols - len(rows)} more; --top 0 shows all")
    reports.print_rich(*parts, guard=guard)


@click.command(
    "stats",
    epilog=options.examples(
        "huffpress stats notes.txt",
        "huffpress stats --text bonneannee",
        "huffpress stats --json *.csv",
    ),
)
@options.files
@options.as_json
@click.option(
    "--top",
    type=options.parse_count,
    default=DEFAULT_TOP,
    metavar="N",
    help=f"Rows in the table (default: {DEFAULT_TOP}; 0: all).",
)
@options.text
@click.option("--raw", is_flag=True, help="Describe an archive's own bytes, not its contents.")
@options.tree_to_read
def command(
    files: tuple[str, ...],
    as_json: bool,
    top: int,
    text: str | None,
    raw: bool,
    tree_file: str | None,
) -> int:
    """Show how well each FILE compresses, and its code."""
    names, tree, guard = reports.input_names(files, text), load_tree(tree_file), Guard(files)
    printed = False

    def describe(name: str) -> None:
        nonlocal printed
        with reports.opened(name, text) as source:
            stats = measure(source, raw or text is not None, tree)
        if as_json:
            reports.print_text(
                json.dumps({"file": name if text is None else None, **asdict(stats)}), guard
            )
            return
        if printed:
            reports.print_text("", guard)
        _print_table(name, stats, top, guard)
        printed = True

    return for_each(names, describe)
