"""The command line. It handles files, terminals and signals, and does no coding."""

import gc
import os
import sys
from typing import NoReturn

from huffpress.cli.system import memory, signals


def main(program: str = "huffpress") -> NoReturn:
    try:
        if memory.is_short():
            memory.share_one_arena()
        signals.install()  # before the imports, so that Ctrl-C during them is quiet too
        status = _run(program)
    except Exception as error:
        # With the last of the memory gone, Python and its libraries raise errors of all kinds.
        if not (memory.is_out_of_memory(error) or memory.is_short(memory.SCANT)):
            raise
        os.write(2, f"{program}: out of memory\n".encode())
        status = 1
    sys.exit(status)


def hufcat_main() -> NoReturn:
    main("hufcat")


def _run(program: str) -> int:
    gc.disable()  # importing makes no garbage, and looking for it takes a tenth of the start-up
    import click

    from huffpress.cli import messages
    from huffpress.errors import EngineError

    if program == "hufcat":
        from huffpress.cli.hufcat import hufcat as command
    else:
        from huffpress.cli.app import app as command

    gc.freeze()
    gc.enable()
    messages.program = program
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the suffix sorter imports numpy, but needs no BLAS
    try:
        # Click would expand every argument on Windows. See args/options.py.
        return command.main(None, program, standalone_mode=False, windows_expand_args=False) or 0
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else program
        messages.say(f"{error.format_message().rstrip('.')} (see '{path} --help')")
        return 2
    except EngineError as error:
        messages.say(str(error))
    except messages.FAILURES as error:
        if memory.is_out_of_memory(error):
            raise
        messages.report(error, messages.STANDARD_OUTPUT)
    return 1
