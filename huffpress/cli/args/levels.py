"""The flags that choose a level: -1 and up, --fast and --best."""

import click

from huffpress.cli.args.tokenizer import level_of, split
from huffpress.levels.table import BEST, FAST, TOP_LEVEL

LEVEL = "huffpress.level"  # in the context's meta: the flag that counts, such as "-3" or "--best"
NAMED_LEVELS = {f"--{setting.name}": setting.levels[-1] for setting in (FAST, BEST)}


class WithLevels(click.Command):
    """Takes the levels out of the command line. The last counts, but no number overrules --best."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        line = split(args, lambda: [self])
        others = []
        for option in line.options:
            name = option[0]
            if name not in NAMED_LEVELS and not level_of(name):
                others.append(option)
            elif name in NAMED_LEVELS or ctx.meta.get(LEVEL) != "--best":
                ctx.meta[LEVEL] = name
        return super().parse_args(ctx, line._replace(options=others).joined())


def given_level() -> tuple[str, int | None]:
    """The flag that counts, or "", and its level."""
    flag = click.get_current_context().meta.get(LEVEL, "")
    number = NAMED_LEVELS.get(flag) or level_of(flag)
    return flag, min(number, TOP_LEVEL) if number else None
