"""Every decoder refuses a file just past each limit of the format, and reads its neighbour."""

import pytest
import unhuff
from golden.limits import FOLDER
from golden.limits.files import ARCHIVES, TREE_FILES, forged, path
from golden.limits.tree_files import CABA
from unhuff import FormatError

import huffpress
from huffpress.huffman.shared import identifier, parse_tree_file


def whole(file):
    return huffpress.decompress(file.read_bytes())


def streamed(file):
    with huffpress.open(file) as opened:
        return b"".join(iter(lambda: opened.read(1 << 20), b""))


def test_the_files_are_as_their_modules_say():
    files = *FOLDER.glob("*/*.huf"), *FOLDER.glob("*/*.tree")
    assert {file: file.read_bytes() for file in files} == forged()


@pytest.mark.parametrize("name", ARCHIVES)
def test_an_engine(name, engine):
    limit = ARCHIVES[name]
    for read in whole, streamed:
        if (name, read) == ("container/empty-checksum", streamed):
            assert read(path(name, "invalid")) == b""  # it needs no byte of that block
            continue
        with pytest.raises(huffpress.HuffpressError, match=limit.causes[0]):
            read(path(name, "invalid"))
        if not limit.is_large:
            assert read(path(name, "valid")) == unhuff.decode(limit.valid)
        elif engine != "python" or read is whole:
            data = read(path(name, "valid"))
            assert data == data[:1] * int.from_bytes(limit.valid[6:9], "little")


@pytest.mark.parametrize("name", ARCHIVES)
def test_the_reference_decoder(name):
    with pytest.raises(FormatError, match=ARCHIVES[name].causes[1]):
        unhuff.decode(ARCHIVES[name].invalid)


def assert_tree_files(valid, invalid, causes):
    a, b, c = b"abc"
    assert unhuff.read_tree_file(valid) == (a, (b, c))
    assert identifier(parse_tree_file(valid)) == unhuff.identifier((a, (b, c)))
    with pytest.raises(huffpress.HuffpressError, match=causes[0]):
        parse_tree_file(invalid)
    with pytest.raises(FormatError, match=causes[1]):
        unhuff.read_tree_file(invalid)


@pytest.mark.parametrize("name", TREE_FILES)
def test_a_tree_file(name):
    limit = TREE_FILES[name]
    assert_tree_files(limit.valid, limit.invalid, limit.causes)


def test_the_size_of_a_tree_file():
    assert_tree_files(CABA.ljust(65536), CABA.ljust(65537), ("too large", "too large"))
