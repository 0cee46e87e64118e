"""Building the kernel's C into test programs."""

import os
import shutil
import subprocess

import pytest
from samples import ROOT

KERNEL = ROOT / "huffpress/engine/kernel"
SANITIZERS = "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g"
WARNINGS = "-Wall", "-Wextra", "-Wno-unused-parameter", "-Werror"


def require(*programs):
    """Skip a test whose tools are missing, except in CI, which installs them all."""
    for program in programs:
        if not shutil.which(program):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


def compile_with_kernel(folder, source, compiler, *flags):
    sources = KERNEL.glob("*/*.c")  # the files above these folders need Python
    program = folder / source.stem
    command = [compiler, "-O2", *WARNINGS, *flags, f"-I{KERNEL}", source, *sources, "-o", program]
    subprocess.run(command, check=True)
    return program
