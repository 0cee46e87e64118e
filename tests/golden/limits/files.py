"""Every limit, with its two files. To write those of a new limit, from the project's root:

PYTHONPATH=tests:tests/support:examples python -m golden.limits.files
"""

from . import (
    FOLDER,
    bodies,
    branches,
    columns,
    container,
    planes,
    records,
    repeats,
    tree_files,
    trees,
)
from . import sorted as sorted_method


def _named(*modules):
    return {
        f"{module.__name__.rpartition('.')[2]}/{limit.name}": limit
        for module in modules
        for limit in module.limits()
    }


ARCHIVES = _named(
    container, trees, planes, sorted_method, repeats, branches, bodies, columns, records
)
TREE_FILES = _named(tree_files)


def path(name, side):
    """The side is "valid" or "invalid"."""
    return FOLDER / f"{name}.{side}.{'tree' if name in TREE_FILES else 'huf'}"


def forged():
    return {
        path(name, side): getattr(limit, side)
        for name, limit in (ARCHIVES | TREE_FILES).items()
        for side in ("valid", "invalid")
    }


if __name__ == "__main__":
    for file, contents in forged().items():
        if not file.exists():
            file.parent.mkdir(exist_ok=True)
            file.write_bytes(contents)
