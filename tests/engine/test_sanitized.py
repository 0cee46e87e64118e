"""The golden archives, valid and invalid, in a kernel that is built with the sanitizers."""

import os
import subprocess
import sys
import sysconfig

import pytest
from samples import ROOT
from toolchain import KERNEL, SANITIZERS, compile_with_kernel, require


@pytest.mark.skipif(sys.platform != "linux", reason="loads the sanitizers as Linux does")
def test_no_golden_archive_causes_a_stray_access(tmp_path):
    require("gcc")
    source = tmp_path / "kernel.c"
    source.write_text("".join(f'#include "{file.name}"\n' for file in sorted(KERNEL.glob("*.c"))))
    flags = "-shared", "-fPIC", "-UAVX512_STAND_IN", f"-I{sysconfig.get_path('include')}"
    kernel = compile_with_kernel(tmp_path, source, "gcc", *SANITIZERS, *flags)
    runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
    environment = os.environ | {
        "LD_PRELOAD": runtime,
        "ASAN_OPTIONS": "detect_leaks=0",
        "PYTHONMALLOC": "malloc",
        "PYTHONPATH": f"{ROOT}/tests:{ROOT}/tests/support:{ROOT}/examples",
    }
    script = ROOT / "tests/engine/exact_buffers.py"
    subprocess.run([sys.executable, script, kernel], env=environment, check=True, timeout=300)
