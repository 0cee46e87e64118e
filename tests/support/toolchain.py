"""The tools that tests need, and building the kernel's C into test programs."""

import os
import shutil
import subprocess

import pytest
from commands import need_posix
from samples import ROOT

from huffpress import engine as engines

__tracebackhide__ = True  # pytest then names the test that was skipped, and not this file

KERNEL = ROOT / "huffpress/engine/kernel"
# Forced inlining makes the instrumented code several times as slow to compile.
NO_INLINING = "-Dalways_inline=unused", "-Dflatten=unused"
SANITIZERS = "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g", "-O1", *NO_INLINING
WARNINGS = "-Wall", "-Wextra", "-Wno-unused-parameter", "-Werror"
# A kernel that stands in for AVX-512 lists that engine last. Test programs then get it too.
STANDS_IN = engines.available()[-2:] == ["avx512", "python"]
STAND_IN = ("-DAVX512_STAND_IN", f"-I{ROOT}/tests/platforms", "-Wno-psabi") if STANDS_IN else ()
EMPTY_PROGRAM = """
#include <stdlib.h>
int LLVMFuzzerTestOneInput(const void *data, size_t nbytes) { return 0; }
__attribute__((weak)) int main(void) { return 0; } /* libFuzzer brings its own */
"""
needs_kernel = pytest.mark.skipif(
    "portable" not in engines.available(), reason="too large for the Python engine"
)


def cannot_run(reason):
    """Skip the test, except in CI, which installs every tool."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def require(*programs):
    need_posix(f"the tools {', '.join(programs)}")
    for program in programs:
        if not shutil.which(program):
            cannot_run(f"{program} is not installed")


def require_compiler(folder, compiler, *flags):
    """A compiler may lack the C library or the sanitizers' runtime, so try an empty program."""
    require(compiler)
    source = folder / "empty.c"
    source.write_text(EMPTY_PROGRAM)
    command = [compiler, *flags, source, "-o", folder / "empty"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        cause = done.stderr.partition("\n")[0]
        cannot_run(f"{' '.join([compiler, *flags])} cannot build a program: {cause}")


def compile_with_kernel(folder, source, compiler, *flags):
    require_compiler(folder, compiler, *flags)
    objects = []
    for file in source, *KERNEL.glob("*/*.c"):  # the files above these folders need Python
        # One at a time, because that is what ccache can remember.
        objects.append(folder / f"{file.parent.name}-{file.stem}.o")
        options = "-O2", *WARNINGS, *STAND_IN, *flags, f"-I{KERNEL}"
        subprocess.run([compiler, *options, "-c", file, "-o", objects[-1]], check=True)
    program = folder / source.stem
    subprocess.run([compiler, *flags, *objects, "-o", program], check=True)
    return program
