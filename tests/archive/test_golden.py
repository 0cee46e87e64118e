"""Every released archive opens for good, also with a decoder written from docs/format.md."""

import json
import re
from hashlib import sha256

import pytest
import unhuff
from archives import forged
from commands import run
from forge import bits
from samples import ROOT
from watching import unreached_lines, watching

import huffpress

GOLDEN = ROOT / "tests/golden"
CONTENTS = json.loads((GOLDEN / "contents.json").read_text())
INVALID = json.loads((GOLDEN / "invalid/causes.json").read_text())
TREE = GOLDEN / "story.tree"


def test_the_files_are_the_released_ones():
    found = {path.stem: sha256(path.read_bytes()).hexdigest() for path in GOLDEN.glob("*.huf")}
    assert found == {name: facts["archive_sha256"] for name, facts in CONTENTS.items()}


@pytest.mark.parametrize("name", CONTENTS)
def test_every_engine_reads(name, engine):
    data = run("decompress", "-c", "--tree", TREE, GOLDEN / f"{name}.huf").stdout
    assert (len(data), sha256(data).hexdigest()) == (
        CONTENTS[name]["bytes"],
        CONTENTS[name]["sha256"],
    )


def test_the_reference_decoder_reads_all_and_meets_every_feature():
    """A feature is a line of the decoder, or one of the choices below that share a line."""
    with (
        unreached_lines("# ---- Bit streams", "# ---- The command") as unreached,
        watching("read_section") as sections,
        watching("read_classic") as classics,
        watching("read_branches") as branches,
    ):
        unhuff.presets.cache_clear()
        for name, facts in CONTENTS.items():
            data = unhuff.decode((GOLDEN / f"{name}.huf").read_bytes(), TREE.read_bytes())
            assert sha256(data).hexdigest() == facts["sha256"], name
    assert [line for line in unreached if not line.startswith(("raise ", "except "))] == []
    assert {call.result.k for call in sections} == {0, 1, 2, 3}
    assert {call.arguments[0].bits[:8] for call in branches} == {bits(4, 8), bits(5, 8)}
    named = {call.arguments[0].bits[:33] for call in classics}
    assert named >= {"1" + bits(identifier, 32) for identifier in classics[0].arguments[2]}


@pytest.mark.parametrize("name", INVALID)
def test_every_decoder_refuses(name, engine):
    archive = (GOLDEN / f"invalid/{name}.huf").read_bytes()
    with pytest.raises(huffpress.HuffpressError, match=f"^damaged in block 1.*{INVALID[name]}$"):
        huffpress.decompress(archive)
    with pytest.raises(unhuff.FormatError, match=r"^(?!.*checksum)"):
        unhuff.decode(archive)


def test_the_example_of_repeats():
    example = (ROOT / "docs/format.md").read_text().partition("For example, `")[2]
    text, _, table = example.partition("\n\n## ")[0].partition("`")
    payload = bytes.fromhex("".join(re.findall(r"^\| `([0-9a-f ]+)`", table, re.MULTILINE)))
    archive = forged("repeats", payload, len(text), text.encode())
    assert huffpress.decompress(archive) == unhuff.decode(archive) == text.encode()


def test_the_worked_example():
    example = (ROOT / "docs/format.md").read_text().partition("## Example: `caba`")[2]
    archive = bytes.fromhex("".join(re.findall(r"^(?:[0-9a-f]{2} )+", example, re.MULTILINE)))
    classic = bytes.fromhex(re.search(r"the payload is `(.*?)`", example)[1])
    for archive in archive, forged("classic", classic, 4, b"caba"):  # noqa: B020
        assert huffpress.decompress(archive) == unhuff.decode(archive) == b"caba"


def test_the_example_of_columns(engine):
    section = (ROOT / "docs/format.md").read_text().partition("a stray and three rows")[2]
    _, text, table = section.partition("\n##")[0].split("```\n")
    payload = bytes.fromhex("".join(re.findall(r"^\| `([0-9a-f ]+)`", table, re.MULTILINE)))
    archive = forged("columns", payload, len(text), text.encode())
    assert huffpress.decompress(archive) == unhuff.decode(archive) == text.encode()


def test_the_example_of_records(engine):
    section = (ROOT / "docs/format.md").read_text().partition("These four records hold")[2]
    _, dump, table = section.partition("\n##")[0].split("```\n")
    data = bytes.fromhex(dump)
    payload = bytes.fromhex("".join(re.findall(r"^\| `([0-9a-f ]+)`", table, re.MULTILINE)))
    archive = forged("records", payload, len(data), data)
    assert huffpress.decompress(archive) == unhuff.decode(archive) == data
