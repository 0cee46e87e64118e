"""The optional C kernel.

It is declared here because setuptools calls extensions in pyproject.toml experimental, and
says so to everyone who installs.
"""

import sysconfig
import tempfile
from contextlib import suppress
from glob import glob
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

KERNEL = "huffpress/engine/kernel"
ABI3 = not sysconfig.get_config_var("Py_GIL_DISABLED")  # free-threaded Python has no limited API

# Intel's processors from Skylake to Comet Lake slow down at a jump that touches a multiple of 32
# bytes. Keeping jumps clear of those decodes repeats a tenth faster there. For GCC and for Clang:
JUMP_FLAGS = "-Wa,-mbranches-within-32B-boundaries", "-mbranches-within-32B-boundaries"


class BuildKernel(build_ext):
    def first_accepted(self, flags):
        print("Trying optional compiler flags. An error about one of them does no harm.")
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "trial.c")
            source.write_text("int trial;\n")
            for flag in flags:
                with suppress(CompileError):
                    self.compiler.compile([str(source)], folder, extra_postargs=[flag, "-Werror"])
                    return [flag]
        return []

    def build_extension(self, ext):
        # The plain primitives count on the vectoriser. The processor is asked at run time.
        ext.extra_compile_args = {
            "msvc": ["/std:c11"],
            # Windows aligns the stack to 16 bytes, yet GCC spills wider vectors to it as if they
            # were aligned (its bug 54412). The assembler makes those moves unaligned ones.
            "mingw32": ["-O3", "-DMS_WIN64", "-Wa,-muse-unaligned-vector-move"],
        }.get(self.compiler.compiler_type, ["-O3", "-fvisibility=hidden"])
        is_x86 = any(name in self.plat_name for name in ("x86_64", "amd64", "universal"))
        if is_x86 and self.compiler.compiler_type != "msvc":
            ext.extra_compile_args += self.first_accepted(JUMP_FLAGS)
        if self.compiler.compiler_type == "mingw32":
            ext.extra_link_args = ["-static-libgcc"]
        if not ABI3:
            # Read Python.h before the kernel's own header can ask for the limited API.
            read_first = "/FI" if self.compiler.compiler_type == "msvc" else "-include"
            ext.extra_compile_args += ["-DPy_GIL_DISABLED=1", f"{read_first}Python.h"]
        super().build_extension(ext)

    def get_libraries(self, ext):
        # With mingw-w64, setuptools would link to the DLL of one version of Python.
        is_mingw = self.compiler.compiler_type == "mingw32"
        return ["python3"] if is_mingw else super().get_libraries(ext)


kernel = Extension(
    "huffpress.engine._kernel",
    sources=sorted(glob(f"{KERNEL}/**/*.c", recursive=True)),
    depends=sorted(glob(f"{KERNEL}/**/*.h", recursive=True)),
    include_dirs=[KERNEL],
    # The headers of 3.13 no longer ask for this variant, but 3.11 and 3.12 need it for "y#".
    define_macros=[("NDEBUG", "1")] + [("PyArg_ParseTuple", "_PyArg_ParseTuple_SizeT")] * ABI3,
    py_limited_api=ABI3,
    optional=True,  # without a compiler, the Python engine stands in
)

setup(
    ext_modules=[kernel],
    cmdclass={"build_ext": BuildKernel},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if ABI3 else {},
)
