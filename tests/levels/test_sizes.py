"""The size that each setting and method gives, so that a worse choice of the writer shows.

After a change that is meant to move them, run this file with tests/support on the PYTHONPATH. It
renews sizes.csv, whose difference then shows what the change gains and loses.
"""

import csv
import random
from functools import cache
from pathlib import Path

import pytest
import samples

import huffpress
from huffpress.methods import NAMES

TABLE = Path(__file__).with_name("sizes.csv")
CHOICES = {f"level {level}": {"compresslevel": level} for level in (1, 3, 6, 7, 8, 9)} | {
    name: {"method": name} for name in NAMES[1:]
}


def noisy_runs():
    """Stray bytes among long runs, which sorted ranks better with the cautious rule."""
    generator = random.Random(0)
    return bytes(generator.choices(range(16), [200] + [1] * 15, k=60000))


def walk(count):
    """16-bit samples that move by small steps. No floats, which may differ between machines."""
    generator, level = random.Random(0), 0
    levels = (level := (level + generator.randint(-300, 300)) % 65536 for _ in range(count))
    return b"".join(level.to_bytes(2, "little") for level in levels)


INPUTS = {
    "short text": lambda: samples.text(700),
    "text": lambda: samples.text(70000),
    "log": lambda: samples.log(4000),
    "spreadsheet": lambda: samples.spreadsheet(600),
    "echoes": lambda: samples.echoes(70000),
    "noisy runs": noisy_runs,
    "walk": lambda: walk(35000),
    "floats": lambda: samples.floats(35000, 2),
    "mixed": lambda: samples.text(33000) + samples.skewed(33000) + samples.log(1500),
    "x86-64": lambda: samples.machine_code(20000),
    "ARM64": lambda: samples.machine_code(20000, "ARM64"),
    "noise": lambda: samples.noise(5000),
}


@cache
def pinned():
    with TABLE.open(newline="") as file:
        return {row.pop("input"): row for row in csv.DictReader(file)}


def sizes(name):
    data = INPUTS[name]()
    return {key: len(huffpress.compress(data, **options)) for key, options in CHOICES.items()}


@pytest.mark.parametrize("name", INPUTS)
def test_the_sizes_are_those_of_the_table(name):
    assert sizes(name) == {key: int(size) for key, size in pinned()[name].items()}


if __name__ == "__main__":
    rows = [["input", *CHOICES], *([name, *sizes(name).values()] for name in INPUTS)]
    with TABLE.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
