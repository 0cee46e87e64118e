"""Never lose a file: each case runs the real command."""

import errno
import os
import stat
from pathlib import Path

import pytest
from commands import (
    POSIX,
    error_of,
    halfway,
    make,
    names,
    posix,
    run,
    run_patched,
    shell,
)
from samples import STORY

import huffpress

ARCHIVE = huffpress.compress(STORY)
WAYS = pytest.mark.parametrize(
    ("command", "source", "data", "target", "result"),
    [("compress", "f", STORY, "f.huf", ARCHIVE), ("decompress", "f.huf", ARCHIVE, "f", STORY)],
    ids=["compress", "decompress"],
)


def after_first_read(statement):
    return f"""
from huffpress.runtime.sources import StreamSource
read = StreamSource.read
def first_read(*arguments):
    StreamSource.read = read
    data = read(*arguments)
    {statement}
    return data
StreamSource.read = first_read
"""


@WAYS
def test_the_input_is_kept_and_its_metadata_copied(command, source, data, target, result):
    make(source, data).chmod(0o640)
    os.utime(source, ns=(1, 1234567890123456789))
    if POSIX and os.geteuid() == 0:
        os.chown(source, 1234, 4321)
    done = run(command, source)
    assert (done.stdout, done.stderr, names()) == (b"", b"", ["f", "f.huf"])
    assert Path(target).read_bytes() == result
    for field in "st_mode", "st_mtime_ns", "st_uid", "st_gid":
        assert getattr(os.stat(target), field) == getattr(os.stat(source), field)


@posix("owners and modes")
def test_a_group_that_cannot_be_kept_gets_no_more_than_others():
    make("f", STORY).chmod(0o6674)
    patch = """
def no(*_):
    raise PermissionError
fstat = os.fstat
def as_another_user(descriptor):
    status = fstat(descriptor)
    is_output = status.st_mode == 0o100600
    return os.stat_result((*status[:4], 1234, 4321, *status[6:])) if is_output else status
os.chown, os.fstat = no, as_another_user
"""
    assert run_patched(patch, "compress", "f").returncode == 0
    assert stat.S_IMODE(os.stat("f.huf").st_mode) == 0o644


@posix("owners and modes")
def test_output_from_standard_input_follows_the_umask():
    run("compress", "-o", "out", input=STORY, umask=0o027)
    assert stat.S_IMODE(os.stat("out").st_mode) == 0o640


@WAYS
def test_an_existing_target_needs_force(command, source, data, target, result):
    make(source, data), make(target, b"earlier")
    assert error_of(command, source) == f"huffpress: {target}: already exists; use -f to replace it"
    run(command, "-f", source)
    assert Path(target).read_bytes() == result


@posix("symbolic links")
def test_a_link_as_target_is_replaced_and_not_followed():
    (
        make("f", STORY),
        make("other", b"other"),
        os.symlink("other", "f.huf"),
        os.symlink("nowhere", "dangling"),
    )
    assert "already exists" in error_of("compress", "f", "-o", "dangling")
    run("compress", "-f", "f")
    assert (Path("other").read_bytes(), Path("f.huf").read_bytes()) == (b"other", ARCHIVE)


def test_a_target_that_appears_meanwhile_is_kept():
    with halfway("-o", "out") as process:
        (temporary,) = Path().iterdir()
        assert stat.S_IMODE(temporary.stat().st_mode) == (0o600 if POSIX else 0o666)
        make("out", b"newer")
        assert b"already exists" in process.communicate()[1]
    assert (process.returncode, names(), Path("out").read_bytes()) == (1, ["out"], b"newer")


def test_a_file_system_without_hard_links():
    patch = "def no(*a): raise PermissionError\nos.link = no\n"
    make("f", STORY)
    assert run_patched(patch, "compress", "f").returncode == 0
    patch += after_first_read("open('late', 'w').write('newer')")
    assert "already exists" in run_patched(patch, "compress", "f", "-o", "late").stderr
    assert (Path("f.huf").read_bytes(), Path("late").read_text(), len(names())) == (
        ARCHIVE,
        "newer",
        3,
    )


@WAYS
def test_a_file_size_limit(command, source, data, target, result):
    make(source, data), make(target, b"earlier")
    line = error_of(command, "-f", "--rm", source, limits={"FSIZE": 100})
    assert line == f"huffpress: {target}: File too large"


@posix("/dev/full")
def test_a_full_disk():
    make("f", STORY)
    assert (
        error_of("compress", "--rm", "f", "-o", "/dev/full")
        == "huffpress: /dev/full: No space left on device"
    )
    with open("/dev/full", "wb") as full:
        for command in ["compress", "-c", "f"], ["stats", "f"], ["tree", "f"]:
            assert "(standard output): No space left" in error_of(*command, stdout=full)


def test_a_disk_that_is_full_only_when_synced():
    make("f", STORY), make("f.huf", b"earlier")
    patch = f"def full(_): raise OSError({errno.ENOSPC}, 'No space left')\nos.fsync = full"
    assert (
        run_patched(patch, "compress", "-f", "--rm", "f").stderr
        == "huffpress: f.huf: No space left\n"
    )
    assert (names(), Path("f.huf").read_bytes()) == (["f", "f.huf"], b"earlier")


@pytest.mark.parametrize(
    "link", [None, os.link, pytest.param(os.symlink, marks=posix("symbolic links"))]
)
def test_the_input_is_never_its_own_output(link):
    make("f", STORY)
    if link:
        link("f", "alias")
    assert "is also an input" in error_of("compress", "-f", "f", "-o", "alias" if link else "./f")


@pytest.mark.parametrize(
    "script",
    [
        "compress -c f >> f",
        "< f >> f",
        "compress -f -o f < f",
        "compress -c g f >> f",
        "compress f -o /dev/stdout >> f",
    ],
)
def test_nor_by_redirection(script):
    make("f", STORY), make("g", STORY)
    done = shell("huffpress " + script)
    assert (done.returncode, Path("f").read_bytes()) == (1, STORY)
    assert b"is also an input" in done.stderr


def test_one_output_does_not_replace_another_or_an_input():
    make("a/f", STORY), make("b/f", b"second")
    assert (
        b"another input"
        in run("compress", "-f", "--rm", "a/f", "b/f", "--output-dir", "out", status=1).stderr
    )
    assert (names(), Path("out/f.huf").read_bytes()) == (["b/f", "out/f.huf"], ARCHIVE)
    make("b/f.huf", b"precious")
    run("compress", "-f", "b/f", "b/f.huf", status=1)
    assert Path("b/f.huf").read_bytes() == b"precious"


@posix("syncing a folder")
@WAYS
def test_rm_comes_after_both_syncs(command, source, data, target, result):
    make(source, data)
    patch = f"""
fsync = os.fsync
def noted(descriptor):
    print(os.path.isdir(descriptor), os.path.exists({target!r}), os.path.exists({source!r}))
    fsync(descriptor)
os.fsync = noted
"""
    assert (
        run_patched(patch, command, "--rm", source).stdout == "False False True\nTrue True True\n"
    )
    assert (names(), Path(target).read_bytes()) == ([target], result)


@posix("syncing a folder")
@pytest.mark.parametrize(("folder", "options"), [(".", []), ("a", ["--output-dir", "a/b/c"])])
def test_rm_says_what_it_kept_when_a_folder_cannot_be_synced(folder, options):
    make("f", STORY), make("g", STORY)
    patch = f"""
open_ = os.open
def unreadable(path, *more):
    if path == {folder!r}:
        raise PermissionError({errno.EACCES}, "Permission denied", path)
    return open_(path, *more)
os.open = unreadable
"""
    done = run_patched(patch, "compress", "--rm", "f", "g", *options)
    place = "a/b/c/" if options else ""
    assert done.stderr.splitlines() == [
        f"huffpress: {name}: kept beside {place}{name}.huf, "
        f"because the folder '{folder}' could not be synced: Permission denied"
        for name in "fg"
    ]
    assert (done.returncode, set(names())) == (1, {"f", "g", f"{place}f.huf", f"{place}g.huf"})


def test_rm_says_what_it_kept_when_it_may_not_remove():
    make("f", STORY)
    patch = f"""
unlink = os.unlink
def protected(path):
    if path == "f":
        raise PermissionError({errno.EACCES}, "Permission denied", path)
    unlink(path)
os.unlink = protected
"""
    done = run_patched(patch, "compress", "--rm", "f")
    assert "f: kept beside f.huf, because it could not be removed: Permission" in done.stderr
    assert (done.returncode, names()) == (1, ["f", "f.huf"])


def test_rm_warns_of_other_hard_links():
    make("a", STORY), os.link("a", "b"), os.link("a", "c")
    assert run("compress", "--rm", "a", "b", "c").stderr.decode().splitlines() == [
        "huffpress: a: removed, but its data stays on disk under 2 other hard links",
        "huffpress: b: removed, but its data stays on disk under 1 other hard link",
    ]
    assert names() == ["a.huf", "b.huf", "c.huf"]


@posix("symbolic links")
@pytest.mark.parametrize(
    "arguments", [["f", "-c"], ["f", "-o", "/dev/null"], ["f", "-o", "/dev/stdout"], ["link"]]
)
def test_rm_needs_a_regular_file_at_both_ends(arguments):
    make("f", STORY), os.symlink("f", "link")
    assert b"kept" in run("compress", "--rm", *arguments).stderr
    assert Path("link").read_bytes() == STORY


@pytest.mark.parametrize(
    "change",
    [
        "open('f', 'a').write('more')",
        pytest.param(
            "open('new', 'w').write('new'); os.replace('new', 'f')",
            marks=posix("replacing an open file"),
        ),
    ],
)
def test_rm_keeps_an_input_that_changed(change):
    make("f", STORY)
    done = run_patched(after_first_read(change), "compress", "--rm", "f")
    assert (done.returncode, names()) == (1, ["f", "f.huf"])
    assert "changed while it was read" in done.stderr


def test_classic_on_a_file_that_changes_between_its_passes():
    make("f", STORY)
    done = run_patched(
        after_first_read(r"open('f', 'ab').write(b'\xfe\xff')"),
        "compress",
        "--method",
        "classic",
        "f",
    )
    assert (done.returncode, "grew" in done.stderr) == (0, True)
    assert huffpress.decompress(Path("f.huf").read_bytes()) == STORY + b"\xfe\xff"
    os.utime("f", (0, 0))
    done = run_patched(
        after_first_read("open('f', 'r+').write('#')"),
        "compress",
        "--method",
        "classic",
        "f",
        "-o",
        "g",
    )
    assert (done.returncode, names()) == (1, ["f", "f.huf"])


@posix("FIFOs")
def test_devices_and_fifos_are_only_written_to():
    make("f", STORY).chmod(0o600)
    os.mkfifo("fifo")
    before = os.stat("fifo").st_mode, os.stat("/dev/null").st_mode
    run("compress", "-f", "f", "-o", "/dev/null")
    assert shell("huffpress compress --rm f -o fifo & cat fifo; wait $!").stdout == ARCHIVE
    assert (os.stat("fifo").st_mode, os.stat("/dev/null").st_mode) == before
    assert names() == ["f", "fifo"]


@pytest.mark.parametrize(
    "script",
    [
        "huffpress compress <(cat f)",
        "mkfifo p; cat f > p & huffpress compress --rm p && test -p p && cat p.huf",
        "ln -s f l; huffpress compress l && cat l.huf",
    ],
)
def test_other_kinds_of_input(script):
    make("f", STORY)
    assert shell(script).stdout == ARCHIVE


def test_one_failure_does_not_stop_the_rest():
    make("a", STORY), make("c", STORY), os.mkdir("d")
    lines = run("compress", "a", "b", "c", "d", status=1).stderr.decode().splitlines()
    assert sorted(lines) == [
        "huffpress: b: No such file or directory",
        "huffpress: d: is a folder; use -r for the files in it, "
        "or for one archive: tar -cf - FOLDER | huffpress > FOLDER.tar.huf",
    ]
    assert names() == ["a", "a.huf", "c", "c.huf"]


def test_recursion_skips_archives_and_links_and_keeps_the_layout():
    (
        make("in/a", STORY),
        make("in/sub/b", b"b"),
        make("in/old.HUF", ARCHIVE),
        make("outside/c", b"c"),
    )
    if POSIX:
        os.symlink("../outside", "in/folder-link")
        os.symlink("a", "in/file-link")
        os.mkfifo("in/fifo")
    run("compress", "-r", "in", "--output-dir", "packed")
    run("decompress", "-r", "packed", "--output-dir", "back/deep")
    assert [name for name in names() if not name.startswith("in/")] == [
        "back/deep/a",
        "back/deep/sub/b",
        "outside/c",
        "packed/a.huf",
        "packed/sub/b.huf",
    ]
    run("decompress", "-r", "in")
    assert Path("in/old").read_bytes() == Path("back/deep/a").read_bytes() == STORY


@pytest.mark.parametrize("folder", ["in", "in/", "./in/../in", "{here}/in"])
def test_a_deep_tree_of_folders_keeps_its_layout(folder):
    """One name stands at every depth and in several branches, with contents of its own."""
    paths = ["/".join(["d"] * depth + ["f"]) for depth in range(13)]
    paths += ["a/b/c/f", "a/c/b/f", "a/in/in/f", "b/a/f", "x.huf/y/f"]
    for path in paths:
        make(f"in/{path}", path.encode())
    run("compress", "-r", folder.format(here=Path.cwd()), "--output-dir", "out/packed")
    run("decompress", "-r", "out/packed", "--output-dir", "out/back")
    expected = [f"out/back/{path}" for path in paths] + [f"out/packed/{path}.huf" for path in paths]
    assert [name for name in names() if name.startswith("out/")] == sorted(expected)
    assert [Path("out/back", path).read_text() for path in paths] == paths


def test_suffixes_get_advice():
    make("plain", ARCHIVE), make("f.huf", ARCHIVE), make(".huf", ARCHIVE)
    for name in "plain", ".huf":
        assert "name the output with -o" in error_of("decompress", name)
    assert "already ends in .huf; use -f" in error_of("compress", "f.huf")
    if POSIX:
        assert "File name too long" in error_of("compress", make("x" * 255, b""))


@pytest.mark.parametrize(
    "name",
    [
        "with space",
        "-dash",
        "./-",
        "caf\u00e9",
        *(
            pytest.param(name, marks=posix("such names"))
            for name in ("new\nline", "caf\udce9", "x" * 250)
        ),
    ],
    ids=range(7),
)
def test_awkward_names(name):
    make(name, STORY)
    run("compress", "--rm", "--", name)
    run("decompress", "--rm", "--", os.path.basename(name) + ".huf")
    assert (len(names()), Path(name).read_bytes()) == (1, STORY)


def test_names_in_messages_stay_text():
    name = "a\n\x1b[2J\u202e\udcff"
    cause = "No such file or directory" if POSIX else "Invalid argument"
    assert error_of("compress", name) == rf"huffpress: a\n\x1b[2J\u202e\xff: {cause}"
    assert "\x1b" not in error_of("explain", "f", name, status=2)
