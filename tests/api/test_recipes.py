"""The recipes of docs/python.md work as they are printed."""

import logging
import re
from pathlib import Path

import pandas
from commands import names
from samples import ROOT

import huffpress


def follow(heading, **names):
    page = (ROOT / "docs/python.md").read_text()
    exec(re.search(f"### {heading}\n.*?```python\n(.*?)```", page, re.DOTALL)[1], names)
    return names


def contents(name):
    return huffpress.decompress(Path(name).read_bytes())


def test_logging(monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    handler = follow("Logging")["handler"]
    for message in "first", "second":
        logging.error(message)
        handler.doRollover()
    handler.close()
    assert names() == ["app.log", "app.log.1.huf", "app.log.2.huf"]
    assert contents("app.log.2.huf").split() == [b"ERROR:root:first"]


def test_pandas():
    frame = pandas.DataFrame({"n": [1, 2], "text": ["é", "a\nb"]})
    heading = "Programs that go by the suffix"
    read = follow(heading, huffpress=huffpress, pandas=pandas, frame=frame)
    assert read["frame"].equals(frame)
    assert contents("x.csv.huf").startswith(b"n,text")
