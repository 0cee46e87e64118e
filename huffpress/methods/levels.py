"""The table of levels: what each number and each setting means."""

from typing import NamedTuple

from huffpress.engine.limits import SORTED_MAX_SIZE
from huffpress.methods import BLOCK_SIZE, METHODS, REPEATS_BLOCK_SIZE


class Setting(NamedTuple):
    """A way to compress. One that has a method's name, and no levels, forces that method."""

    name: str
    levels: tuple[int, ...]
    piece_size: int  # how much input it takes at a time
    searches: bool = False  # it tries LZ77
    sorts: bool = False  # it tries block sorting


# The numbers are gzip's. -1 is zlib's way to ask for the default.
FAST = Setting("fast", (0, 1), BLOCK_SIZE)
DEFAULT = Setting("auto", (-1, 2, 3, 4, 5), REPEATS_BLOCK_SIZE, searches=True)
BEST = Setting("best", (6, 7, 8, 9), SORTED_MAX_SIZE, searches=True, sorts=True)

BY_LEVEL = {level: setting for setting in (FAST, DEFAULT, BEST) for level in setting.levels}
BY_NAME = {setting.name: setting for setting in (DEFAULT, FAST, BEST)} | {
    name: Setting(name, (), block_size, sorts=name == "sorted")
    for name, block_size in METHODS
    if name != "stored"
}
TOP_LEVEL = max(BY_LEVEL)


def setting_for(level: int | None = None, method: str | None = None) -> Setting:
    """The setting that `method` names, or else that of the level."""
    if level is not None and not -1 <= level <= TOP_LEVEL:
        raise ValueError(f"compresslevel must be from -1 to {TOP_LEVEL}, not {level}")
    if method is None:
        return DEFAULT if level is None else BY_LEVEL[int(level)]
    if method not in tuple(BY_NAME):  # it need not be hashable
        raise ValueError(f"method must be one of {', '.join(BY_NAME)}, not {method!r}")
    return BY_NAME[method]
