"""What compress and decompress share: taking each input to its output, safely."""

import os
from collections.abc import Callable, Sequence

import click

from huffpress import engine
from huffpress.archive.writer import Write
from huffpress.cli.args import options
from huffpress.cli.files.inputs import Input, is_stream_name
from huffpress.cli.files.outputs import Guard, Output
from huffpress.cli.files.selection import Selection, archive_name, original_name
from huffpress.cli.messages import FAILURES, Refusal, at_terminal, percent, report, say, shown
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.streams import Progress, Source

Convert = Callable[[Source, Write, Buffers, Progress | None], object]


class Batch:
    """The file options of one run."""

    def __init__(
        self,
        *,
        output: str | None = None,
        stdout: bool = False,
        force: bool = False,
        keep: bool = False,
        rm: bool = False,
        recursive: bool = False,
        output_dir: str | None = None,
        quiet: bool = False,
        verbose: bool = False,
    ) -> None:
        if (output is not None) + stdout + (output_dir is not None) > 1:
            raise click.UsageError("give only one of -o, -c and --output-dir")
        if keep and rm:
            raise click.UsageError("-k and --rm contradict each other")
        options.check_loudness(quiet, verbose)
        self._output, self._output_dir = "-" if stdout else output, output_dir
        self._force, self._remove, self._recursive = force, rm, recursive
        self._quiet, self._verbose = quiet, verbose
        self._parents: list[str] = []  # of the folders that were made

    def run(
        self,
        names: Sequence[str],
        compressing: bool,
        convert: Convert,
        wanted: Callable[[str], bool],
        tree_file: str | None = None,
    ) -> int:
        """Convert the files, and those in folders that are `wanted`. Return the exit status."""
        if self._output not in (None, "-") and (len(names) > 1 or self._recursive):
            raise click.UsageError("-o takes one input; use --output-dir or -c for several")
        if engine.name() == "python" and at_terminal() and not self._quiet:
            say("using the slow Python engine; install with a C compiler for the fast one")
        # The whole list comes first, so that no output of ours is taken for an input.
        inputs = Selection(names, self._recursive, wanted)
        status, guard, buffers = inputs.status, Guard([*inputs.names, tree_file]), Buffers()
        for name, below in inputs.jobs:
            try:
                self._convert(name, below, compressing, convert, guard, buffers)
            except FAILURES as error:
                report(error, name)
                status = 1
                buffers = Buffers()  # a thread that is stuck on a pipe may hold the old ones
        return status

    def _target(self, name: str, below: str, compressing: bool) -> str:
        if self._output is not None:
            return self._output
        if is_stream_name(name):
            return "-"
        path = name if self._output_dir is None else os.path.join(self._output_dir, below)
        target = archive_name(path, self._force) if compressing else original_name(path)
        if self._output_dir is not None:
            self._make_folder(os.path.dirname(target))
        return os.path.join(".", target) if target == "-" else target

    def _make_folder(self, folder: str) -> None:
        if folder and not os.path.isdir(folder):
            if os.path.lexists(folder):
                raise Refusal("is not a folder, so no output can go in it", folder)
            self._make_folder(parent := os.path.dirname(folder))
            os.makedirs(folder, exist_ok=True)
            self._parents.append(parent)

    def _convert(
        self,
        name: str,
        below: str,
        compressing: bool,
        convert: Convert,
        guard: Guard,
        buffers: Buffers,
    ) -> None:
        with Input(name, quiet=True) as source:
            if not compressing and not self._force:
                source.refuse_terminal("name an archive, or use -f")
            target = self._target(name, below, compressing)
            like = source.status if source.is_file else None
            with Output(target, guard, force=self._force, like=like, sync=self._remove) as output:
                if compressing and not self._force and output.isatty():
                    raise Refusal(
                        "will not write compressed data to a terminal; redirect it, or use -f"
                    )
                if not compressing:
                    output.allow_holes()
                verbose = self._verbose or self._is_watched(source, output)
                bar = source.bar() if verbose and not output.isatty() else None
                convert(source.source, output.write, buffers, bar)
                grew = compressing and source.is_file and self._check_unchanged(source)
        if verbose:
            sizes = source.source.position, output.size
            ratio = percent(*sizes[:: -1 if compressing else 1])
            say(f"{shown(name)}: {sizes[0]:,} -> {sizes[1]:,} bytes ({ratio}), {output.name}")
        warning = "grew while it was read; the archive holds what was read" if grew else None
        if self._remove:
            from huffpress.cli.files.remove_input import remove_input

            warning = remove_input(source, output, self._parents, guard)
        if warning and not self._quiet:
            say(f"{shown(name)}: {warning}")

    def _is_watched(self, source: Input, output: Output) -> bool:
        """Is there a person to show a bar and the sizes to, with nothing else on the screen?

        The bare filter is for other programs, such as tar, which may well give it a file to fill.
        """
        is_filter = source.name == "-" and not output.is_file
        if self._quiet or (is_filter and options.NO_COMMAND in click.get_current_context().meta):
            return False
        return at_terminal() and not output.may_reach_screen()

    @staticmethod
    def _check_unchanged(source: Input) -> bool:
        """A rewritten file would give a mixture of old and new. Return whether it only grew."""
        before, now = source.status, source.status_now()
        if now.st_size < before.st_size or (
            now.st_size == before.st_size and now.st_mtime_ns != before.st_mtime_ns
        ):
            raise Refusal("changed while it was read; try again when nothing writes to it")
        return now.st_size > before.st_size
