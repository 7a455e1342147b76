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
_READER_GONE = 141


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    ARGUMENTS.set(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal need not know η, or a file's labels
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        outcome = app(arguments or ["--help"], prog_name="qwcircuits", standalone_mode=False)
        status = outcome.finish() if isinstance(outcome, Report) else outcome or 0
        sys.stdout.flush()
        return status
    except InputError as error:
        return _fail(str(error), 2)
    except typer.TyperException as error:
        return _fail(f"{error.format_message().rstrip('.')}. Add --help to see the options.", 2)
    except MemoryError:
        return _fail("The memory ran out. --cost-only works at any size.", 2)
    except (KeyboardInterrupt, typer.Abort):
        return _fail("Stopped.", _INTERRUPTED)
    except (BrokenPipeError, SystemExit) as error:
        # The reader has gone, as after `| head`. Typer makes that status 1, our failed cross-check.
        if isinstance(error, SystemExit) and not isinstance(error.__context__, BrokenPipeError):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _READER_GONE


def _fail(message: str, status: int) -> int:
    print(f"Error: {message}" if status == 2 else message, file=sys.stderr)
    return status
