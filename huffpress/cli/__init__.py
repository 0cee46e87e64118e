"""The command line. It handles files, terminals and signals, and does no coding."""

import gc
import os
import sys
from typing import NoReturn

from huffpress.cli.system import memory, signals


def main() -> NoReturn:
    try:
        if memory.is_short():
            memory.share_one_arena()
        signals.install()  # before the imports, so that Ctrl-C during them is quiet too
        status = _run()
    except Exception as error:
        # With the last of the memory gone, Python and its libraries raise errors of all kinds.
        if not (memory.is_out_of_memory(error) or memory.is_short(memory.SCANT)):
            raise
        os.write(2, b"huffpress: out of memory\n")
        status = 1
    sys.exit(status)


def _run() -> int:
    gc.disable()  # importing makes no garbage, and looking for it takes a tenth of the start-up
    import click

    from huffpress.cli.app import app
    from huffpress.cli.messages import FAILURES, STANDARD_OUTPUT, report, say
    from huffpress.errors import EngineError

    gc.freeze()
    gc.enable()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the suffix sorter imports numpy, but needs no BLAS
    try:
        # Click would expand every argument on Windows. See args/options.py.
        return app.main(None, "huffpress", standalone_mode=False, windows_expand_args=False) or 0
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "huffpress"
        say(f"{error.format_message().rstrip('.')} (see '{command} --help')")
        return 2
    except EngineError as error:
        say(str(error))
    except FAILURES as error:
        if memory.is_out_of_memory(error):
            raise
        report(error, STANDARD_OUTPUT)
    return 1
