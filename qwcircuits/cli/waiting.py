"""A sign of life on the terminal, during work that prints nothing until it ends."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_PATIENCE_SECONDS = 1.0


@contextmanager
def waiting(activity: str) -> Iterator[None]:
    """Name the activity on standard error once it has lasted a while, and erase it afterwards."""
    if not sys.stderr.isatty():
        yield
        return
    text = f"{activity}..."
    shown = threading.Event()

    def show() -> None:
        print(text, end="\r", file=sys.stderr, flush=True)  # a progress bar may draw over it
        shown.set()

    timer = threading.Timer(_PATIENCE_SECONDS, show)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        if shown.is_set():
            print(" " * len(text), end="\r", file=sys.stderr, flush=True)
