"""The kernel on other processors, under qemu, and while its input changes."""

import platform
import subprocess
import sys
from pathlib import Path

import pytest
import samples
from commands import make
from fuzz.differential import decoded_by_all, unpacked
from tables import csv_file, server_log
from toolchain import SANITIZERS, STANDS_IN, compile_with_kernel, require

import huffpress
from huffpress import engine as engines
from huffpress.engine import python as twin
from huffpress.engine.limits import lz77_bound

DRIVER = samples.ROOT / "tests/engine/driver.c"
REPEATS = [(0, samples.echoes(40000)), (0, samples.log(2000))]
REPEATS += [(-strategy, samples.echoes(9000) + samples.text(5000)) for strategy in (1, 2, 3)]
CASES = [
    (1, samples.text(70001)),
    (1, samples.skewed(40000) + samples.text(33333)),
    (1, samples.fibonacci(20)),
    *((1, samples.skewed(size, 30)) for size in (1, 15, 16, 17, 63, 64, 65)),
    *((1, samples.noise(5003).translate(bytes(range(1 << h)) * (256 >> h))) for h in range(1, 9)),
    (1, bytes(range(256)) * 9),
    *((width, samples.audio(1200 * width)) for width in range(2, 9)),
    *REPEATS,
    (0, samples.echoes(140000)),
    (2, samples.floats(66000, 2)),
]
COLUMNS, TABLES = 9, [csv_file(300), server_log(300)]
X86_FLAGS = {
    "avx512": "avx512bw avx512vl avx512dq avx512vbmi avx512_vbmi2 "
    "avx512_bitalg avx512_vpopcntdq gfni",
    "avx2": "avx2 bmi1 bmi2 popcnt",
}


def payload_of(width, data):
    out = memoryview(bytearray(lz77_bound(len(data))))
    if width > 1:
        return bytes(out[: twin.planes_encode(data, out, width, True, 1)])
    size = twin.huffman_encode(data, out) if width == 1 else twin.lz77_encode(data, out, -width)
    return bytes(out[:size])


def drive(command, action, name, width, size, data):
    arguments = [*command, action, name, str(width), str(size)]
    return subprocess.run(arguments, input=data, stdout=subprocess.PIPE, check=True).stdout


def assert_is_body_of(packed, data):
    body, _ = unpacked(bytes(5) + packed)
    assert decoded_by_all(body, len(data)) == data


def test_neon_writes_and_reads_the_same_bytes(tmp_path):
    require("aarch64-linux-gnu-gcc", "qemu-aarch64")
    driver = compile_with_kernel(tmp_path, DRIVER, "aarch64-linux-gnu-gcc", "-O3", "-static")
    for width, data in CASES:
        payload = payload_of(width, data)
        for name in "neon", "portable":
            assert (
                drive(["qemu-aarch64", driver], "encode", name, width, len(data), data) == payload
            )
            assert (
                drive(["qemu-aarch64", driver], "decode", name, width, len(data), payload) == data
            )
    for data in TABLES:
        packed = drive(["qemu-aarch64", driver], "encode", "neon", COLUMNS, len(data), data)
        assert_is_body_of(packed, data)
        assert drive(["qemu-aarch64", driver], "decode", "neon", COLUMNS, len(data), packed) == data


def test_a_changing_input_causes_no_stray_access(tmp_path):
    require("clang")
    driver = compile_with_kernel(tmp_path, DRIVER, "clang", *SANITIZERS)
    # In a short run every byte is part of a match, and is read just as it changes.
    runs = [(-strategy, bytes(1000)) for strategy in range(4)]
    for name in engines.available()[:-1] or ["portable"]:
        for width, data in CASES[0], CASES[1], CASES[-1], *REPEATS, *runs:
            assert drive([driver], "race", name, width, len(data), data) == payload_of(width, data)
        for data in *TABLES, csv_file(12), server_log(20):
            assert_is_body_of(drive([driver], "race", name, COLUMNS, len(data), data), data)


def test_the_engines_are_those_that_linux_reports_flags_for():
    if sys.platform != "linux" or "portable" not in engines.available():
        pytest.skip("needs the kernel, on Linux")
    expected = ["neon"] * (platform.machine() == "aarch64")
    if platform.machine() == "x86_64":
        flags = set(Path("/proc/cpuinfo").read_text().split())
        expected = [name for name, needed in X86_FLAGS.items() if flags >= set(needed.split())]
    expected.append("portable")
    if STANDS_IN:
        expected = [name for name in expected if name != "avx512"] + ["avx512"]
    assert engines.available() == [*expected, "python"]


@pytest.mark.skipif(
    platform.machine() != "x86_64" or "portable" not in engines.available(),
    reason="needs the x86 kernel",
)
@pytest.mark.parametrize(
    ("processor", "name"),
    [("Opteron_G2", "portable"), ("Nehalem", "portable"), ("Haswell", "avx2")],
)
def test_the_x86_build_on_older_processors(processor, name, monkeypatch):
    require("qemu-x86_64")
    monkeypatch.delenv("HUFFPRESS_ENGINE", raising=False)

    def emulated(*arguments):
        command = ["qemu-x86_64", "-cpu", processor, sys.executable, "-m", "huffpress", *arguments]
        return subprocess.run(command, capture_output=True, check=True).stdout

    data = samples.text(samples.MIB) + samples.floats(9000)
    assert f"({name} engine)".encode() in emulated("--version")
    archive = emulated("compress", "-c", make("data", data))
    assert archive == huffpress.compress(data)
    assert emulated("decompress", "-c", make("data.huf", archive)) == data
