"""Options and value types that several commands share."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

import click

from huffpress.cli.args.wildcards import expanded

F = TypeVar("F", bound=Callable[..., Any])
NO_COMMAND = "huffpress.no_command"  # in the context's meta, if the user named no command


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


def together(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def examples(*lines: str) -> str:
    """The end of a help page. Click does not rewrap a paragraph that begins with \\b."""
    return "\n".join(["\b", "Examples:", *("  " + line for line in lines)])


def check_loudness(quiet: bool, verbose: bool) -> None:
    if quiet and verbose:
        raise click.UsageError("-q and -v contradict each other")


def parse_size(text: str) -> int:
    """Read 4096, 4K, 4KB or 4KiB. All units are powers of 1024, as for xz and zstd."""
    match = re.fullmatch(
        r"([0-9]{1,20}) ?(?:([KMGT])i?)?B?", text.strip(), re.IGNORECASE | re.ASCII
    )
    if not match:
        raise click.BadParameter(f"{text!r} is not a size such as 4096, 64K, 10M or 2G")
    return int(match[1]) << 10 * " KMGT".index((match[2] or " ").upper())


def parse_count(text: str | int) -> int:
    if not re.fullmatch("[0-9]{1,9}", str(text)):
        raise click.BadParameter(f"{text!r} is not a whole number of 0 or more")
    return int(text)


files = click.argument("files", nargs=-1, type=PATH, metavar="[FILE]...", callback=_all_expanded)
required_files = click.argument(
    "files", nargs=-1, required=True, type=PATH, metavar="FILE...", callback=_all_expanded
)
force = click.option("-f", "--force", is_flag=True, help="Replace an existing output.")
recursive = click.option(
    "-r", "--recursive", is_flag=True, help="Go through folders, following no links."
)
quiet = click.option("-q", "--quiet", is_flag=True, help="Print errors only.")
threads = click.option(
    "-T",
    "--threads",
    type=parse_count,
    metavar="N",
    help="Use N threads (default or 0: all cores).",
)
tree_to_read = click.option(
    "--tree",
    "tree_file",
    type=PATH,
    metavar="FILE",
    help="The tree file that the archive was made with.",
)
max_size = click.option(
    "--max-size",
    type=parse_size,
    metavar="SIZE",
    help="Fail if an output would be larger, such as 500M.",
)
text = click.option("--text", metavar="STRING", help="Use this text as the input.")
as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object per input, one a line."
)


def file_options(function: F) -> F:
    return together(
        files,
        click.option("-o", "--output", type=PATH, metavar="OUT", help="Write to this file."),
        click.option("-c", "--stdout", is_flag=True, help="Write to standard output."),
        click.option(
            "-f", "--force", is_flag=True, help="Replace existing outputs; allow a terminal."
        ),
        click.option("-k", "--keep", is_flag=True, help="Keep the inputs (the default)."),
        click.option("--rm", is_flag=True, help="Remove each input once its output is on disk."),
        recursive,
        click.option(
            "--output-dir",
            type=click.Path(readable=False),
            metavar="DIR",
            help="Write the outputs below this folder.",
        ),
        threads,
        quiet,
        click.option(
            "-v", "--verbose", is_flag=True, help="Print the sizes, wherever the data goes."
        ),
    )(function)
