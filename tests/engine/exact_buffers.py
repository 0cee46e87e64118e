"""Decode archives with the kernel module at a path, for test_sanitized.py.

Each buffer that the kernel gets is a block of memory of its own, of the exact size, so that
AddressSanitizer sees the first byte too far.
"""

import ctypes
import re
import sys
from functools import partial
from importlib.machinery import ExtensionFileLoader
from importlib.util import module_from_spec, spec_from_loader

import forge
from golden.limits import BAD_SIZE, FOLDER
from golden.limits.files import ARCHIVES
from golden.limits.repeats import block, match
from golden.limits.sorted import digits

import huffpress
from huffpress import engine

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
            result = function(*(copies.get(i, argument) for i, argument in enumerate(arguments)))
            if isinstance(result, bytes):  # its terminator hides one byte from the sanitizer
                assert ctypes.string_at(result, len(result) + 1)[-1] == 0
            return result
        finally:
            for i, view in views.items():
                if not view.readonly:
                    view[:] = memoryview(copies[i]).cast("B")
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


def assert_refused(cause, what, function, *arguments):
    try:
        function(*arguments)
    except huffpress.HuffpressError as error:
        assert re.search(cause, str(error)), f"{what}: {error}"
    else:
        raise AssertionError(f"{what} is accepted")


def arguments_at_their_limits(kernel):
    """Each is a function, arguments that it takes, and others that Python never gives it."""

    def planes(size, width):
        return forge.padded(forge.segment(b"a") * width), bytearray(size), width, False, 0

    def rows(size, stride, nstarts, out_size=None):
        return bytes(size), stride, [1] * nstarts, bytearray(out_size or size)

    most, run = 1 << 24, forge.stream(b"a")
    yield kernel.copy, (b"a", bytearray(1)), (b"ab", bytearray(1))
    yield kernel.lz77_encode, *((b"a", bytearray(4097), strategy) for strategy in (3, 4))
    yield kernel.filter_branches, *((bytearray(9), 0, 0, end, 1) for end in (9, 10))
    yield kernel.filter_branches, *((bytearray(9), 1, start, 5, 1) for start in (5, 6))
    yield kernel.filter_branches, *((bytearray(9), 1, start, 5, 1) for start in (0, -1))
    yield kernel.planes_decode, planes(2, 2), planes(2, 1)
    yield kernel.planes_decode, planes(8, 8), planes(9, 9)
    yield kernel.planes_decode, planes(2, 2), planes(3, 2)
    yield kernel.planes_decode, planes(2, 2), (b"\xfd\xff", bytearray(most + 2), 2, False, 0)
    yield kernel.move_groups, (bytes(48), b"\0", False), (bytes(49), b"\0", False)
    yield kernel.inverse_bwt, rows(32, 1, 32), rows(33, 1, 33)
    yield kernel.inverse_bwt, rows(1, 1, 1), rows(1, 0, 1)
    yield kernel.inverse_bwt, rows(1, most, 1), rows(1, most + 1, 1)
    yield kernel.inverse_bwt, rows(2, 1, 2), rows(2, 1, 1)
    yield kernel.inverse_bwt, rows(2, 1, 2), rows(2, 1, 2, out_size=1)
    yield kernel.inverse_bwt, rows(1, most, 1), rows(most // 2 + 1, most, 1)
    yield kernel.mtf_decode, *((bytes(digits(n)), n, False) for n in (most, most + 1))
    yield kernel.huffman_decode, (run, bytearray(most)), (run, bytearray(most + 1))


def main(path):
    kernel = load_kernel(path)
    sound = [limit.valid for limit in ARCHIVES.values()] + list(near_the_end())
    sound += (file.read_bytes() for file in FOLDER.parent.glob("*.huf") if file.stem != "tree-file")
    decompress = partial(huffpress.decompress, threads=1)  # which tests the checksums
    for name in kernel.engines():
        engine.use(name)
        assert engine.active is kernel
        for case, limit in ARCHIVES.items():
            assert_refused(limit.causes[0], case, decompress, limit.invalid)
        for archive in sound:
            decompress(archive)
    for number, (function, valid, invalid) in enumerate(arguments_at_their_limits(kernel)):
        function(*valid)
        assert_refused(BAD_SIZE, f"call {number}", function, *invalid)


if __name__ == "__main__":
    main(sys.argv[1])
