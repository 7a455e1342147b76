"""The command line. Exit status: 0 done, 1 a failed cross-check or job, 2 bad input.

These modules import nothing heavy until a command runs, so that `--help` is quick.
"""

import io
import os
import sys
from collections.abc import Sequence

import typer

from qwcircuits.cli.app import app
from qwcircuits.cli.report import ARGUMENTS, Report
from qwcircuits.errors import InputError

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    ARGUMENTS.set(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal need not know η, or a file's labels
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        outcome = app(arguments or ["--help"], prog_name="qwcircuits", standalone_mode=False)
        if isinstance(outcome, Report):
            return outcome.finish()
        return outcome or 0
    except InputError as error:
        return _fail(str(error), 2)
    except typer.TyperException as error:
        return _fail(f"{error.format_message().rstrip('.')}. Add --help to see the options.", 2)
    except MemoryError:
        return _fail("The memory ran out. --cost-only works at any size.", 2)
    except (KeyboardInterrupt, typer.Abort):
        return _fail("Stopped.", _INTERRUPTED)
    except BrokenPipeError:  # the reader has gone, as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _fail(message: str, status: int) -> int:
    print(f"Error: {message}" if status == 2 else message, file=sys.stderr)
    return status
