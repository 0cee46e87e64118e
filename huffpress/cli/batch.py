"""What compress and decompress share: taking each input to its output, safely."""

import os
from collections.abc import Callable, Sequence

import click

from huffpress import engine
from huffpress.archive.writer import Write
from huffpress.cli.inputs import Input, is_stream_name
from huffpress.cli.messages import FAILURES, Refusal, at_terminal, percent, report, say, shown
from huffpress.cli.outputs import Guard, Output, sync_folder
from huffpress.cli.targets import archive_name, files_below, has_suffix, original_name
from huffpress.runtime.buffers import Buffers
from huffpress.runtime.streams import Source

Convert = Callable[[Source, Write, Buffers], object]


def _version(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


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
        if quiet and verbose:
            raise click.UsageError("-q and -v contradict each other")
        self._output, self._output_dir = "-" if stdout else output, output_dir
        self._force, self._remove, self._recursive = force, rm, recursive
        self._quiet, self._verbose = quiet, verbose or (at_terminal() and not quiet)
        self._status = 0

    def run(
        self,
        names: Sequence[str],
        compressing: bool,
        convert: Convert,
        tree_file: str | None = None,
    ) -> int:
        """Return the exit status."""
        if self._output not in (None, "-") and (len(names) > 1 or self._recursive):
            raise click.UsageError("-o takes one input; use --output-dir or -c for several")
        if engine.name() == "python" and at_terminal() and not self._quiet:
            say("using the slow Python engine; install with a C compiler for the fast one")
        # The whole list comes first, so that no output of ours is taken for an input.
        jobs = [job for name in names or ["-"] for job in self._expand(name, compressing)]
        guard, buffers = Guard([*(name for name, _ in jobs), tree_file]), Buffers()
        for name, below in jobs:
            try:
                self._convert(name, below, compressing, convert, guard, buffers)
            except FAILURES as error:
                self._fail(error, name)
                buffers = Buffers()  # a thread that is stuck on a pipe may hold the old ones
        return self._status

    def _fail(self, error: BaseException, name: str) -> None:
        report(error, name)
        self._status = 1

    def _expand(self, name: str, compressing: bool) -> list[tuple[str, str]]:
        """Each input with its name below --output-dir."""
        if name == "-" or not os.path.isdir(name):
            return [(name, os.path.basename(name))]
        if not self._recursive:
            self._fail(Refusal("is a folder; use -r for the files in it"), name)
            return []
        return [job for job in files_below(name, self._fail) if has_suffix(job[0]) != compressing]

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
            if self._remove:
                sync_folder(parent)

    def _convert(
        self,
        name: str,
        below: str,
        compressing: bool,
        convert: Convert,
        guard: Guard,
        buffers: Buffers,
    ) -> None:
        with Input(name, quiet=self._quiet) as source:
            if not compressing and not self._force:
                source.refuse_terminal("name an archive, or use -f")
            target = self._target(name, below, compressing)
            like = source.status if source.is_file else None
            with Output(target, guard, force=self._force, like=like, sync=self._remove) as output:
                if compressing and not self._force and output.isatty():
                    raise Refusal(
                        "will not write compressed data to a terminal; redirect it, or use -f"
                    )
                convert(source.source, output.write, buffers)
                grew = compressing and source.is_file and self._check_unchanged(source)
        if self._verbose:
            sizes = source.source.position, output.size
            ratio = percent(*sizes[:: -1 if compressing else 1])
            say(f"{shown(name)}: {sizes[0]:,} -> {sizes[1]:,} bytes ({ratio}), {output.name}")
        if self._remove:
            self._remove_input(source, output, guard)
        elif grew and not self._quiet:
            say(f"{shown(name)}: grew while it was read; the archive holds what was read")

    @staticmethod
    def _check_unchanged(source: Input) -> bool:
        """A rewritten file would give a mixture of old and new. Return whether it only grew."""
        before, now = source.status, source.status_now()
        if now.st_size < before.st_size or (
            now.st_size == before.st_size and now.st_mtime_ns != before.st_mtime_ns
        ):
            raise Refusal("changed while it was read; try again when nothing writes to it")
        return now.st_size > before.st_size

    def _remove_input(self, source: Input, output: Output, guard: Guard) -> None:
        if not output.is_file or not source.is_file or os.path.islink(source.name):
            if source.name != "-" and not self._quiet:
                say(f"{shown(source.name)}: kept, because --rm needs a regular file at both ends")
        elif _version(os.lstat(source.name)) != _version(source.status):
            raise Refusal("changed while it was read, so it is kept")
        else:
            os.unlink(source.name)
            if source.status.st_nlink == 1:
                guard.forget(source.status)
