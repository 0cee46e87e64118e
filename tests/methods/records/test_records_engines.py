"""Every bit comes back, and every engine writes the same bytes."""

import io
import random
import subprocess
from pathlib import Path

import arrays
import pytest
import samples
import unhuff
from archives import changed, in_blocks, methods_of, recovered, source, without
from archives import records as blocks_of
from arrays import packed, walk, words
from hypothesis import given, settings
from hypothesis import strategies as st
from toolchain import KERNEL, needs_kernel, require, require_compiler

import huffpress
from huffpress import engine as engines
from huffpress.archive.parser import entries
from huffpress.archive.writer import write_archive
from huffpress.engine import python as twin
from huffpress.engine.python.records.decimals import DIVISORS
from huffpress.engine.records_limits import MAX_NRECORDS, MAX_TABLE_SIZE, Predictor
from huffpress.levels.encoder import Encoder
from huffpress.levels.table import DEFAULT
from huffpress.methods import NAMES


def same_archive_everywhere(data, level=None, names=None):
    archives = set()
    for name in names or engines.available():
        engines.use(name)
        archive = huffpress.compress(data, level, method="records")
        assert huffpress.decompress(archive) == data, name
        archives.add(archive)
    assert len(archives) == 1
    return archive


def among_decimals(width):
    values = packed("<f" if width == 4 else "<d", arrays.readings(30))
    return b"".join(values + words([word], width) for word in arrays.odd_floats(width))


CASES = {
    "every form": lambda: samples.text(150) + arrays.every_form(200),
    "image": lambda: packed(">h", arrays.terrain(40, 53)),
    "pixels": lambda: arrays.photo(600),
    "odd floats of 4": lambda: among_decimals(4),
    "odd floats of 8": lambda: among_decimals(8),
    "differences that overflow": lambda: words(
        [x + i % 2 * 2**63 for i, x in enumerate(walk(600, 9))], 8
    ),
    "a step of 2^63": lambda: words([x * 2**63 for x in walk(600, 1)], 8),
    "products of 0.1": lambda: packed("<d", (x * 0.1 for x in walk(900, 5))),
}


@pytest.mark.parametrize("name", CASES)
def test_all_engines_and_the_reference_decoder_agree(name):
    data = CASES[name]()
    archive = same_archive_everywhere(data)
    assert methods_of(archive) == ["records"]
    assert unhuff.decode(archive) == data


def test_all_engines_fit_the_same_weights():
    data = packed("<h", arrays.tone(2200))
    assert len(same_archive_everywhere(data, 6)) < len(huffpress.compress(data, method="records"))


@st.composite
def columns(draw, count):
    """The bytes of one field in each record."""
    width, order = draw(st.sampled_from([1, 2, 3, 4, 8])), draw(st.sampled_from(["little", "big"]))
    generator = random.Random(draw(st.integers(0, 99)))
    extremes = st.sampled_from([0, 1, 2**31, 2**63 - 1, 2**63]) | st.integers(0, 2**64)
    steps = walk(count, draw(st.sampled_from([0, 1, 50, 2**20, 2**62])), generator.random())
    kind = draw(st.sampled_from(["integers", "decimals", "choices"]))
    if kind == "decimals" and width >= 4:
        divisor = draw(st.sampled_from(DIVISORS))
        floats = (packed("<f" if width == 4 else "<d", [step / divisor]) for step in steps)
        values = [int.from_bytes(each, "little") for each in floats]
    elif kind == "choices":
        values = generator.choices(draw(st.lists(extremes, min_size=1, max_size=5)), k=count)
    else:
        base, factor = draw(extremes), draw(extremes)
        values = [base + factor * step for step in steps]
    for _ in range(draw(st.integers(0, 3))):
        values[generator.randrange(count)] = generator.choice(arrays.odd_floats(max(width, 4)))
    return [words([value], width, order) for value in values]


@st.composite
def files(draw, most_records, most_fields):
    count = draw(st.integers(1, most_records) | st.just(most_records))
    fields = draw(st.lists(columns(count), min_size=1, max_size=most_fields))
    body = b"".join(map(b"".join, zip(*fields, strict=True)))
    return draw(st.binary(max_size=20)) + body + draw(st.binary(max_size=9))


@settings(max_examples=20)
@given(files(150, 2))
def test_the_twins_on_generated_structs(data):
    assert unhuff.decode(same_archive_everywhere(data)) == data


@needs_kernel
@given(files(2500, 5), st.sampled_from([3, 6]))
def test_the_kernel_on_generated_structs(data, level):
    same_archive_everywhere(data, level, engines.available()[:-1])


@needs_kernel
@pytest.mark.parametrize("count", [MAX_NRECORDS, MAX_NRECORDS + 1])
def test_a_full_section_and_one_record_more(count):
    data = bytes(value % 256 for value in walk(count, 2))
    assert methods_of(same_archive_everywhere(data, 3, engines.available()[:-1])) == ["records"]


def test_the_largest_table(engine):
    def tabulated(count, most):
        return engines.active.tabulate(packed("=q", range(count, 0, -1)), most)

    assert tabulated(3, 3) == (packed("=q", [1, 2, 3]), packed("=q", [2, 1, 0]))
    assert tabulated(4, 3) is None
    assert tabulated(MAX_TABLE_SIZE, 1 << 20) is not None
    assert tabulated(MAX_TABLE_SIZE + 1, 1 << 20) is None


def arguments_at_their_limits():
    """Each is a function, arguments that it takes, and others that Python never gives it."""
    one = bytes(8)

    def taps(*distances, shift=0):
        return Predictor(shift, tuple((distance, 1) for distance in distances))

    yield "find_fields", (bytes(26), 1), (bytes(25), 1)
    yield "find_fields", (bytes(26), 1), (bytes(26), 0)
    yield "find_fields", (bytes(9000), 256), (bytes(9000), 257)
    for sound, unsound in [
        ((4, 2, 2, False, 0, 0), (4, 3, 2, False, 0, 0)),
        ((8, 0, 4, False, 0, 0), (8, 0, 5, False, 0, 0)),
        ((4, 2, 2, False, 3, 2), (4, 2, 2, False, 3, 3)),
        ((4, 2, 2, False, 3, 2), (4, 2, 2, False, 4, 2)),
        ((4, 0, 1, False, 0, 0), (3, 0, 1, False, 0, 0)),
    ]:
        yield "read_field", (one, *sound), (one, *unsound)
    yield "rescale", (one,), (b"",)
    yield "rescale", (one,), (bytes(9),)
    yield "rescale", (one * MAX_NRECORDS,), (one * (MAX_NRECORDS + 1),)
    yield "row_length", (one, 1), (one, 2)
    yield "find_divisor", (one * 256, 4), (one * 257, 4)
    yield "find_divisor", (one, 4), (one, 3)
    yield "split_decimals", (one, 8, False, 1), (one, 8, False, 0)
    yield "split_decimals", (one, 8, False, 1), (one, 2, False, 1)
    yield "predict", (one, taps(2)), (one, taps(1))
    yield "predict", (one, taps(2)), (one, taps())
    yield "predict", (one, taps(*[2] * 16)), (one, taps(*[2] * 17))
    yield "predict", (one, taps(2, shift=31)), (one, taps(2, shift=32))


@needs_kernel
def test_the_kernel_checks_its_arguments():
    engines.use("portable")
    for name, valid, invalid in arguments_at_their_limits():
        getattr(engines.active, name)(*valid)
        with pytest.raises(huffpress.HuffpressError, match="sizes do not add up"):
            getattr(engines.active, name)(*invalid)


def floats_to_split(width, divisor):
    """Quotients, their neighbours, floats halfway between two of them, and the odd ones."""
    generator, code = random.Random(0), "<f" if width == 4 else "<d"
    numerators = [generator.getrandbits(generator.randrange(1, 48)) - 9 for _ in range(1500)]
    numbers = [(numerator + half) / divisor for numerator in numerators for half in (0, 0.5)]
    floats = [int.from_bytes(packed(code, [number]), "little") for number in numbers]
    nudged = [max(word + generator.randint(-5, 5), 0) for word in floats]
    return packed("=Q", floats + nudged + arrays.odd_floats(width))


@pytest.mark.parametrize(
    "command",
    [
        "gcc -O3 -ffast-math",
        "gcc -O2 -mfpmath=387",
        "clang -O3 -ffast-math",
        "aarch64-linux-gnu-gcc -O3 -ffp-contract=fast -static",
    ],
)
def test_decimals_do_not_depend_on_how_the_compiler_treats_floats(command, tmp_path):
    compiler, *flags = command.split()
    emulator = ["qemu-aarch64"] if compiler.startswith("aarch64") else []
    require(compiler, *emulator)
    if "387" in command and "avx2" not in engines.available():
        pytest.skip("this may be no x86 processor")
    require_compiler(tmp_path, compiler, *flags)
    sources = Path(__file__).with_name("decimals_driver.c"), KERNEL / "records/decimals.c"
    subprocess.run([compiler, *flags, f"-I{KERNEL}", *sources, "-o", "driver"], check=True)
    for width, divisor in (4, 1000), (4, 65535), (8, 10), (8, 10**9):
        floats = floats_to_split(width, divisor)
        driver = [*emulator, "./driver", str(width), str(divisor)]
        written = subprocess.run(driver, input=floats, capture_output=True, check=True).stdout
        numerators, notes, _ = twin.split_decimals(floats, width, False, divisor)
        assert written == numerators + notes


PARTS = [arrays.trades(300)[start:] for start in (0, 5, 11)]


@needs_kernel
def test_seeking_among_blocks_of_records(tmp_path):
    (tmp_path / "a.huf").write_bytes(in_blocks(*PARTS, method="records"))
    assert methods_of((tmp_path / "a.huf").read_bytes()) == ["records"] * 3
    whole = b"".join(PARTS)
    with huffpress.open("a.huf") as file:
        for start in len(whole) - 9, 3, len(PARTS[0]) - 1:
            file.seek(start)
            assert file.read(100) == whole[start : start + 100]


@needs_kernel
def test_recovery_loses_only_the_damaged_block():
    archive = in_blocks(*PARTS, method="records")
    first, second, *_ = blocks_of(archive)
    assert recovered(changed(archive, len(first) + len(second) // 2)) == without(PARTS, 1)


@needs_kernel
def test_with_rsyncable_an_edit_leaves_most_blocks_as_they_were():
    def blocks(data):
        out, encoder = io.BytesIO(), Encoder(DEFAULT._replace(piece_size=1 << 17))
        write_archive(source(data), out.write, encoder, 1, rsyncable=True)
        assert huffpress.decompress(out.getvalue()) == data
        return {
            (entry.header.method, entry.header.checksum)
            for entry in entries(source(out.getvalue()))
        }

    data = arrays.trades(40000)
    before, after = blocks(data), blocks(b"new" + data)
    assert len(before) > 5
    assert [method for method, _ in before & after].count(NAMES.index("records")) >= len(before) - 2
