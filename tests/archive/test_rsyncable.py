"""--rsyncable: after an edit, most blocks are as they were."""

import io
import random

import pytest
from commands import make, run

import huffpress
from huffpress.archive.parser import entries
from huffpress.archive.rsyncable import cut_point
from huffpress.archive.writer import write_archive
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import BY_NAME
from huffpress.runtime.sources import MemorySource, StreamSource

PIECE = BY_NAME["fast"].piece_size
NOISE = random.Random(1).randbytes(12 * PIECE)
KINDS = {
    "noise": NOISE,
    "short lines": NOISE.translate(bytes(range(10, 42)) * 8),
    "no line ends": NOISE.replace(b"\n", b" "),
    "DNA on one line": NOISE.translate(b"ACGT" * 64),
}


def packed(data, setting="fast", threads=1, may_seek=True, piece_size=PIECE):
    out, source = io.BytesIO(), StreamSource(io.BytesIO(data), may_seek=may_seek)
    encoder = Encoder(BY_NAME[setting]._replace(piece_size=piece_size))
    assert write_archive(source, out.write, encoder, threads, rsyncable=True) == len(data)
    return out.getvalue()


def headers(archive):
    return [entry.header for entry in entries(MemorySource(memoryview(archive)))]


def checksums(data):
    return {header.checksum for header in headers(packed(data))}


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_first_line_changes_one_short_block(kind):
    kept = checksums(KINDS[kind])
    new = headers(packed(b"one more line\n" + KINDS[kind]))
    assert [header for header in new if header.checksum not in kept] == new[:1]
    assert new[0].size <= PIECE // 8


def test_the_first_cut_mostly_survives_a_longer_opening():
    def cut(start):
        return start + cut_point(memoryview(KINDS["noise"])[start : start + PIECE], True)

    starts = range(0, 8 * PIECE, PIECE // 8)
    assert sum(cut(start) == cut(start + 2000) for start in starts) > 0.75 * len(starts)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("removed", "added"), [(0, 1), (70_000, 0), (0, 700_000)])
def test_the_cuts_fall_into_step_again_after_an_edit(kind, removed, added):
    data, place = KINDS[kind], 2 * PIECE
    edited = data[:place] + random.Random(2).randbytes(added) + data[place + removed :]
    before = checksums(data)
    assert len(before - checksums(edited)) <= len(before) // 3


@pytest.mark.parametrize("unit", [b"\n", b"\0", b"ab", b"a line\n", bytes(range(256))])
def test_data_that_is_all_one_still_gives_large_blocks(unit):
    data = unit * (4 * PIECE // len(unit))
    archive = packed(data)
    sizes = [header.size for header in headers(archive)][1:-1]
    assert 2 * PIECE // 3 <= min(sizes) <= max(sizes) <= PIECE
    assert huffpress.decompress(archive) == data


@pytest.mark.parametrize("size", [0, 1, PIECE - 1, PIECE, PIECE + 1])
def test_only_a_full_piece_is_cut(size):
    archive = packed(NOISE[:size], may_seek=False)
    assert len(headers(archive)) == (1 if size < PIECE else 2)
    assert huffpress.decompress(archive) == NOISE[:size]


@pytest.mark.parametrize("setting", BY_NAME)
def test_a_pipe_and_threads_change_nothing(setting):
    data, size = KINDS["short lines"][:200_000], 70_000
    archive = packed(data, setting, piece_size=size)
    assert archive == packed(data, setting, threads=3, may_seek=False, piece_size=size)
    assert huffpress.decompress(archive) == data


def test_the_flag():
    data = NOISE[: 3 * PIECE]
    assert run("-1", "--rsyncable", input=data).stdout == packed(data)
    assert run("-1c", "--rsyncable", make("f", data)).stdout == packed(data)
    assert run("-d", "--rsyncable", input=packed(data)).stdout == data
