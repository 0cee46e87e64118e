"""What compress and decompress share: taking each input to its output, safely."""

import os
from collections.abc import Callable
from typing import NamedTuple

import click

from huffpress import engine
from huffpress.cli.args.options import NO_COMMAND, FileOptions
from huffpress.cli.files.inputs import Input, is_stream_name
from huffpress.cli.files.outputs import Guard, Output
from huffpress.cli.files.selection import Selection
from huffpress.cli.messages import FAILURES, Refusal, at_terminal, report, say, shown
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.sources import Progress


class Conversion(NamedTuple):
    """All in which compress and decompress differ."""

    wanted: Callable[[str], bool]  # is this file, found in a folder, an input?
    output_name: Callable[[str], str]
    convert: Callable[[Input, Output, Buffers, Progress | None], str | None]  # may give a warning
    ratio: Callable[[int, int], str]  # from the sizes of the input and the output
    check_input: Callable[[Input], None] | None = None  # before its output is opened


class Batch:
    def __init__(self, given: FileOptions, conversion: Conversion) -> None:
        self._given, self._conversion = given, conversion
        self._is_bare = NO_COMMAND in click.get_current_context().meta
        self._parents: list[str] = []  # of the folders that were made
        if engine.name() == "python" and at_terminal() and not given.quiet:
            say("using the slow Python engine; install with a C compiler for the fast one")
        # The whole list comes first, so that no output of ours is taken for an input.
        self._inputs = Selection(given.files, given.recursive, conversion.wanted)
        self._guard = Guard([*self._inputs.names, given.tree_file])

    def run(self) -> int:
        """Convert every input, and return the exit status."""
        status, buffers = self._inputs.status, engine.buffers()
        for name, below in self._inputs.jobs:
            try:
                self._convert(name, below, buffers)
            except FAILURES as error:
                report(error, name)
                status = 1
                buffers = engine.buffers()  # a thread that is stuck on a pipe may hold the old ones
        return status

    def _target(self, name: str, below: str) -> str:
        if self._given.output is not None:
            return self._given.output
        if self._given.stdout or is_stream_name(name):
            return "-"
        folder = self._given.output_dir
        target = self._conversion.output_name(
            name if folder is None else os.path.join(folder, below)
        )
        if folder is not None:
            self._make_folder(os.path.dirname(target))
        return os.path.join(".", target) if target == "-" else target

    def _make_folder(self, folder: str) -> None:
        if folder and not os.path.isdir(folder):
            if os.path.lexists(folder):
                raise Refusal("is not a folder, so no output can go in it", folder)
            self._make_folder(parent := os.path.dirname(folder))
            os.makedirs(folder, exist_ok=True)
            self._parents.append(parent)

    def _convert(self, name: str, below: str, buffers: Buffers) -> None:
        given, conversion = self._given, self._conversion
        with Input(name, quiet=True) as source:
            if conversion.check_input:
                conversion.check_input(source)
            target, like = self._target(name, below), source.status if source.is_file else None
            with Output(target, self._guard, force=given.force, like=like, sync=given.rm) as output:
                verbose = given.verbose or self._is_watched(source, output)
                bar = source.bar() if verbose and not output.isatty() else None
                warning = conversion.convert(source, output, buffers, bar)
        if verbose:
            before, after = source.source.position, output.size
            ratio = conversion.ratio(before, after)
            say(f"{shown(name)}: {before:,} -> {after:,} bytes ({ratio}), {output.name}")
        if given.rm:
            from huffpress.cli.files.remove_input import remove_input

            warning = remove_input(source, output, self._parents, self._guard)
        if warning and not given.quiet:
            say(f"{shown(name)}: {warning}")

    def _is_watched(self, source: Input, output: Output) -> bool:
        """Is there a person to show a bar and the sizes to, with nothing else on the screen?

        The bare filter is for other programs, such as tar, which may well give it a file to fill.
        """
        if self._given.quiet or (self._is_bare and source.name == "-" and not output.is_file):
            return False
        return at_terminal() and not output.may_reach_screen()
