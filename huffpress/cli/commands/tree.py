import os

import click

from huffpress.analysis.drawing import as_dot, as_text
from huffpress.cli import options, reports
from huffpress.cli.messages import for_each
from huffpress.cli.outputs import Guard, Output
from huffpress.engine.counter import ByteCounter
from huffpress.huffman import build_tree, tree_to_text
from huffpress.huffman.build import byte_weights
from huffpress.huffman.svg import as_svg

FORMATS = {"text": as_text, "svg": as_svg, "dot": as_dot, "transitions": tree_to_text}
SUFFIXES = {".svg": "svg", ".dot": "dot", ".gv": "dot"}


@click.command(
    "tree",
    epilog=options.examples(
        "huffpress tree --text bonneannee",
        "huffpress tree notes.txt -o tree.svg",
        "huffpress tree --format dot notes.txt | dot -Tpng > tree.png",
    ),
)
@click.argument("file", required=False, type=options.PATH)
@click.option(
    "--format",
    "style",
    type=click.Choice(list(FORMATS)),
    help="Default: svg or dot if OUT ends so, else text.",
)
@options.text
@click.option(
    "-o", "--output", type=options.PATH, default="-", metavar="OUT", help="Write to this file."
)
@options.force
def command(file: str | None, style: str | None, text: str | None, output: str, force: bool) -> int:
    """Draw the Huffman tree of FILE."""
    names = reports.input_names(() if file is None else (file,), text)
    suffix = os.path.splitext(output)[1].lower()
    if not style and suffix in (".png", ".jpg", ".jpeg", ".gif", ".pdf"):
        raise click.UsageError(f"cannot draw {suffix}; use .svg, or --format dot with Graphviz")
    draw = FORMATS[style or SUFFIXES.get(suffix, "text")]

    def write(name: str) -> None:
        guard = Guard(names if text is None else ())
        with reports.opened(name, text) as source, Output(output, guard, force=force) as out:
            weights = reports.not_empty(byte_weights(ByteCounter().add_all(source)))
            out.write(draw(build_tree(weights)).encode() + b"\n")

    return for_each(names, write)
