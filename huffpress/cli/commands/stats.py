from huffpress.analysis.columns import filled
from huffpress.analysis.exercise import Exercise
from huffpress.analysis.stats import summary
from huffpress.analysis.stats.archive_sizes import Sizes, measure
from huffpress.cli import reports
from huffpress.cli.args import options
from huffpress.cli.args.levels import WithLevels, given_level
from huffpress.cli.files import exercises
from huffpress.cli.files.inputs import load_tree
from huffpress.cli.files.outputs import Guard
from huffpress.cli.messages import for_each, shown
from huffpress.cli.system import memory
from huffpress.levels.table import BY_LEVEL

TOP = 20  # rows, unless --top says otherwise


def _more(nrows: int, top: int, width: int) -> list[str]:
    """The note below a table that --top has cut."""
    more = f"and {nrows - top:,} more;", "--top 0 shows all"
    return list(filled(more, width, "  ", "  ")) if 0 < top < nrows else []


def _print(name: str, exercise: Exercise, sizes: Sizes | None, top: int, guard: Guard) -> None:
    from rich.text import Text

    width = reports.width()
    title = shown(name) + (" (the archive's contents)" if sizes and sizes.is_archive else "")
    lines = [Text(title, "bold"), *map(Text, summary.figure_lines(exercise, sizes, width))]
    if sizes and sizes.columns:
        heading, *columns = summary.column_rows(sizes.columns, top, width)
        lines += Text(), Text(heading, "bold"), *map(Text, columns)
        lines += map(Text, _more(len(sizes.columns), top, width))
    if exercise.weights:
        block = "\N{FULL BLOCK}" if reports.shows_unicode() else "#"
        head, *rows = summary.symbol_rows(exercise, top, width, block)
        lines += Text(), Text("".join(head), "bold")
        lines += (Text.assemble(row, (word, "yellow"), (bar, "cyan")) for row, word, bar in rows)
        lines += map(Text, _more(len(exercise.weights), top, width))
    reports.print_rich(Text("\n").join(lines), guard)


@options.command(
    "stats",
    "huffpress stats notes.txt",
    "huffpress stats --text bonneannee",
    "huffpress stats --weights --text 'a=1/2 b=1/4 c=1/4'",
    "huffpress stats -8 --json *.csv",
    cls=WithLevels,
)
@options.files
@options.as_json
@options.count("--top", default=TOP, help=f"Rows in the table (default: {TOP}; 0: all).")
@exercises.input_options
@options.flag("--raw", help="Describe an archive's own bytes, not its contents.")
@options.tree_to_read
def command(
    given: exercises.InputOptions, files: tuple[str, ...], as_json: bool, top: int, raw: bool
) -> int:
    """Show how well each FILE compresses, and its code. A level, such as -8, adds its size."""
    inputs = exercises.Inputs(files, given._replace(tree_file=None))  # here it opens archives
    tree, guard, is_file = load_tree(given.tree_file), Guard(files), given.text is None
    printed, (_, level) = False, given_level()
    extra = BY_LEVEL[level] if level else None
    if extra and extra.sorts:
        memory.load_sorter()

    def describe(name: str) -> None:
        nonlocal printed
        if given.weights:
            exercise, sizes = inputs.read(name), None
        else:
            with inputs.opened(name) as source:
                exercise, sizes = measure(source, given.chars, raw or not is_file, tree, extra)
        if as_json:
            line = summary.as_json(name if is_file else None, exercise, sizes)
            reports.print_text(line, guard)
            return
        if printed:
            reports.print_text("", guard)
        _print(name, exercise, sizes, top, guard)
        inputs.hint(exercise)
        printed = True

    return for_each(inputs.names, describe)
