"""The columns that stats lists for a table."""

import random

import pytest
import samples
from commands import make
from saved_forms import FORMS, written
from tables import csv_file, json_array, orders, server_log
from toolchain import needs_kernel

import huffpress
from huffpress.cli import reports
from huffpress.huffman.labels import columns as width_of

HEADER = orders(0)[0]


def columns_of(report, data, *options):
    return report.json(*options, make("table", data))["columns"]


def names_of(report, data):
    return [column["name"] for column in columns_of(report, data)]


def listing(report, data, *options):
    return report("stats", *options, make("table", data)).split("\n\n")[1].splitlines()


def known_costs(nrows):
    """Columns of 0, 2 and 6 bits a row."""
    generator = random.Random(0)
    towns = "Oslo", "Rome", "Bern", "Riga"
    rows = [
        ["the-same-long-text-in-each-row", generator.choice(towns), generator.randrange(64)]
        for _ in range(nrows)
    ]
    return written([["a", "b", "c"], *rows])


@pytest.mark.parametrize("nrows", [10_000, pytest.param(120_000, marks=needs_kernel)])
def test_each_column_has_its_share(report, nrows):
    found = report.json(make("table", known_costs(nrows)))
    sizes = [column["bytes"] for column in found["columns"]]
    assert sizes == pytest.approx([0, nrows / 4, 3 * nrows / 4], abs=nrows / 50)
    assert sum(sizes) < found["default_archive_bytes"]
    for column in found["columns"]:
        assert column["share"] == column["bytes"] / found["default_archive_bytes"]


def test_the_kinds(report):
    kinds = {column["name"]: column["kind"] for column in columns_of(report, csv_file(800))}
    expected = {"time": "numbers", "price": "numbers", "town": "dictionary", "note": "text"}
    assert kinds.items() >= expected.items()
    addresses = written([k, "/".join([str(k * 7919 % 99991)] * 9)] for k in range(400))
    assert columns_of(report, addresses)[1]["kind"] == "templates"


def test_logs_and_json_have_no_names(report):
    for data in server_log(1500), json_array(orders(300)):
        assert set(names_of(report, data)) == {None}


@pytest.mark.parametrize("form", sorted(set(FORMS) - {"blanks"}))
def test_the_header_of_a_saved_table(report, form):
    has_header = form != "no header" and not form.startswith("cut")
    names = names_of(report, FORMS[form](orders(120)))
    assert names[:10] == (HEADER if has_header else [None] * 10)


def test_a_title_padded_with_commas_is_no_header(report):
    assert names_of(report, b"Sales,,,,,,,,,\n" + csv_file(60)) == HEADER


def test_years_are_names_and_an_empty_name_is_none(report):
    rows = [[f"land {k}", k / 8, k / 4] for k in range(60)]
    assert names_of(report, written([["", 1990, 1991], *rows])) == [None, "1990", "1991"]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_the_encoding_of_names(report, encoding):
    data = ("Größe,€\n" + "".join(f"{k},{7 * k}\n" for k in range(99))).encode(encoding)
    assert names_of(report, data) == ["Größe", "€"]


def test_names_stay_text(report):
    names = ["\x1b[31mred", "[bold]b[/bold]", 'say "a,\nb"', "\u202eright"]
    data = written([names, *([k] * 4 for k in range(99))])
    assert names_of(report, data) == names
    shown = [line.split("  numbers")[0][10:].rstrip() for line in listing(report, data)[1:]]
    assert shown == ["\\x1b[31mred", "[bold]b[/bold]", 'say "a,\\nb"', "U+202Eright"]


def test_the_largest_columns_are_shown_in_their_order(report):
    data = known_costs(5000)
    _, b, c = columns_of(report, data)
    assert listing(report, data, "--top", 2) == [
        "  column  name  kind        bytes  share",
        f"       2  b     dictionary  {b['bytes']:,}  {b['share']:.1%}",
        f"       3  c     numbers     {c['bytes']:,}  {c['share']:.1%}",
        "  and 1 more; --top 0 shows all",
    ]
    assert len(listing(report, data, "--top", 0)) == len(listing(report, data, "--top", 3)) == 4


@pytest.mark.parametrize("width", [40, 60, 80])
def test_long_names_fit_the_terminal(report, monkeypatch, width):
    monkeypatch.setattr(reports, "width", lambda: width)
    lines = listing(report, written([["x" * 99, "中" * 99], *([k, k] for k in range(99))]))
    assert max(map(width_of, lines)) == width
    assert "xxxxx..." in lines[1] and "中中..." in lines[2]


def test_an_archive_and_a_level_change_nothing(report):
    data = csv_file(600)
    expected = columns_of(report, data)
    assert columns_of(report, huffpress.compress(data, 1)) == expected
    found = report.json("-2", make("table", data))
    assert found["columns"] == expected
    assert found["level_archive_bytes"] == len(huffpress.compress(data, 2))
    assert found["default_archive_bytes"] == len(huffpress.compress(data))


def test_what_is_no_table_has_no_columns(report):
    program = b"".join(b"    x%d = f(x);\n" % k for k in range(99))
    for data in samples.STORY, samples.noise(5000), program, huffpress.compress(csv_file(99))[1:]:
        assert columns_of(report, data) is None
