import click

from huffpress.analysis.trace import MESSAGE_SIZE, explain
from huffpress.cli import options, reports
from huffpress.cli.messages import for_each
from huffpress.cli.outputs import Guard
from huffpress.engine.counter import ByteCounter
from huffpress.huffman.build import byte_weights


@click.command(
    "explain",
    epilog=options.examples("huffpress explain --text caba", "huffpress explain notes.txt"),
)
@click.argument("file", required=False, type=options.PATH)
@options.text
def command(file: str | None, text: str | None) -> int:
    """Follow Huffman's algorithm on FILE, step by step."""

    def write(name: str) -> None:
        with reports.opened(name, text) as source:
            start = source.peek(0, MESSAGE_SIZE)
            weights = reports.not_empty(byte_weights(ByteCounter().add_all(source)))
        reports.print_text("\n".join(explain(weights, start)), Guard([file]))

    return for_each(reports.input_names(() if file is None else (file,), text), write)
