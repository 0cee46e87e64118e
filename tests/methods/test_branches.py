"""The branch filter, and where the levels choose it."""

import pytest
import samples
import unhuff
from archives import forged, methods_of
from commands import make, run
from hypothesis import given
from hypothesis import strategies as st
from samples import MIB, machine_code
from toolchain import needs_kernel

import huffpress
from huffpress import engine as engines
from huffpress import methods
from huffpress.engine.limits import ARM64, CODE_CHUNK_SIZE, PROBE_NWINDOWS, X86_64
from huffpress.methods.branches.machine_code import ENTRY_GAIN, Filtered, filtered

KINDS = {"x86-64": X86_64, "ARM64": ARM64}
# Opcodes and the top bytes of near and far targets, so that instructions overlap in every way.
thickets = st.lists(st.sampled_from(b"\0\1\5\x3d\x7f\x80\x8b\x90\x94\x97\xe8\xe9\xf0\xfe\xff"))


def converted(data, *arguments):
    block = memoryview(bytearray(data))
    engines.active.filter_branches(block, *arguments)
    return bytes(block)


@pytest.mark.parametrize(
    ("kind", "before", "after"),
    [
        (X86_64, "90e8 10000000", "90e8 16000000"),
        (X86_64, "8d3d fdffffff", "8d3d 03000000"),
        (X86_64, "90e9 ffffff00", "90e9 050000ff"),  # the farthest target wraps round
        (X86_64, "90e8 000000ff", "90e8 060000ff"),
        (X86_64, "90e8 00000001", "90e8 00000001"),  # too far, on either side
        (X86_64, "90e8 fffffffe", "90e8 fffffffe"),
        (X86_64, "883d 10000000", "883d 10000000"),
        (X86_64, "90e8 100000", "90e8 100000"),
        (X86_64, "90e8 e8000001 00", "90e8 e8000001 00"),  # an opcode inside an operand
        (ARM64, "00000000 ffff3f94", "00000000 0000c097"),
        (ARM64, "00000000 00004094", "00000000 00004094"),
        (ARM64, "00000000 0000c097", "00000000 0100c097"),
        (ARM64, "00000000 ffffbf97", "00000000 ffffbf97"),
    ],
)
def test_worked_by_hand(engine, kind, before, after):
    data = bytes.fromhex(before)
    assert converted(data, kind, 0, len(data), 1) == bytes.fromhex(after)


@given(thickets.map(bytes), st.integers(1, 400), st.integers(0, 9), st.integers(0, 9))
@pytest.mark.parametrize("kind", KINDS.values())
def test_any_bytes_come_back_on_every_engine(kind, pattern, times, lead, tail):
    data = bytes(lead) + (pattern + samples.noise(times % 7, times)) * times + b"\xe8" * tail
    region, results = (kind, lead, len(data) - tail // 2), set()
    for name in engines.available():
        engines.use(name)
        absolute = converted(data, *region, 1)
        assert converted(absolute, *region, -1) == data
        results.add((absolute, *engines.active.branch_gains(data, kind)))
    assert len(results) == 1
    block = bytearray(absolute)
    (unhuff.unfilter_x86, unhuff.unfilter_arm64)[kind](block, *region[1:])
    assert block == data


def test_regions_are_found_by_content(engine):
    size = 2 * CODE_CHUNK_SIZE
    parts = samples.text(size), machine_code(size), machine_code(size, "ARM64"), samples.noise(size)
    unlinked = machine_code(size, linked=False) + machine_code(size, "ARM64", linked=False)
    found = filtered(memoryview(b"".join(parts) + unlinked + machine_code(3000)))
    regions = (X86_64, size, 2 * size), (ARM64, 2 * size, 3 * size)
    assert found.regions == [*regions, (X86_64, 6 * size, 6 * size + 3000)]


@pytest.mark.parametrize(
    ("x86", "arm", "kinds"),
    [
        ([ENTRY_GAIN - 1] * 2, [0, 0], []),
        ([ENTRY_GAIN, 1], [0, ENTRY_GAIN - 1], [X86_64]),
        ([ENTRY_GAIN, 1], [0, ENTRY_GAIN], [X86_64, ARM64]),
    ],
)
def test_the_gain_that_begins_a_region(x86, arm, kinds, monkeypatch):
    monkeypatch.setattr(engines.active, "branch_gains", lambda _, kind: (x86, arm)[kind])
    regions = filtered(memoryview(bytes(2 * CODE_CHUNK_SIZE))).regions
    assert [kind for kind, _, _ in regions] == kinds


@pytest.mark.parametrize(
    ("before", "after", "may_lose"),
    [(9, 9, False), (9, 8, False), (9, 7, True), (PROBE_NWINDOWS, PROBE_NWINDOWS, True)],
)
def test_the_filter_is_doubted_if_repeats_go_or_the_probe_cannot_tell(
    before, after, may_lose, monkeypatch
):
    monkeypatch.setattr(engines.active, "probe", lambda data, _: data[0])
    code = Filtered(memoryview(bytes([after])), [(X86_64, 0, 1)])
    assert code.may_lose(memoryview(bytes([before]))) == may_lose


def test_code_that_sorted_cannot_take_gets_another_method(monkeypatch):
    monkeypatch.setattr(methods.coder("sorted"), "encode", lambda *_: None)
    data = machine_code(3000)
    assert huffpress.decompress(huffpress.compress(data, 9)) == data


@pytest.mark.parametrize("payload", [b"\0", b"\5\1\0" + bytes(6)], ids=["head", "region"])
def test_a_payload_that_ends_within_its_fields(payload):
    with pytest.raises(huffpress.HuffpressError, match="the payload ends early"):
        huffpress.decompress(forged("branches", payload, 9))


@needs_kernel
def test_a_trifle_of_code_is_left_alone():
    text = samples.text(MIB)
    assert not filtered(memoryview(machine_code(3000) + text)).regions
    assert filtered(memoryview(machine_code(6000) + text)).regions


@needs_kernel
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("level", [6, 7, 8, 9])
def test_from_level_6_on_code_is_filtered(kind, level):
    data = samples.text(30000)[: 57 * 512] + machine_code(70000, kind)
    archive = huffpress.compress(data, level)
    assert methods_of(archive) == ["branches"]
    assert len(archive) < 0.9 * len(huffpress.compress(data, level, method="repeats"))
    assert huffpress.decompress(archive) == unhuff.decode(archive) == data
    assert methods_of(huffpress.compress(data, 5)) == ["repeats"]  # huffpress 1.1.0 has this


@needs_kernel
@pytest.mark.parametrize("size", [20000, 200000])
def test_copies_of_the_same_code_are_not_filtered_apart(size):
    assert methods_of(huffpress.compress(machine_code(size) * 6, 6)) == ["repeats"]


@needs_kernel
def test_seeking_listing_and_recovery():
    data = machine_code(MIB // 2) + samples.text(MIB // 2) * 7 + machine_code(9000)
    archive = huffpress.compress(data, method="branches")
    make("f.huf", archive)
    with huffpress.open("f.huf") as file:
        for start in 4 * MIB + 5000, 300000:
            file.seek(start)
            assert file.read(99) == data[start : start + 99]
    assert b"branches" in run("list", "f.huf").stdout
    make("g.huf", archive[:999] + b"spoilt" + archive[1005:])
    assert run("recover", "-o", "-", "g.huf", status=1).stdout == bytes(4 * MIB) + data[4 * MIB :]
