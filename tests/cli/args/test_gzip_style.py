"""The form without a command, as users of gzip type it, and the levels."""

import os
from pathlib import Path

import pytest
from commands import error_of, make, names, output_of, run, shell
from samples import STORY
from toolchain import require

import huffpress
from huffpress.cli.app import app
from huffpress.cli.commands import compress

ARCHIVE = huffpress.compress(STORY)


def main(line):
    """Run a command line in this process, which is much quicker than starting one."""
    return app.main(line.split(), "huffpress", standalone_mode=False, windows_expand_args=False)


@pytest.mark.parametrize(
    ("line", "setting"),
    [
        ("f", "auto"),
        ("--fast f", "fast"),
        ("-1 f", "fast"),
        ("-2 f", "2"),
        ("-2 --method auto f", "2"),
        ("-3 f", "auto"),
        ("-5 f", "auto"),
        ("-6 f", "6"),
        ("-7 --method auto f", "7"),
        ("-8 f", "8"),
        ("-6 --method best f", "best"),
        ("-8 --method repeats f", "repeats"),
        ("-9 f", "best"),
        ("-10 f", "best"),
        ("f -12", "best"),
        ("-k22T1 f", "best"),
        ("-99 f", "best"),
        ("-T12 f", "auto"),
        ("-T 12 -1 f", "fast"),
        ("-9 -1 f", "fast"),
        ("-9 -1 -9 f", "best"),
        ("--fast --best f", "best"),
        ("--best --fast f", "fast"),
        ("--best -1 f", "best"),
        ("--best --method auto f", "best"),
        ("--fast --method auto f", "fast"),
        ("-1 --method=sorted f", "sorted"),
        ("-3 --preset english f", "classic"),
        ("f --method fast", "fast"),
        ("-o -12 f", "auto"),
        ("-- -12", "auto"),
    ],
)
@pytest.mark.parametrize("command", ["", "compress"])
def test_levels(command, line, setting, monkeypatch):
    used = []
    monkeypatch.setattr(
        compress, "write_archive", lambda *given: used.append(given[2].setting.name)
    )
    make("f", STORY), make("-12" if "--" in line.split() else "g", STORY)
    assert (main(f"{command} {line}"), used) == (0, [setting])


@pytest.mark.parametrize(
    ("line", "made"),
    [
        ("f", "f.huf"),
        ("-k f", "f.huf"),
        ("f -o list", "list"),
        ("-odl f", "dl"),
        ("-o -d f", "-d"),
        ("--output=-t f", "-t"),
        ("-- -l", "-l.huf"),
        ("-k -- test", "test.huf"),
        ("./test", "test.huf"),
        ("-- compress f", "f.huf"),
        ("-d a.huf", "a"),
        ("a.huf --decompress", "a"),
        ("a.huf --uncompress", "a"),
        ("-kdT1 a.huf", "a"),
        ("--method sorted -19 --fast --preset french -d a.huf", "a"),
        ("--max-size 1M a.huf -do b", "b"),
    ],
)
def test_files_and_options_in_any_order(line, made):
    make("f", STORY), make("-l", STORY), make("test", STORY), make("a.huf", ARCHIVE)
    before = names()
    assert main(line) == 0
    assert names() == sorted([*before, made])
    assert Path(made).read_bytes() == (STORY if "a.huf" in line else ARCHIVE)


@pytest.mark.parametrize(
    ("line", "same_as"),
    [
        ("-c f", "compress -c f"),
        ("-dc a.huf", "decompress -c a.huf"),
        ("-v -c f", "compress -cv f"),
        ("--to-stdout f", "compress -c f"),
        ("--uncompress --to-stdout a.huf", "decompress -c a.huf"),
        ("-qv -c f", "compress -cv f"),
        ("-vq -c f", "compress -c f"),
        ("-q -v --quiet -c f", "compress -c f"),
        ("-vqv -t a.huf", "test -v a.huf"),
        ("-t a.huf f", "test a.huf f"),
        ("-dtkc9 f", "test f"),
        ("-lv a.huf", "list a.huf"),
        ("a.huf --json --list", "list --json a.huf"),
        ("help", "--help"),
        ("-d f -h", "--help"),
        ("help decompress", "decompress --help"),
        ("-dV", "--version"),
    ],
)
def test_it_does_what_the_command_does(line, same_as, capfdbinary):
    make("f", STORY), make("a.huf", ARCHIVE)
    short, spelled = ((main(words), *capfdbinary.readouterr()) for words in (line, same_as))
    assert short == spelled
    assert any(short[1:])


@pytest.mark.parametrize("line", ["-d", "-d -", "- -cdfq -9 -T1"])
def test_standard_input(line):
    assert run(*line.split(), input=ARCHIVE).stdout == STORY


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("compres f", "no command or file 'compres'"),
        ("--rm compres f", "no command or file 'compres'"),
        ("-d gone.huf", "no command or file 'gone.huf'"),
        ("-t gone.huf", "no command or file 'gone.huf'"),
        ("-l gone.huf", "no command or file 'gone.huf'"),
        ("-t list a.huf", "put the options after 'list'"),
        ("-d compress", "put the options after 'compress'"),
        ("help nonsense", "'nonsense' is not one of"),
        ("-tl a.huf", "only one of -t and -l"),
        ("-t --rm a.huf", "--rm"),
        ("-d --method a.huf", "'a.huf' is not one of"),
        ("-d a.huf --method", "requires an argument"),
        ("f -o", "requires an argument"),
        ("--range 1:2 f", "--range"),
        ("-k-f f", "-k-f"),
        ("-0 f", "-0"),
        ("--fast --method sorted f", "--fast chooses the method itself"),
        ("-12 --preset french f", "-12 chooses the method itself"),
    ],
)
def test_wrong_usage_does_nothing(line, cause):
    make("f", STORY), make("compress", STORY), make("a.huf", ARCHIVE)
    assert cause in error_of(*line.split(), status=2)


@pytest.mark.parametrize("others", ["a.huf", "--filelist names"])
@pytest.mark.parametrize("mode", ["-dv", "-tv", "-l"])
def test_a_missing_first_archive_does_not_stop_the_rest(mode, others, capfd):
    make("a.huf", ARCHIVE), make("names", b"a.huf")
    assert main(f"{mode} gone.huf {others}") == 1
    printed, said = capfd.readouterr()
    assert said.startswith("huffpress: gone.huf: No such file or directory")
    assert "a.huf" in printed + said


def test_the_name_of_a_command_wins_over_a_file():
    make("list", STORY), make("a.huf", ARCHIVE)
    assert "blocks" in output_of("list", "a.huf")
    assert names() == ["a.huf", "list"]


def test_tar_creates_and_extracts_with_the_same_options():
    require("bash", "tar")
    make("in/f", STORY)
    tar = "tar -I 'huffpress --method sorted -T 1'"
    done = shell(f"{tar} -cf t.huf in && mkdir out && {tar} -xf t.huf -C out")
    assert (done.returncode, done.stderr, Path("out/in/f").read_bytes()) == (0, b"", STORY)
    assert "sorted" in output_of("-l", "t.huf")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("dec", "plain,decompress"),
        ("not", "file,not"),
        ("--met", "plain,--method"),
        ("--hel", "plain,--help"),
        ("--method so", "plain,sorted"),
        ("-9 -d --ran", "plain,--range"),
        ("-d not", "file,not"),
        ("missing not", "file,not"),
        ("help rec", "plain,recover"),
    ],
)
def test_completion(typed, offered):
    asking = {
        "_HUFFPRESS_COMPLETE": "bash_complete",
        "COMP_WORDS": f"huffpress {typed}",
        "COMP_CWORD": str(len(typed.split())),
    }
    assert output_of(env=os.environ | asking).split() == [offered]
