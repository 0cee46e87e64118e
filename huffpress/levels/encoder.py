"""From a piece of input to blocks."""

from typing import NamedTuple

from huffpress.engine.room import FRESH, Room
from huffpress.levels.chooser import Choice, InParts
from huffpress.levels.cutting import WHOLE_SIZE, stretches
from huffpress.levels.proposals import Coded
from huffpress.levels.table import DEFAULT, Setting
from huffpress.methods import NO_OPTIONS, Options


def _across_cuts(setting: Setting, size: int) -> Setting:
    """The setting with only those candidates that may do better on a whole piece than on its parts.

    Repeats may find copies in other parts. Level 9 leaves no larger block untried.
    """
    if not setting.effort.sorts:
        return setting._replace(candidates=("repeats",))
    if size > DEFAULT.piece_size:
        return setting._replace(candidates=("repeats", "sorted"))
    return setting


class Encoder(NamedTuple):
    """Codes pieces of the setting's size, independently of each other."""

    setting: Setting
    options: Options = NO_OPTIONS  # for a forced method

    def encode(self, piece: memoryview, room: Room = FRESH) -> list[Coded]:
        """The blocks for a piece. The payload of a stored block is a view of the piece."""
        setting, options = self
        parts = stretches(piece) if setting.cuts_by_kind and len(piece) > WHOLE_SIZE else ()
        if len(parts) < 2:
            return Choice(piece, setting, options, room).run()
        choice = Choice(piece, _across_cuts(setting, len(piece)), options, room)
        choice.add(InParts([Choice(part, setting, options, room) for part in parts]))
        return choice.run()
