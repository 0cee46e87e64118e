"""classic with a tree that is given to it."""

import gc
import io
import tracemalloc

import samples
from archives import methods_of, source, with_tree

import huffpress
from huffpress.archive.reader import read_archive
from huffpress.archive.writer import write_archive
from huffpress.huffman.shared import train
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import setting_for
from huffpress.methods import Options, classic

TEXT = samples.STORY[:999]
CLASSIC = setting_for(method="classic")


def test_a_shared_tree_is_prepared_for_its_first_block_only(monkeypatch):
    tree = train([TEXT.count(byte) for byte in range(256)])
    for _ in range(2):
        archive = with_tree(TEXT, tree)
        read_archive(source(archive), (out := io.BytesIO()).write, 1, tree=tree)
        assert (methods_of(archive), out.getvalue()) == (["classic"], TEXT)
        monkeypatch.setattr(classic, "leaves", None)


def test_a_byte_that_turns_up_after_the_count_gets_its_block_a_new_tree():
    counted = huffpress.huffman.build_tree({ord("a"): 1, ord("b"): 1})
    write_archive(source(TEXT), (out := io.BytesIO()).write, Encoder(CLASSIC, Options(counted)), 1)
    assert out.getvalue() == huffpress.compress(TEXT, method="classic")


def test_a_pipe_is_read_once():
    (pipe := source(TEXT)).seekable = False
    read, positions = pipe.read, []
    pipe.read = lambda position, *rest: positions.append(position) or read(position, *rest)
    assert write_archive(pipe, (out := io.BytesIO()).write, Encoder(CLASSIC), 1) == len(TEXT)
    assert (positions, out.getvalue()) == ([0], huffpress.compress(TEXT, method="classic"))


def test_a_tree_of_one_archive_is_not_remembered():
    def kept(count):
        tracemalloc.start()
        try:
            for _ in range(count):
                write_archive(source(TEXT), (out := io.BytesIO()).write, Encoder(CLASSIC), 1)
                assert huffpress.decompress(out.getvalue()) == TEXT
            gc.collect()
            return tracemalloc.get_traced_memory()[0]
        finally:
            tracemalloc.stop()

    kept(1)
    assert kept(9) < 20000
