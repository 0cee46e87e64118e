from huffpress.cli.args import options
from huffpress.cli.files.inputs import Input
from huffpress.cli.files.outputs import Output
from huffpress.cli.files.selection import Selection
from huffpress.cli.messages import Refusal, for_each
from huffpress.engine.counter import ByteCounter
from huffpress.huffman import tree_to_text
from huffpress.huffman.shared import train


@options.command(
    "train",
    "huffpress train samples/*.json -o json.tree",
    "huffpress compress --tree json.tree message.json",
)
@options.required_files
@options.output(required=True, metavar="TREE", help="Write the tree to this file.")
@options.force
@options.recursive
def command(files: tuple[str, ...], output: str, force: bool, recursive: bool) -> int:
    """Make a tree that short messages can share.

    It suits data like the FILEs, and codes every byte value. Keep it: archives
    made with it cannot be opened without it.
    """
    counter = ByteCounter()

    def count(name: str) -> None:
        with Input(name) as file:
            counter.add_all(file.source)

    inputs = Selection(options.FileOptions(files, recursive))
    if for_each(inputs.names, count) or inputs.status:
        return 1  # a tree from part of the samples is not the one that was asked for
    if not any(counter.counts):
        raise Refusal("is empty, so there is nothing to train on", files[0])
    with Output(output, inputs.guard(), force=force) as out:
        out.write(tree_to_text(train(counter.counts)).encode() + b"\n")
    return 0
