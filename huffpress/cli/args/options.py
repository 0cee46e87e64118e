"""Options that several commands share, and the types of their values."""

import os
import re
import sys
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, NamedTuple

import click

Command = Callable[..., int]
Decorator = Callable[[Command], Command]
NO_COMMAND = "huffpress.no_command"  # in the context's meta, if the user named no command
SUFFIX = ".huf"
PRESETS = "english", "french"  # importing the presets for their names would slow every start
IMAGE_SUFFIXES = ".png", ".jpg", ".jpeg", ".gif", ".pdf"  # which no command writes
UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}


def expanded(name: str) -> list[str]:
    """Expand wildcards on Windows, whose shells do not. A name that exists stays as it is.

    As in Windows' own commands, only * and ? are special: "[1].txt" never means 1.txt.
    """
    if sys.platform != "win32" or os.path.lexists(name):
        return [name]
    from glob import glob

    pattern = os.path.expanduser(name).replace("[", "[[]")
    matches = sorted(glob(pattern, recursive=True))
    return [os.path.join(".", match) if match == "-" else match for match in matches] or [name]


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if isinstance(param, click.Argument) and param.nargs == 1:
            first, *others = expanded(value)
            if others:
                self.fail(f"{value!r} matches {1 + len(others)} files; name one", param, ctx)
            return first
        return value


PATH = _Path(allow_dash=True)  # shells complete it; opening does the checking


def _all_expanded(_context: object, _argument: object, names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(match for name in names for match in expanded(name))


def bundled(kind: Any, *options: Decorator) -> Decorator:
    """Add any options. The command gets all values that `kind` has a field for as one `kind`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def call(**values: object) -> int:
            bundle = kind(**{name: values.pop(name) for name in kind._fields if name in values})
            return command(bundle, **values)

        decorated: Command = call
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def command(name: str, *examples: str, **settings: Any) -> Callable[..., click.Command]:
    """A command whose help ends with examples. Click rewraps no paragraph that begins with \\b."""
    epilog = "\n".join(["\b", "Examples:", *("  " + line for line in examples)])
    return click.command(name, epilog=epilog, **settings)


def parse_size(text: str) -> int:
    """Read 4096, 4K, 4KB or 4KiB. All units are powers of 1024, as for xz and zstd."""
    pattern = r"([0-9]{1,20}) ?(?:([KMGT])i?)?B?"
    match = re.fullmatch(pattern, text.strip(), re.IGNORECASE | re.ASCII)
    if not match:
        raise click.BadParameter(f"{text!r} is not a size such as 4096, 64K, 10M or 2G")
    number, unit = match.groups("")
    return int(number) * UNITS[unit.upper()]


def parse_count(text: str | int) -> int:
    if not re.fullmatch("[0-9]{1,9}", str(text)):
        raise click.BadParameter(f"{text!r} is not a whole number of 0 or more")
    return int(text)


flag = partial(click.option, is_flag=True)
count = partial(click.option, type=parse_count, metavar="N")
_files = partial(click.argument, "files", nargs=-1, type=PATH, callback=_all_expanded)
files = _files(metavar="[FILE]...")
required_files = _files(metavar="FILE...", required=True)
output = partial(
    click.option, "-o", "--output", type=PATH, metavar="OUT", help="Write to this file."
)
preset = partial(click.option, "--preset", type=click.Choice(PRESETS))
tree = partial(click.option, "--tree", "tree_file", type=PATH, metavar="FILE")
tree_to_read = tree(help="The tree file that the archive was made with.")
force = flag("-f", "--force", help="Replace an existing output.")
recursive = flag("-r", "--recursive", help="Go through folders, following no links.")
quiet = flag("-q", "--quiet", "verbosity", flag_value="quiet", help="Print errors only.")
verbose = partial(flag, "-v", "--verbose", "verbosity", flag_value="verbose")
as_json = flag("--json", "as_json", help="Print one JSON object per input, one a line.")
threads = count("-T", "--threads", help="Use N threads (default or 0: all cores).")
suffix = click.option(
    "-S", "--suffix", default=SUFFIX, metavar="END", help="End archives' names in END, not .huf."
)
filelist = click.option(
    "--filelist", type=PATH, multiple=True, help="Take FILEs from this file, one a line."
)
max_size = click.option(
    "--max-size",
    type=parse_size,
    metavar="SIZE",
    help="Fail if an output would be larger, such as 500M.",
)


class FileOptions(NamedTuple):
    """What compress and decompress take. Other commands take some of them."""

    files: tuple[str, ...]
    recursive: bool
    tree_file: str | None = None
    threads: int | None = None
    verbosity: str | None = None  # "quiet" or "verbose", whichever was given last
    suffix: str = SUFFIX
    filelist: tuple[str, ...] = ()
    output: str | None = None
    stdout: bool = False
    output_dir: str | None = None
    force: bool = False
    keep: bool = False
    rm: bool = False
    synchronous: bool = False
    name: bool = False
    recompress: bool = False

    @property
    def quiet(self) -> bool:
        return self.verbosity == "quiet"

    @property
    def verbose(self) -> bool:
        return self.verbosity == "verbose"

    def check(self) -> None:
        """Refuse options that cannot work, or not together."""
        if self.name:
            raise click.UsageError("-N cannot work, because an archive stores no name or time")
        if not self.suffix or os.path.basename("x" + self.suffix) != "x" + self.suffix:
            raise click.UsageError("-S takes the end of a file name, such as .z")
        destinations = [self.output is not None, self.stdout, self.output_dir is not None]
        if destinations.count(True) > 1:
            raise click.UsageError("give only one of -o, -c and --output-dir")
        if self.keep and self.rm:
            raise click.UsageError("-k and --rm contradict each other")
        several = len(self.files) > 1 or self.recursive or self.filelist
        if self.output not in (None, "-") and several:
            raise click.UsageError("-o takes one input; use --output-dir or -c for several")


file_options = bundled(
    FileOptions,
    files,
    output(),
    flag("-c", "--stdout", "--to-stdout", "stdout", help="Write to standard output."),
    flag("-f", "--force", help="Replace existing outputs; allow a terminal."),
    flag("-k", "--keep", help="Keep the inputs (the default)."),
    flag("--rm", help="Remove each input once its output is on disk."),
    flag("--synchronous", help="Wait until each output is on disk."),
    flag("-n", "--no-name", expose_value=False, help="No effect: no name or time is stored."),
    flag("-N", "--name", hidden=True),
    suffix,
    filelist,
    recursive,
    click.option(
        "--output-dir",
        type=click.Path(readable=False),
        metavar="DIR",
        help="Write the outputs below this folder.",
    ),
    threads,
    quiet,
    verbose(help="Print the sizes, wherever the data goes."),
)
