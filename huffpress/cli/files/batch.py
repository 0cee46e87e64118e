"""What compress and decompress share: taking each input to its output, safely."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import click

from huffpress import engine
from huffpress.cli.args.options import NO_COMMAND, FileOptions
from huffpress.cli.files import selection
from huffpress.cli.files.inputs import Input, is_stream_name
from huffpress.cli.files.outputs import APPEARED, Output, identity_of
from huffpress.cli.files.remove_input import remove_input, sync_folders
from huffpress.cli.files.workers import Sizes, work_through
from huffpress.cli.messages import Refusal, at_terminal, percent, say, shown
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.sources import Progress


class Transfer(NamedTuple):
    """One input on its way to its output."""

    file: Input
    output: Output
    threads: int | None
    buffers: Buffers
    bar: Progress | None


Convert = Callable[[Transfer], str | None]  # does the coding, and may give a warning


class Batch:
    """The inputs that the options name and that are `wanted`, each to be given to `convert`."""

    def __init__(self, given: FileOptions, wanted: selection.Filter, convert: Convert) -> None:
        self._given = given
        self._convert = convert
        self._compresses = wanted is selection.lacks_suffix
        self._syncs = given.rm or given.synchronous
        self._is_bare = NO_COMMAND in click.get_current_context().meta
        self._is_interactive = at_terminal() and not given.quiet
        # The whole list comes first, so that no output of ours is taken for an input.
        self._inputs = selection.Selection(given, wanted)
        self._guard = self._inputs.guard(given.tree_file, *given.filelist)
        self._buffers = engine.buffers()
        self._parents: list[str] = []  # of the folders that were made
        self._new_targets: set[str] = set()  # with -f, those that did not exist at the start
        if engine.name() == "python" and self._is_interactive:
            say("using the slow Python engine; install with a C compiler for the fast one")

    def run(self, piece_size: int) -> int:
        """Return the exit status. An input of `piece_size` has work for several threads."""
        small = piece_size if len(self._inputs.jobs) > 1 and self._are_independent() else 0
        return work_through(self._inputs, self._take, self._given, small, self._describe)

    def _are_independent(self) -> bool:
        """May the files be done in any order? No worker knows what another has written.

        Two names for a target that exists are known by their inode. Two names for a new one cannot
        be known in advance, so a new target is never replaced, even with -f.
        """
        if self._syncs and self._given.output_dir is not None:
            return False  # a worker cannot know whether the folders that another made are synced
        claims: list[object] = [*self._inputs.names]
        for job in self._inputs.jobs:
            with suppress(Refusal, OSError):  # reported in its turn
                target = self._target(job)
                claims.append(target)
                if self._given.force and os.path.lexists(target):
                    claims.append(identity_of(os.lstat(target)))
                elif self._given.force:
                    self._new_targets.add(target)
        return len(set(claims)) == len(claims)

    def _target(self, job: selection.Job) -> str:
        given = self._given
        if given.output is not None:
            return given.output
        if given.stdout or is_stream_name(job.name):
            return "-"
        path = job.name if given.output_dir is None else os.path.join(given.output_dir, job.below)
        if given.recompress:
            path = selection.unpacked_name(path) or path
        if self._compresses:
            return selection.archive_name(path, given.suffix, given.force)
        return selection.original_name(path, given.suffix)

    def _make_folder(self, folder: str) -> None:
        if not folder or os.path.isdir(folder):
            return
        parent = os.path.dirname(folder)
        if parent != folder:
            self._make_folder(parent)
        try:
            os.makedirs(folder, exist_ok=True)  # another worker may have just made it
        except FileExistsError:
            raise Refusal("is not a folder, so no output can go in it", folder) from None
        self._parents.append(parent)

    def _output_for(self, job: selection.Job, source: Input) -> Output:
        target = self._target(job)
        if self._given.output_dir is not None:
            self._make_folder(os.path.dirname(target))
        like = source.status if source.is_file else None
        if target in self._new_targets:
            return Output(target, self._guard, like=like, sync=self._syncs, if_exists=APPEARED)
        return Output(target, self._guard, force=self._given.force, like=like, sync=self._syncs)

    def _take(self, job: selection.Job, threads: int | None) -> Sizes:
        given, name = self._given, job.name
        with Input(name, quiet=True) as source, self._output_for(job, source) as output:
            # A thread that is stuck on a pipe outlives a failure, and keeps its buffers.
            buffers = engine.buffers() if source.source.may_stall else self._buffers
            verbose = given.verbose or self._is_watched(source, output)
            bar = source.bar() if verbose and not output.isatty() else None
            warning = self._convert(Transfer(source, output, threads, buffers, bar))
        sizes = source.source.position, output.size
        if verbose:
            say(f"{shown(name)}: {self._describe(*sizes)}, {output.name}")
        if self._syncs and output.is_file:
            sync_folders(output, self._parents)
        if given.rm:
            warning = remove_input(source, output)
        if warning and not given.quiet:
            say(f"{shown(name)}: {warning}")
        return sizes

    def _describe(self, before: int, after: int) -> str:
        ratio = percent(after, before) if self._compresses else percent(before, after)
        return f"{before:,} -> {after:,} bytes ({ratio})"

    def _is_watched(self, source: Input, output: Output) -> bool:
        """Is there a person to show a bar and the sizes to, with nothing else on the screen?

        The bare filter is for other programs, such as tar, which may well give it a file to fill.
        """
        is_filter = self._is_bare and source.name == "-" and not output.is_file
        return self._is_interactive and not is_filter and not output.may_reach_screen()
