"""The optional C kernel.

It is declared here because setuptools calls extensions in pyproject.toml experimental, and
says so to everyone who installs.
"""

from glob import glob

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNEL = "huffpress/engine/kernel"


class BuildKernel(build_ext):
    def build_extension(self, ext):
        # The plain primitives count on the vectoriser. The processor is asked at run time.
        ext.extra_compile_args = {
            "msvc": ["/std:c11"],
            # Windows aligns the stack to 16 bytes, yet GCC spills wider vectors to it as if they
            # were aligned (its bug 54412). The assembler makes those moves unaligned ones.
            "mingw32": ["-O3", "-DMS_WIN64", "-Wa,-muse-unaligned-vector-move"],
        }.get(self.compiler.compiler_type, ["-O3", "-fvisibility=hidden"])
        if self.compiler.compiler_type == "mingw32":
            ext.extra_link_args = ["-static-libgcc"]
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
    py_limited_api=True,
    optional=True,  # without a compiler, the Python engine stands in
)

setup(
    ext_modules=[kernel],
    cmdclass={"build_ext": BuildKernel},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
