"""The three decoders agree on bodies that no writer makes, and keep their work in proportion."""

from dataclasses import replace
from io import BytesIO

import pytest
import unhuff
from forge_bodies import fields
from fuzz.differential import body_of, decoded_by_all
from hostile_columns import SHAPES
from samples import ROOT

import huffpress


def varints_of(description):
    file, found = BytesIO(description), []
    while file.tell() < len(description):
        found.append(unhuff.read_varint(file))
    return found


@pytest.mark.parametrize("excess", [2**8, 2**32, 2**63])
def test_no_field_is_cut_to_fewer_bits(excess):
    """A field that is too large for its variable would pass for the sound value."""
    body, size = body_of((ROOT / "tests/golden/columns-corners.huf").read_bytes())
    sound, values = decoded_by_all(body, size), varints_of(body.description)
    nrefused = 0
    for place, value in enumerate(values):
        description = fields(*values[:place], value ^ excess, *values[place + 1 :]).description
        nrefused += decoded_by_all(replace(body, description=description), size) is None
    assert sound and len(values) // 2 < nrefused < len(values)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_costliest_blocks_are_sound(shape, engine):
    """The benchmark measures them at full size."""
    assert len(huffpress.decompress(SHAPES[shape](8192))) == 8192
