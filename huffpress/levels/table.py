"""The table of levels: what each number and each setting means."""

from math import inf
from typing import NamedTuple

from huffpress.engine.limits import GREEDY, LAZY, LAZY_DEEP, OPTIMAL
from huffpress.methods import BLOCK_SIZE, METHODS, REPEATS_BLOCK_SIZE, Effort


class Setting(NamedTuple):
    """A way to compress. One that has a method's name, and no levels, forces that method."""

    name: str
    levels: tuple[int, ...]
    piece_size: int  # how much input it takes at a time
    candidates: tuple[str, ...]  # the methods that it asks for a plan, besides huffman
    effort: Effort  # how hard those search
    # The plan with the least estimate is run. Another is run too if its estimate is at most
    # `margin` times the best size so far. huffman's estimate is more exact, so it has its own.
    margin: float
    huffman_margin: float
    lower_efforts: tuple[Effort, ...] = ()  # a method that guesses is run with these too
    trusts_estimates: bool = False  # huffman must beat the first plan's estimate, not its size
    hurries_below: int = 0  # a smaller block gets a quicker look, and a margin of 1
    cuts_by_kind: bool = False  # a table or an array amid other data gets blocks of its own
    doubts_refusals: bool = False  # a method that declines a block still gets a quick trial
    filters: bool = False  # machine code goes through the branch filter

    @property
    def sorts(self) -> bool:
        """May it need the suffix sorter?"""
        return self.effort.sorts or "sorted" in self.candidates


LARGE_PIECE_SIZE = 1 << 24  # as far as a match can reach, and twice the largest sorted block
SMALL_SIZE = 1 << 17  # below this, a close look costs a tenth of the time or more
LEAST_CUT_SIZE = 1 << 14  # no shorter stretch is cut out of a piece
CANDIDATES = ("planes", "repeats", "columns", "records")  # of levels 3 and up

# The numbers are gzip's. -1 is zlib's way to ask for the default.
FAST = Setting(
    name="fast",
    levels=(0, 1),
    piece_size=BLOCK_SIZE,
    candidates=("planes",),  # release 1.0.0 reads these
    effort=Effort(GREEDY),
    margin=1,
    huffman_margin=1.08,
    trusts_estimates=True,
)
LEVEL_2 = Setting(
    name="2",
    levels=(2,),
    piece_size=REPEATS_BLOCK_SIZE,
    candidates=("planes", "repeats"),  # release 1.1.0 reads these
    effort=Effort(GREEDY),
    margin=1.2,
    huffman_margin=1.02,
    hurries_below=SMALL_SIZE,
)
DEFAULT = Setting(
    name="auto",
    levels=(-1, 3, 4, 5),
    piece_size=REPEATS_BLOCK_SIZE,
    candidates=CANDIDATES,
    effort=Effort(GREEDY),
    margin=1.2,
    huffman_margin=1.02,
    hurries_below=SMALL_SIZE,
    cuts_by_kind=True,
)
LEVEL_6 = Setting(
    name="6",
    levels=(6,),
    piece_size=LARGE_PIECE_SIZE,
    candidates=CANDIDATES,
    effort=Effort(LAZY),
    margin=1.4,
    huffman_margin=1.02,
    lower_efforts=(Effort(GREEDY),),
    cuts_by_kind=True,
    filters=True,
)
LEVEL_7 = LEVEL_6._replace(
    name="7",
    levels=(7,),
    effort=Effort(LAZY_DEEP),
    lower_efforts=(Effort(GREEDY), Effort(LAZY)),
)
LEVEL_8 = Setting(
    name="8",
    levels=(8,),
    piece_size=LARGE_PIECE_SIZE,
    candidates=CANDIDATES,
    effort=Effort(OPTIMAL),
    margin=inf,
    huffman_margin=inf,
    lower_efforts=(Effort(GREEDY), Effort(LAZY), Effort(LAZY_DEEP)),
    cuts_by_kind=True,
    filters=True,
)
BEST = LEVEL_8._replace(
    name="best",
    levels=(9,),
    candidates=(*CANDIDATES, "sorted"),
    effort=Effort(OPTIMAL, sorts=True),
    doubts_refusals=True,
)
LEVELS = FAST, LEVEL_2, DEFAULT, LEVEL_6, LEVEL_7, LEVEL_8, BEST

BY_LEVEL = {level: setting for setting in LEVELS for level in setting.levels}
BY_NAME = {setting.name: setting for setting in (DEFAULT, FAST, BEST)} | {
    # With no margin, huffman codes only what the method cannot.
    method.name: Setting(method.name, (), method.block_size, (method.name,), Effort(), 0, 0)
    for method in METHODS
    if method.name != "stored"
}
TOP_LEVEL = max(BY_LEVEL)


def _of_level(level: int) -> Setting:
    try:
        is_known = -1 <= level <= TOP_LEVEL
    except TypeError:
        raise TypeError(
            f"compresslevel must be a number from -1 to {TOP_LEVEL}, not {level!r}"
        ) from None
    if not is_known:
        raise ValueError(f"compresslevel must be from -1 to {TOP_LEVEL}, not {level}")
    return BY_LEVEL[int(level)]


def setting_for(level: int | None = None, method: str | None = None) -> Setting:
    """The setting that `method` names, or else that of the level. A forced method searches as
    hard as the level would."""
    by_level = DEFAULT if level is None else _of_level(level)
    if method is None:
        return by_level
    if not isinstance(method, str) or method not in BY_NAME:
        raise ValueError(f"method must be one of {', '.join(BY_NAME)}, not {method!r}")
    named = BY_NAME[method]
    return named if named.levels else named._replace(effort=by_level.effort)
