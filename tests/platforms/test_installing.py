"""What differs from one installation to the next."""

import re

import pytest
import samples
from commands import error_of, make, run
from toolchain import KERNEL

import huffpress


@pytest.mark.parametrize("failure", ["ModuleNotFoundError", "OSError", "StopIteration"])
def test_only_best_needs_the_sorter(failure, monkeypatch, tmp_path_factory):
    folder = tmp_path_factory.mktemp("modules")
    make(folder / "pydivsufsort.py", f"raise {failure}".encode())
    monkeypatch.setenv("PYTHONPATH", str(folder))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    data = samples.text(9999)
    line = error_of("compress", "--best", "--rm", make("f", data))
    assert re.match(r"huffpress: f: the best setting .* pydivsufsort, .* install it", line)
    assert huffpress.decompress(run("compress", input=data).stdout) == data
    assert run("decompress", input=huffpress.compress(data, method="sorted")).stdout == data


def test_the_kernel_returns_no_constant_by_macro():
    """In the headers of 3.12 and 3.13 these macros take no reference, which 3.11 needs."""
    code = "".join(path.read_text(encoding="utf-8") for path in KERNEL.rglob("*.[ch]"))
    code = re.sub(r"/\*.*?\*/", "", code, flags=re.DOTALL)
    assert "Py_NewRef" in code
    assert not re.findall(r"Py_RETURN_\w+", code)
