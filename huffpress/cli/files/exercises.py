"""The input of stats, tree and explain: where it comes from, and what its symbols are."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from io import BytesIO
from typing import NamedTuple

import click

from huffpress.analysis.exercise import Exercise, as_utf8, read_message
from huffpress.analysis.weights import MAX_SIZE, read_table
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


class InputOptions(NamedTuple):
    text: str | None
    chars: bool
    weights: bool
    preset: str | None = None
    tree_file: str | None = None
    output: str = "-"
    force: bool = False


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


class Inputs:
    """The inputs that the options name. A shared tree needs none, so then there is no default."""

    def __init__(self, files: tuple[str, ...], given: InputOptions) -> None:
        self._given, text, preset, tree_file = given, given.text, given.preset, given.tree_file
        is_shared = preset is not None or tree_file is not None
        if files and text is not None:
            raise click.UsageError("give a file or --text, not both")
        if given.chars and given.weights:
            raise click.UsageError("give only one of --chars and --weights")
        if preset is not None and tree_file is not None:
            raise click.UsageError("give only one of --preset and --tree")
        if is_shared and (given.chars or given.weights):
            raise click.UsageError("--preset and --tree code bytes, so not --chars or --weights")
        self._shared = preset_tree(preset) if preset else load_tree(tree_file)
        self._is_tree_alone = is_shared and not files and text is None
        self._start, self._hint = b"", ""
        self.names = (files or ("-",)) if text is None else ("(text)",)
        if self._is_tree_alone:
            self.names = (tree_file or f"the {preset} preset",)
        self.guard = Guard([*(self.names if self.names == ("-",) else files), tree_file])

    @contextmanager
    def opened(self, name: str) -> Iterator[StreamSource]:
        if (text := self._given.text) is not None:
            encode = as_utf8 if self._given.chars or self._given.weights else os.fsencode
            self._start = encode(text)
            yield StreamSource(BytesIO(self._start))
        else:
            with Input(name) as file:
                self._start = file.source.peek(0, HINT_SIZE)
                yield file.source

    def read(self, name: str, keep: int = 0) -> Exercise:
        """An exercise that has a tree, with up to `keep` symbols of its message."""
        if self._given.weights:
            with self.opened(name) as source:
                table, notes = read_table(source.peek(0, MAX_SIZE + 1))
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
        with suppress(HuffpressError):
            if len(self._start) < HINT_SIZE and len(read_table(self._start)[0].weights) > 1:
                self._hint = "this looks like a table of weights; --weights reads it as one"
        if self._hint:
            say(self._hint)
