"""Keeping Python's cycle collector out of the way while circuits and graphs are built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # more than most circuits have gates; the default is 700


@contextmanager
def rarely_collecting() -> Iterator[None]:
    """Every gate and edge is an object that the collector visits, which can double the time."""
    before = gc.get_threshold()
    if not 0 < before[0] < _OBJECTS_BETWEEN_COLLECTIONS:
        yield
        return
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*before)
