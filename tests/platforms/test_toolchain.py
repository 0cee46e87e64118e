"""A tool that is absent or unfit skips a test and says why, but fails it in CI."""

import pytest
from commands import make, posix
from toolchain import SANITIZERS, require_compiler

NO_RUNTIME = b"#!/bin/sh\necho 'ld: cannot find libclang_rt.asan.a' >&2\nexit 1\n"


@posix("a shell script as a compiler")
@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip), ("true", pytest.fail)])
@pytest.mark.parametrize(
    ("compiler", "reason"),
    [("./absent", "is not installed"), ("./unfit", "cannot build a program: .*libclang_rt")],
)
def test_a_compiler_that_will_not_do(compiler, reason, ci, outcome, tmp_path, monkeypatch):
    make("unfit", NO_RUNTIME).chmod(0o755)
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match=reason) as caught:
        require_compiler(tmp_path, compiler, *SANITIZERS)
    assert caught.type is outcome.Exception
