"""Decode archives with the kernel module at a path, for test_sanitized.py.

Each buffer that the kernel gets is a block of memory of its own, of the exact size, so that
AddressSanitizer sees the first byte too far.
"""

import ctypes
import re
import sys
from array import array
from functools import partial
from importlib.machinery import ExtensionFileLoader
from importlib.util import module_from_spec, spec_from_loader

import forge
from forge_bodies import same_cells, table
from fuzz.differential import text_seeds
from golden.limits import BAD_SIZE, FOLDER
from golden.limits.files import ARCHIVES
from golden.limits.repeats import block, match
from golden.limits.sorted import digits

import huffpress
from huffpress import engine

libc = ctypes.CDLL(None)
libc.malloc.restype = ctypes.c_void_p
libc.free.argtypes = [ctypes.c_void_p]


def exact_copy(argument, copies):
    """The argument with a copy in place of each buffer. `copies` gains each view and its copy."""
    if isinstance(argument, tuple):
        return tuple(exact_copy(item, copies) for item in argument)
    if not isinstance(argument, bytes | bytearray | memoryview):
        return argument
    view = memoryview(argument).cast("B")
    copy = (ctypes.c_ubyte * len(view)).from_address(libc.malloc(len(view)))
    memoryview(copy).cast("B")[:] = view
    copies.append((view, copy))
    return copy


def with_exact_buffers(function):
    def call(*arguments):
        copies = []
        try:
            result = function(*exact_copy(arguments, copies))
            if isinstance(result, bytes):  # its terminator hides one byte from the sanitizer
                assert ctypes.string_at(result, len(result) + 1)[-1] == 0
            return result
        finally:
            for view, copy in copies:
                if not view.readonly:
                    view[:] = memoryview(copy).cast("B")
                libc.free(copy)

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


def u32(*items):
    return array("I", items).tobytes()


def arguments_of_columns(kernel):
    """The same for the loops of columns."""

    def cells(starts, ends, size=66):
        return b"1" * size, u32(*starts), u32(*ends)

    def body(margin=64, excess=0):
        parts = table(2, same_cells(b"a"))
        sizes = [len(part) for part in parts]
        return b"".join(parts) + bytes(margin), (*sizes[:3], excess), bytearray(2)

    one, two, most = u32(0), u32(0, 0), 1 << 24
    for function, *rest in (
        (kernel.find_entries, 1, 1),
        (kernel.gather_text,),
        (kernel.parse_numbers, False, 1),
        (kernel.parse_templates, 1, 1),
    ):
        for invalid in (
            cells([0], [3]),  # it ends within the margin
            cells([0], [1], size=63),
            cells([2], [2]),
            cells([2], [1]),
            cells([2**32 - 1], [1]),
            cells([0], [2**32 - 1]),
            cells([0, 1], [2]),
            cells([], []),
        ):
            yield function, (cells([0], [2]), *rest), (invalid, *rest)
    for valid, invalid in (1, 0), (1, -1), (4096, 4097):
        yield kernel.split_rows, *((b"a\n", 44, 0, n, 10) for n in (valid, invalid))
    yield kernel.split_rows, *((bytes(size), 44, 0, 1, 10) for size in (most, most + 1))
    yield kernel.predict_indexes, (one, 1, b""), (one, 0, b"")
    yield kernel.predict_indexes, (one, 1, b""), (one[:3], 1, b"")
    yield kernel.predict_indexes, (two, 3, two), (two, 3, one)
    yield kernel.rank_numbers, (bytes(8),), (bytes(12),)
    yield kernel.gather, (bytes(8), 8, one), (bytes(8), 2, one)
    yield kernel.gather, (bytes(8), 1, one), (bytes(8), 0, one)
    yield kernel.present_values, (bytes(16), b"\1\1", b""), (bytes(16), b"\1", b"")
    yield kernel.present_values, (bytes(16), b"\1\1", bytes(16)), (bytes(16), b"\1\1", bytes(8))
    yield kernel.integers_encode, (two, 4, 3), (two, 4, 4)
    yield kernel.integers_encode, (two, 8, 0), (two, 2, 0)
    yield kernel.integer_costs, (two, 4, 3), (two, 4, 4)
    yield kernel.long_matches, (bytes(99), 32), (bytes(99), 33)
    for invalid in body(63), body(65), body(excess=-1), body(excess=2**62):
        yield kernel.columns_join, body(), invalid


def indexes_at_their_limits(kernel):
    yield kernel.gather, *((bytes(15), 4, u32(index)) for index in (2, 3))
    yield kernel.predict_indexes, *((u32(0), 3, u32(key)) for key in (2**20 - 1, 2**20))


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
        for text in text_seeds():
            assert decompress(huffpress.compress(text, 6, method="columns")) == text
    for calls, cause in (
        (arguments_at_their_limits, BAD_SIZE),
        (arguments_of_columns, BAD_SIZE),
        (indexes_at_their_limits, "an index is out of range"),
    ):
        for number, (function, valid, invalid) in enumerate(calls(kernel)):
            function(*valid)
            assert_refused(cause, f"call {number} of {calls.__name__}", function, *invalid)


if __name__ == "__main__":
    main(sys.argv[1])
