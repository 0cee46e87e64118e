"""No buffer's safety depends on when, or in what order, objects die."""

import gc
import io
import mmap
import subprocess
import sys
import weakref

import pytest
import samples
from archives import changed, in_blocks

import huffpress
from huffpress import HuffpressError
from huffpress import engine as engines

SETUP = """
import gc, io, huffpress
data = b"hello world " * 9999
sound = huffpress.compress(data, method="huffman")
damaged = sound[:200] + bytes([sound[200] ^ 1]) + sound[201:]
with open("sound.huf", "wb") as file:
    file.write(sound)
"""
FAILURES = {
    "decompress": "huffpress.decompress(damaged)",
    "decompress_into": "huffpress.decompress_into(damaged, bytearray(len(data)))",
    "read": "huffpress.open(io.BytesIO(damaged)).read()",
}
FATES = {
    "dropped": "pass",
    "in a cycle": "error.loop = error",
    "kept until exit": "kept.append(error)",
}


def assert_quiet(script):
    program = SETUP + script + "\ngc.collect()\nprint('done')"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr, done.stdout) == (0, "", "done\n")


@pytest.mark.parametrize("fate", FATES)
@pytest.mark.parametrize("failure", FAILURES)
def test_an_error_dies_quietly(failure, fate):
    assert_quiet(f"""
kept = []
def fail():
    try:
        {FAILURES[failure]}
    except huffpress.HuffpressError as error:
        {FATES[fate]}
    else:
        raise SystemExit("no error")
fail()
""")


@pytest.mark.parametrize("cycle", ["", "file.loop = file; del file"], ids=["at exit", "in a cycle"])
@pytest.mark.parametrize(
    "use",
    [
        "with huffpress.open('sound.huf') as file: file.read(9)",
        "with huffpress.open('new.huf', 'wb') as file: file.write(data)",
        "file = huffpress.open(io.BytesIO(sound)); file.read(9)",
    ],
    ids=["reader", "writer", "open reader"],
)
def test_a_file_object_dies_quietly(use, cycle):
    assert_quiet(f"def holds_the_globals(): pass\n{use}\n{cycle}")


@pytest.mark.parametrize("threads", [1, 3])
def test_an_error_drags_nothing_of_the_callers_into_a_cycle(threads):
    """A view of a BytesIO, which the collector must not find in one, is gone without it."""
    archive = in_blocks(*[samples.text(300000)] * 4)
    view = io.BytesIO(changed(changed(archive, 200), len(archive) - 200)).getbuffer()
    watch = weakref.ref(view)

    def attempt(view):
        try:
            huffpress.decompress(view, threads=threads)
        except HuffpressError:
            return True

    gc.disable()
    try:
        assert attempt(view)
        del view
        assert watch() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("method", ["fast", "auto", "sorted", "classic"])
def test_a_kept_error_leaves_both_buffers_free(engine, method, threads):
    size = 3000 if engine == "python" else 300000
    archive = changed(in_blocks(*[samples.text(size)] * 3, method=method), 50)
    with mmap.mmap(-1, len(archive)) as mapped, mmap.mmap(-1, 3 * size) as out:
        mapped.write(archive)
        with pytest.raises(HuffpressError) as kept:
            huffpress.decompress_into(mapped, out, threads=threads)
    assert "block 1" in str(kept.value)


def test_frozen_memory_never_changes(engine):
    memory = engines.active.allocate(3)
    view = memoryview(memory)
    view[:] = b"abc"
    frozen = engines.active.freeze(memory)
    view[:] = b"xyz"
    assert frozen == b"abc"
