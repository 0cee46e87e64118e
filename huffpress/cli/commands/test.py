from huffpress.archive.reader import read_archive
from huffpress.cli.args import options
from huffpress.cli.files.inputs import Input, load_tree
from huffpress.cli.files.selection import Job, Selection, has_suffix
from huffpress.cli.files.workers import work_through
from huffpress.cli.messages import at_terminal, say, shown
from huffpress.methods import BLOCK_SIZE


@options.command("test", "huffpress test backups/*.huf")
@options.files
@options.recursive
@options.suffix
@options.filelist
@options.tree_to_read
@options.threads
@options.quiet
@options.verbose(help="Name each good file, also without a terminal.")
@options.bundled(options.FileOptions)
def command(given: options.FileOptions) -> int:
    """Check that each FILE is a whole archive.

    Decode every block and verify its checksum, writing nothing.
    """
    given.check()
    tree = load_tree(given.tree_file)

    def verify(job: Job, threads: int | None) -> tuple[int, int]:
        with Input(job.name, quiet=True) as archive:
            archive.refuse_terminal()
            bar = None if given.quiet else archive.bar()
            read_archive(archive.source, len, threads, tree=tree, progress=bar)
        if given.verbose or (at_terminal() and not given.quiet):
            say(f"{shown(job.name)}: ok")
        return archive.source.position, 0

    inputs = Selection(given, has_suffix)
    return work_through(inputs, verify, given, BLOCK_SIZE, lambda *_: "ok")
