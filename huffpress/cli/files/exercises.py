"""The input of stats, tree and explain: where it comes from, and what its symbols are."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from typing import NamedTuple

import click

from huffpress.analysis.exercise import Exercise, as_utf8, read_message
from huffpress.analysis.weights import CODE_HINT, MAX_SIZE, read_code, read_table
from huffpress.cli.args import options
from huffpress.cli.files.inputs import Input, load_tree
from huffpress.cli.files.outputs import Guard
from huffpress.cli.messages import Refusal, at_terminal, say, shown
from huffpress.cli.system.descriptors import is_terminal
from huffpress.errors import HuffpressError
from huffpress.huffman.labels import Notation, label
from huffpress.huffman.shared import preset as preset_tree
from huffpress.huffman.tree import leaves
from huffpress.runtime.sources import StreamSource

HINT_SIZE = 4096  # no hint takes an input of this size or more for a table
WEIGHTS_HINT = "this looks like a table of weights; --weights reads it as one"


class InputOptions(NamedTuple):
    text: str | None
    chars: bool
    weights: bool
    preset: str | None = None
    tree_file: str | None = None
    output: str = "-"
    force: bool = False
    code: bool = False


_INPUT = (
    click.option("--text", metavar="STRING", help="Use this text as the input."),
    options.flag("--chars", help="Symbols are Unicode characters, not bytes."),
    options.flag("--weights", help="The input is a table of weights, such as a=5 b=9."),
)
input_options = options.bundled(InputOptions, *_INPUT)
drawing_options = options.bundled(  # what tree and explain both take
    InputOptions,
    *_INPUT,
    options.preset(help="Show this built-in tree."),
    options.tree(help="Show this tree file."),
    options.output(default="-"),
    options.force,
)


def _table_hint(text: bytes) -> str | None:
    try:
        table, notes = read_table(text)
    except HuffpressError:
        return None
    if CODE_HINT in notes:
        return CODE_HINT
    return WEIGHTS_HINT if len(table.weights) > 1 else None


class Inputs:
    """The inputs that the options name. A shared tree needs none, so then there is no default."""

    def __init__(self, files: tuple[str, ...], given: InputOptions) -> None:
        self._given = given
        text, preset, tree_file = given.text, given.preset, given.tree_file
        is_shared = preset is not None or tree_file is not None
        self._is_table = given.weights or given.code
        table_flag = "--code" if given.code else "--weights"
        if files and text is not None:
            raise click.UsageError("give a file or --text, not both")
        if given.chars and self._is_table:
            raise click.UsageError(f"give only one of --chars and {table_flag}")
        if preset is not None and tree_file is not None:
            raise click.UsageError("give only one of --preset and --tree")
        if is_shared and (given.chars or self._is_table):
            raise click.UsageError(
                f"--preset and --tree code bytes, so not --chars or {table_flag}"
            )
        self._shared = preset_tree(preset) if preset else load_tree(tree_file)
        self._is_tree_alone = is_shared and not files and text is None
        self._start = b""  # of the input that was opened last
        self._hint = ""
        self.names = (files or ("-",)) if text is None else ("(text)",)
        if self._is_tree_alone:
            self.names = (tree_file or f"the {preset} preset",)
        self.guard = Guard([*(self.names if self.names == ("-",) else files), tree_file])

    @contextmanager
    def opened(self, name: str) -> Iterator[StreamSource]:
        if self._given.text is not None:
            encode = as_utf8 if self._given.chars or self._is_table else os.fsencode
            self._start = encode(self._given.text)
            yield StreamSource(BytesIO(self._start))
        else:
            with Input(name) as file:
                self._start = file.source.peek(0, HINT_SIZE)
                yield file.source

    def read(self, name: str, keep: int = 0) -> Exercise:
        """An exercise that has a code, with up to `keep` symbols of its message."""
        if self._is_table:
            read = read_code if self._given.code else read_table
            with self.opened(name) as source:
                table, notes = read(source.peek(0, MAX_SIZE + 1))
            for note in notes:
                say(f"{shown(name)}: {note}")
            return table
        exercise = Exercise({})
        if not self._is_tree_alone:
            with self.opened(name) as source:
                exercise = read_message(source, self._given.chars, keep)
        if not self._shared:
            if not exercise.weights:
                raise Refusal("is empty, so it has no tree")
            return exercise
        if unknown := exercise.weights.keys() - {leaf.symbol for _, leaf in leaves(self._shared)}:
            raise Refusal(f"{label(min(unknown))} is not in the tree")
        notation = Notation("decimal" if exercise.weights else "none")
        return replace(exercise, shared=self._shared, notation=notation)

    def hint(self, exercise: Exercise) -> None:
        """Tell a person, once, of a flag that the input seems to call for."""
        if self._hint or exercise.shared or exercise.unit == "symbol":
            return
        if exercise.looks_like_utf8 and is_terminal(1) and at_terminal():
            self._hint = "symbols are bytes here; --chars takes each character as one"
        if len(self._start) < HINT_SIZE:
            self._hint = _table_hint(self._start) or self._hint
        if self._hint:
            say(self._hint)
