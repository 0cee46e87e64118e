"""A payload belongs to whoever asked for it."""

import pytest
import samples

from huffpress import engine as engines
from huffpress.archive.writer import blocks_of
from huffpress.engine.limits import HEADER_SIZE
from huffpress.engine.room import Room
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import DEFAULT


def copy(data, out):
    out[: len(data)] = data
    return len(data)


def test_payloads_follow_each_other_with_gaps_for_headers():
    memory = bytearray(HEADER_SIZE + 12)
    room = Room(memoryview(memory))
    payloads = [room.fill(9, copy, data) for data in (b"one", b"two", b"three")]
    assert payloads == [b"one", b"two", b"three"]
    assert memory == b"one" + bytes(HEADER_SIZE) + b"two" + bytes(6)


@pytest.mark.parametrize(
    ("chosen", "stay"), [("ab", True), ("b", True), ("ba", False), ("xab", False), ("ax", False)]
)
def test_payloads_stay_only_if_none_can_overwrite_another(chosen, stay):
    memory = bytearray(200)
    room = Room(memoryview(memory))
    made = {name: room.fill(9, copy, name.encode()) for name in "ab"} | {"x": b"x"}
    payloads = room.vacate([made[name] for name in chosen])
    memory[:] = bytes(200)
    assert b"".join(payloads) == (bytes(len(chosen)) if stay else chosen.encode())


def test_memory_is_reused_only_when_its_payloads_are_gone(engine):
    buffers, encoder = engines.buffers(), Encoder(DEFAULT)

    def payload(seed):
        return blocks_of(memoryview(samples.text(900, seed)), encoder, buffers)[0].payload

    part = payload(0)[5:]
    wanted, memory = bytes(part), payload(1).obj
    assert part == wanted
    assert payload(2).obj is memory is not part.obj
