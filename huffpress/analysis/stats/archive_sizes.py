"""One pass over an input that counts its symbols and finds what its archives would come to."""

from functools import partial
from math import lcm
from typing import NamedTuple

from huffpress import engine
from huffpress.analysis.exercise import CharacterCounter, Exercise
from huffpress.analysis.stats.column_shares import Column, FirstTable, TableBlock, table_blocks
from huffpress.archive.format import MAGIC
from huffpress.archive.reader import read_archive
from huffpress.archive.writer import ArchiveWriter, Block, blocks_of
from huffpress.engine.counter import ByteCounter
from huffpress.errors import HuffpressError
from huffpress.huffman.build import byte_weights
from huffpress.huffman.tree import Tree
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import DEFAULT, FAST, Setting
from huffpress.methods.sampling import cut
from huffpress.runtime.buffers import Buffers, Bytes
from huffpress.runtime.pool import OrderedPool, Task
from huffpress.runtime.sources import Source, StreamSource


class Sizes(NamedTuple):
    """The fields of `stats --json` that are about a file."""

    bytes: int
    archive_bytes: int  # this archive's size if `is_archive`, else the default's
    fast_archive_bytes: int
    default_archive_bytes: int
    is_archive: bool
    level_archive_bytes: int | None  # at the level that was asked for, if any
    columns: list[Column] | None  # if the input is a table


class _Coded(NamedTuple):
    """What a thread has made of a span."""

    span: memoryview
    blocks: list[list[Block]]  # for each setting
    tables: list[TableBlock]


class _DryRun:
    """An archive of which only the size is kept."""

    def __init__(self, setting: Setting) -> None:
        self.encoder, self.writer = Encoder(setting), ArchiveWriter(self._discard)
        self.nbytes = 0

    def _discard(self, data: Bytes) -> None:
        self.nbytes += len(data)

    def blocks(self, span: memoryview, buffers: Buffers) -> list[Block]:
        pieces = cut(span, self.encoder.setting.piece_size)
        return [block for piece in pieces for block in blocks_of(piece, self.encoder, buffers)]


class _Pass:
    """Takes the input in spans that all settings would cut into whole pieces."""

    def __init__(self, chars: bool, extra: Setting | None) -> None:
        self.runs = [_DryRun(setting) for setting in (FAST, DEFAULT, extra) if setting]
        self._span_size = lcm(*(run.encoder.setting.piece_size for run in self.runs))
        self.table = FirstTable()
        self._bytes = ByteCounter()
        self._characters = CharacterCounter() if chars else None
        self._position = 0

    def _work(self, span: memoryview, buffers: Buffers) -> _Coded:
        """The part of a span's work that any thread may do, in any order."""
        self._bytes.add(span)
        fast, default, *at_level = (run.blocks(span, buffers) for run in self.runs)
        return _Coded(span, [fast, default, *at_level], list(table_blocks(span, default)))

    def _give(self, coded: _Coded) -> None:
        if self._characters:
            self._characters.add(coded.span)
        for run, blocks in zip(self.runs, coded.blocks, strict=True):
            run.writer.add(blocks)
        for block in coded.tables:
            self.table.add(block)

    def over(self, source: Source) -> None:
        def take(buffers: Buffers) -> Task[_Coded] | None:
            if self._position % self._span_size:
                return None
            span = source.read(self._position, self._span_size, buffers)
            self._position += len(span)
            return (len(span), partial(self._work, span, buffers)) if span else None

        OrderedPool(take, self._give, None).run(engine.buffers(), may_stall=source.may_stall)

    def over_contents(self, archive: Source, tree: Tree[int] | None) -> None:
        buffers, span, filled = engine.buffers(), memoryview(bytearray(self._span_size)), 0

        def add(data: memoryview) -> None:
            nonlocal filled
            while part := data[: len(span) - filled]:
                span[filled : filled + len(part)] = part
                data, filled = data[len(part) :], (filled + len(part)) % len(span)
                if not filled:
                    self._give(self._work(span, buffers))

        read_archive(archive, add, None, tree=tree)
        self._give(self._work(span[:filled], buffers))

    def finish(self) -> Exercise:
        for run in self.runs:
            run.writer.finish()
        if self._characters:
            return self._characters.finish()
        return Exercise(byte_weights(self._bytes.counts))


def measure(
    source: StreamSource, chars: bool, raw: bool, tree: Tree[int] | None, extra: Setting | None
) -> tuple[Exercise, Sizes]:
    """Go over a source or, if it is an archive and not taken `raw`, over its contents."""
    one_pass = _Pass(chars, extra)
    is_archive = not raw and source.peek(0, len(MAGIC)) == MAGIC
    if is_archive:
        try:
            one_pass.over_contents(source, tree)
        except HuffpressError as error:
            advice = "" if chars else " (--raw describes the file as it is)"
            raise HuffpressError(f"{error}{advice}") from None
    else:
        one_pass.over(source)
    exercise = one_pass.finish()
    fast, default, *at_level = (run.nbytes for run in one_pass.runs)
    size, archive_bytes = one_pass.runs[0].writer.size, source.position if is_archive else default
    level_bytes, columns = at_level[0] if at_level else None, one_pass.table.columns(default)
    return exercise, Sizes(size, archive_bytes, fast, default, is_archive, level_bytes, columns)
