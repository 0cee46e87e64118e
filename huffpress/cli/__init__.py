"""The command line. It handles files, terminals and signals, and does no coding."""

import gc
import os
import sys
from typing import NoReturn

from huffpress.cli import signals


def main() -> NoReturn:
    signals.install()  # first, so that Ctrl-C during the imports is quiet too
    gc.disable()  # importing makes no garbage, and looking for it takes a tenth of the start-up
    import click

    from huffpress.cli.app import app
    from huffpress.cli.messages import FAILURES, report, say
    from huffpress.errors import EngineError

    gc.freeze()
    gc.enable()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the suffix sorter imports numpy, but needs no BLAS
    try:
        status = app.main(prog_name="huffpress", standalone_mode=False)
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "huffpress"
        say(f"{error.format_message().rstrip('.')} (see '{command} --help')")
        status = 2
    except EngineError as error:
        say(str(error))
        status = 1
    except FAILURES as error:
        report(error, "(standard output)")
        status = 1
    sys.exit(status or 0)
