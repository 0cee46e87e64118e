"""The optional C kernel.

It is declared here because setuptools calls extensions in pyproject.toml experimental, and
says so to everyone who installs.
"""

import sys
from glob import glob

from setuptools import Extension, setup

KERNEL = "huffpress/engine/kernel"

kernel = Extension(
    "huffpress.engine._kernel",
    sources=sorted(glob(f"{KERNEL}/**/*.c", recursive=True)),
    depends=sorted(glob(f"{KERNEL}/**/*.h", recursive=True)),
    include_dirs=[KERNEL],
    # The plain primitives count on the vectoriser. The processor is asked at run time.
    extra_compile_args=["/std:c11"] if sys.platform == "win32" else ["-O3", "-fvisibility=hidden"],
    py_limited_api=True,
    optional=True,  # without a compiler, the Python engine stands in
)

setup(ext_modules=[kernel], options={"bdist_wheel": {"py_limited_api": "cp311"}})
