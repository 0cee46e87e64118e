import click

from huffpress.archive.writer import write_archive
from huffpress.cli.args import options
from huffpress.cli.args.levels import WithLevels, given_level
from huffpress.cli.files.batch import Batch, Transfer
from huffpress.cli.files.inputs import load_tree
from huffpress.cli.files.selection import lacks_suffix
from huffpress.cli.messages import Refusal
from huffpress.cli.system import memory
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import BEST, BY_NAME, setting_for
from huffpress.methods import Options


def _encoder(method: str | None, preset: str | None, tree_file: str | None) -> Encoder:
    if preset is not None and tree_file is not None:
        raise click.UsageError("give only one of --preset and --tree")
    shared = preset is not None or tree_file is not None
    level, number = given_level()
    setting = setting_for(number)
    chosen = shared or method not in (None, "auto", setting.name)
    if chosen and (setting is BEST or level == "--fast"):  # -1 to -8 give way to a method
        raise click.UsageError(f"{level} chooses the method itself")
    if not shared:
        return Encoder(setting_for(number, method) if chosen else setting)
    if method not in (None, "auto", "classic"):
        raise click.UsageError("--preset and --tree go with the classic method only")
    from huffpress.huffman.shared import preset as preset_tree

    tree = preset_tree(preset) if preset else load_tree(tree_file)
    return Encoder(BY_NAME["classic"], Options(tree, shared=True))


@options.command(
    "compress",
    "huffpress compress notes.txt",
    "huffpress compress --best -r logs --output-dir packed",
    "cat notes.txt | huffpress compress > notes.txt.huf",
    cls=WithLevels,
)
@options.file_options
@click.option(
    "--method", type=click.Choice(list(BY_NAME)), help="How to code the blocks (default: auto)."
)
@options.flag("--fast", expose_value=False, help="Fastest: Huffman coding alone. Also -1.")
@options.flag("--best", expose_value=False, help="Smallest, but far slower. Also -9.")
@options.preset(help="Use a built-in tree, for short messages.")
@options.tree(help="Use a tree made by 'train'.")
@options.flag("--rsyncable", help="Cut blocks by content, so that rsync finds them after an edit.")
def command(
    given: options.FileOptions, method: str | None, preset: str | None, rsyncable: bool
) -> int:
    """Compress each FILE to FILE.huf.

    With no FILE, or with -, read standard input and write standard output. Levels -2 to -5 are the
    default. Each of -6, -7 and -8 is smaller and slower, and as quick to decompress.
    """
    given.check()
    encoder = _encoder(method, preset, given.tree_file)
    if encoder.setting.sorts:
        memory.load_sorter()

    def convert(transfer: Transfer) -> str | None:
        file, output, threads, buffers, bar = transfer
        if not given.force and output.isatty():
            raise Refusal("will not write compressed data to a terminal; redirect it, or use -f")
        write_archive(file.source, output.write, encoder, threads, buffers, bar, rsyncable)
        grew = file.is_file and file.has_grown()
        return "grew while it was read; the archive holds what was read" if grew else None

    return Batch(given, lacks_suffix, convert).run(encoder.setting.piece_size)
