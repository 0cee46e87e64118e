"""The pages on the algorithm show what the program does."""

import re
import shlex
import shutil

from samples import ROOT


def test_the_worked_exercise(report):
    page, table = (ROOT / "docs/students.md").read_text("utf-8"), ROOT / "examples/letters.csv"
    assert f"```\n{table.read_text()}```" in page
    shutil.copy(table, ".")
    listings = re.findall(r"```console\n\$ huffpress (.*?)\n(.*?)```", page, re.DOTALL)
    assert len(listings) == 4
    for command, listing in listings:
        assert listing in report(*shlex.split(command))
    picture = report("tree", "--weights", table, "--format", "svg")
    assert picture == (ROOT / "docs/exercise.svg").read_text()


def test_the_code_on_the_theory_page_runs():
    page = (ROOT / "docs/theory.md").read_text("utf-8")
    listings = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(listings) == 2
    for listing in listings:
        exec(listing, {})
