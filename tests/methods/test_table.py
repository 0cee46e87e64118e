"""The table of methods."""

import inspect

import pytest
import samples
from archives import methods_of

import huffpress
from huffpress import methods


def test_released_numbers_stay():
    assert methods.NAMES[:6] == ("stored", "classic", "huffman", "planes", "sorted", "repeats")
    assert methods.NAMES[6] == "branches"


@pytest.mark.parametrize("name", methods.NAMES)
def test_every_method_has_the_one_signature(name):
    for function in "propose", "decode":
        _, *wanted = inspect.signature(getattr(methods.Coder, function)).parameters
        assert list(inspect.signature(getattr(methods.coder(name), function)).parameters) == wanted


@pytest.mark.parametrize("name", methods.NAMES[1:])
def test_a_methods_name_writes_that_method(name):
    assert methods_of(huffpress.compress(samples.text(9000), method=name)) == [name]
