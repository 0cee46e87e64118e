"""Decode archives with the kernel module at a path, for test_sanitized.py.

Each buffer that the kernel gets is a block of memory of its own, of the exact size, so that
AddressSanitizer sees the first byte too far.
"""

import ctypes
import re
import sys
from importlib.machinery import ExtensionFileLoader
from importlib.util import module_from_spec, spec_from_loader

import forge
from golden.limits import FOLDER
from golden.limits.files import ARCHIVES
from golden.limits.repeats import block, match

libc = ctypes.CDLL(None)
libc.malloc.restype = ctypes.c_void_p
libc.free.argtypes = [ctypes.c_void_p]


def with_exact_buffers(function):
    def call(*arguments):
        views = {
            i: memoryview(argument).cast("B")
            for i, argument in enumerate(arguments)
            if isinstance(argument, bytes | bytearray | memoryview)
        }
        copies = {}
        for i, view in views.items():
            copies[i] = (ctypes.c_ubyte * len(view)).from_address(libc.malloc(len(view)))
            memoryview(copies[i]).cast("B")[:] = view
        try:
            return function(*(copies.get(i, argument) for i, argument in enumerate(arguments)))
        finally:
            for i, view in views.items():
                if not view.readonly:
                    view[:] = bytes(copies[i])
                libc.free(copies[i])

    return call


def load_kernel(path):
    loader = ExtensionFileLoader("huffpress.engine._kernel", path)
    kernel = sys.modules[loader.name] = module_from_spec(spec_from_loader(loader.name, loader))
    for name, function in list(vars(kernel).items()):
        if callable(function):
            setattr(kernel, name, with_exact_buffers(function))
    return kernel


def near_the_end():
    """The copies that overshoot most, at every distance from the end of a block."""
    far = {"flags": 3, "extra": "00"}  # with distance byte 32, distance 25
    for tail in range(50):
        yield block(18, match(1, forge.token(1, 17)), tail)
        yield block(50, match(1, forge.token(1, 34), lengths=[15]), tail)
        yield block(82, match(33, forge.token(7, 34), 32, runs=[26], lengths=[15], **far), tail)


def main():
    kernel = load_kernel(sys.argv[1])
    import huffpress
    from huffpress import engine

    sound = [limit.valid for limit in ARCHIVES.values()] + list(near_the_end())
    sound += (file.read_bytes() for file in FOLDER.parent.glob("*.huf") if file.stem != "tree-file")
    for name in kernel.engines():
        engine.use(name)
        assert engine.active is kernel
        for archive in sound:
            huffpress.decompress(archive, threads=1)  # which tests the checksums
        for case, limit in ARCHIVES.items():
            try:
                huffpress.decompress(limit.invalid, threads=1)
            except huffpress.HuffpressError as error:
                assert re.search(limit.causes[0], str(error)), f"{case}: {error}"
            else:
                raise AssertionError(f"{case} is accepted")


if __name__ == "__main__":
    main()
