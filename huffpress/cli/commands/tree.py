import os

import click

from huffpress.analysis.explain.as_html import page
from huffpress.analysis.tree_formats import as_dot, as_svg, as_text, as_transitions
from huffpress.cli import reports
from huffpress.cli.args import options
from huffpress.cli.files import exercises
from huffpress.cli.files.outputs import Output
from huffpress.cli.messages import for_each

FORMATS = {"text": as_text, "svg": as_svg, "dot": as_dot, "transitions": as_transitions}
FORMATS["html"] = as_svg  # in a page
SUFFIXES = {".svg": "svg", ".dot": "dot", ".gv": "dot", ".html": "html", ".htm": "html"}


@options.command(
    "tree",
    "huffpress tree --text bonneannee",
    "huffpress tree --weights --text 'a=5 b=9 c=12' -o tree.svg",
    "huffpress tree --preset french",
    "huffpress tree --format dot notes.txt | dot -Tpng > tree.png",
)
@click.argument("file", required=False, type=options.PATH)
@click.option(
    "--format",
    "style",
    type=click.Choice(list(FORMATS)),
    help="Default: svg, html or dot if OUT ends so, else text.",
)
@exercises.drawing_options
def command(given: exercises.InputOptions, file: str | None, style: str | None) -> int:
    """Draw the Huffman tree of FILE."""
    suffix = os.path.splitext(given.output)[1].lower()
    if not style and suffix in options.IMAGE_SUFFIXES:
        raise click.UsageError(f"cannot draw {suffix}; use .svg, or --format dot with Graphviz")
    style = style or SUFFIXES.get(suffix, "text")
    inputs = exercises.Inputs(() if file is None else (file,), given)

    def write(name: str) -> None:
        with Output(given.output, inputs.guard, force=given.force) as out:
            exercise = inputs.read(name)
            drawing = [FORMATS[style](exercise.tree, exercise.notation)]
            lines = page("Huffman tree", drawing) if style == "html" else drawing
            reports.write_lines(lines, out, is_document=style != "text")
        inputs.hint(exercise)

    return for_each(inputs.names, write)
