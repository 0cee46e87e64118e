"""Files that tempt a reader to work more than they are worth, at one size and at ten times that."""

import shlex
import sys
from pathlib import Path

from processes import HUFFPRESS, run

sys.path += (
    str(Path(__file__).resolve().parents[1] / name) for name in ("tests/support", "examples")
)

import hostile
import hostile_columns
from archives import with_tree

from huffpress.huffman import tree_to_text

USUAL_COUNT = 40_000
COLUMNS_SIZES = 1 << 20, 1 << 22
COUNTS = {  # where a part is large, or costs more than a header
    "archives with a preset": 2000,
    "archives with a tree file": 2000,
    "tiny archives": 2000,
    "archives with the deepest tree": 100,
    "sections of 256 fields": 500,
    "KiB under 16 taps and a table": 4000,
    "KiB of zero padding": 10_000,
    "archives stored in an archive": 20_000,
    "openings with two wrong bytes": 1000,
    "lost openings with no end record": 4000,
    "headers for the same 16 MiB": 8000,
    "headers with the same 16 MiB payload": 8000,
    "cut archives": 4000,
    "levels of nesting after damage": 2000,
}


def _python(statement: str) -> str:
    code = f"import huffpress; data = open('file', 'rb'); {statement}"
    return shlex.join([sys.executable, "-c", code])


COMMANDS = {
    # Only a lost range may be the reason for a status of 1, and then there is an output.
    "recover": f"{HUFFPRESS} recover file --tree tree --max-size 1G -o out 2>log || test -f out",
    "command": f"{HUFFPRESS} decompress file --tree tree -o out",
}
FUNCTIONS = {
    "decompress": _python("huffpress.decompress(data.read())"),
    "open": _python("huffpress.open(data).read()"),
}


def _cell(command: str, scratch: Path) -> str:
    (scratch / "out").unlink(missing_ok=True)
    seconds, peak = run(f"cd {shlex.quote(str(scratch))}; {command}")
    return f"{seconds:.2f} s, {peak / 2**20:.0f} MiB"


def hostile_files(scratch: Path) -> None:
    (scratch / "tree").write_text(tree_to_text(hostile.OWN_TREE), encoding="utf-8")
    needs_tree = {
        "archives with a tree file": lambda n: with_tree(hostile.LINE, hostile.OWN_TREE) * n
    }
    readers = COMMANDS | FUNCTIONS
    print("\n## Work in proportion, whole processes\n")
    print("| file | parts | bytes |", " | ".join(readers), "|\n|---|" + "--:|" * (2 + len(readers)))
    groups = (
        (hostile.SOUND, readers),
        (hostile_columns.SHAPES, readers),
        (needs_tree, COMMANDS),
        (hostile.DAMAGED, ["recover"]),
    )
    for shapes, able in groups:
        for shape, make in shapes.items():
            n = COUNTS.get(shape, USUAL_COUNT)
            for count in COLUMNS_SIZES if shapes is hostile_columns.SHAPES else (n, 10 * n):
                size = (scratch / "file").write_bytes(make(count))
                cells = (_cell(readers[name], scratch) if name in able else "" for name in readers)
                print(f"| {shape} | {count:,} | {size:,} |", " | ".join(cells), "|", flush=True)
