"""The table of levels: what each number and each setting means."""

from typing import NamedTuple

from huffpress.engine.limits import GREEDY, LAZY, LAZY_DEEP, OPTIMAL
from huffpress.methods import BLOCK_SIZE, METHODS, REPEATS_BLOCK_SIZE


class Setting(NamedTuple):
    """A way to compress. One that has a method's name, and no levels, forces that method."""

    name: str
    levels: tuple[int, ...]
    piece_size: int  # how much input it takes at a time
    strategy: int | None = None  # how it parses, if it tries LZ77
    sorts: bool = False  # it tries block sorting


LARGE_PIECE_SIZE = 1 << 24  # as far as a match can reach, and twice the largest sorted block

# The numbers are gzip's. -1 is zlib's way to ask for the default.
LEVELS = (
    Setting("fast", (0, 1), BLOCK_SIZE),
    Setting("auto", (-1, 2, 3, 4, 5), REPEATS_BLOCK_SIZE, GREEDY),
    Setting("6", (6,), LARGE_PIECE_SIZE, LAZY),
    Setting("7", (7,), LARGE_PIECE_SIZE, LAZY_DEEP),
    Setting("8", (8,), LARGE_PIECE_SIZE, OPTIMAL),
    Setting("best", (9,), LARGE_PIECE_SIZE, OPTIMAL, sorts=True),
)
FAST, DEFAULT, BEST = LEVELS[0], LEVELS[1], LEVELS[-1]

BY_LEVEL = {level: setting for setting in LEVELS for level in setting.levels}
BY_NAME = {setting.name: setting for setting in (DEFAULT, FAST, BEST)} | {
    name: Setting(name, (), block_size, sorts=name == "sorted")
    for name, block_size in METHODS
    if name != "stored"
}
TOP_LEVEL = max(BY_LEVEL)


def setting_for(level: int | None = None, method: str | None = None) -> Setting:
    """The setting that `method` names, or else that of the level. A forced method that
    searches for repeats does so as the level would."""
    if level is not None and not -1 <= level <= TOP_LEVEL:
        raise ValueError(f"compresslevel must be from -1 to {TOP_LEVEL}, not {level}")
    by_level = DEFAULT if level is None else BY_LEVEL[int(level)]
    if method is None:
        return by_level
    if method not in tuple(BY_NAME):  # it need not be hashable
        raise ValueError(f"method must be one of {', '.join(BY_NAME)}, not {method!r}")
    named = BY_NAME[method]
    return named if named.levels else named._replace(strategy=by_level.strategy)
