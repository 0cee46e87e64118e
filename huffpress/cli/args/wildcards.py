"""Expanding file arguments on Windows, whose shells leave that to each program."""

import os
import sys


def expanded(name: str) -> list[str]:
    """The files that an argument stands for. A name that exists or matches nothing stays as it is.

    As in Windows' own commands, only * and ? are special: "[1].txt" never means 1.txt.
    """
    if sys.platform != "win32" or os.path.lexists(name):
        return [name]
    from glob import glob

    pattern = os.path.expanduser(name).replace("[", "[[]")
    matches = sorted(glob(pattern, recursive=True))
    return [os.path.join(".", match) if match == "-" else match for match in matches] or [name]
