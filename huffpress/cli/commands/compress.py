import click

from huffpress.archive.writer import write_archive
from huffpress.cli.args import options
from huffpress.cli.args.levels import WithLevels, given_level
from huffpress.cli.files.batch import Batch, Transfer
from huffpress.cli.files.inputs import Input, is_stream_name, load_tree
from huffpress.cli.files.selection import lacks_suffix, unpacked_name
from huffpress.cli.messages import Refusal
from huffpress.cli.system import memory
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import BEST, BY_NAME, setting_for
from huffpress.methods import Options
from huffpress.runtime.sources import Progress, Source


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


def _contents(file: Input, bar: Progress | None) -> tuple[Source, Progress | None]:
    """What --recompress compresses of a file, and what moves its bar.

    A file is unpacked only if its name loses a suffix. So x.svgz comes back as it was.
    """
    from huffpress.cli.files.other_formats import decoded_source, readable_format

    other = readable_format(file.source)
    has_other_suffix = unpacked_name(file.name) is not None
    if has_other_suffix and not other:
        cause = "does not begin as gzip, bzip2, xz or zstd data"
        raise Refusal(f"{cause}; to compress it as it is, leave out --recompress")
    if not other or not (has_other_suffix or is_stream_name(file.name)):
        return file.source, bar
    progress = (lambda _: bar(file.source.position)) if bar else None
    return decoded_source(file.source, other), progress


@options.command(
    "compress",
    "huffpress compress notes.txt",
    "huffpress compress --best -r logs --output-dir packed",
    "huffpress compress -r --rm --recompress logs",
    "cat notes.txt | huffpress compress > notes.txt.huf",
    cls=WithLevels,
)
@options.file_options
@options.flag("--recompress", help="Turn x.gz, x.bz2, x.xz and x.zst into x.huf.")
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

    With no FILE, or with -, read standard input and write standard output.

    Level -1 is Huffman coding alone, and -2 adds LZ77. Levels -3 to -5, the default, also look for
    tables, logs and arrays of numbers. Each of -6 to -9 is smaller and slower. Only -1
    and -2 are sure to open in huffpress 1.2.0.
    """
    given.check()
    encoder = _encoder(method, preset, given.tree_file)
    if encoder.setting.sorts:
        memory.load_sorter()

    def convert(transfer: Transfer) -> str | None:
        file, output, threads, buffers, bar = transfer
        if not given.force and output.isatty():
            raise Refusal("will not write compressed data to a terminal; redirect it, or use -f")
        source, progress = _contents(file, bar) if given.recompress else (file.source, bar)
        write_archive(source, output.write, encoder, threads, buffers, progress, rsyncable)
        grew = file.is_file and file.has_grown()
        return "grew while it was read; the archive holds what was read" if grew else None

    return Batch(given, lacks_suffix, convert).run(encoder.setting.piece_size)
