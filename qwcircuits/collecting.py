"""Keeping Python's cycle collector out of the way while circuits and graphs are built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # more than most circuits have gates; the default is 700
_OBJECTS_AGED = 10_000  # fewer are visited in a millisecond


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


@contextmanager
def not_collecting() -> Iterator[None]:
    """For a graph of millions of small containers, all of which outlive the block."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if gc.get_count()[0] > _OBJECTS_AGED and not gc.get_freeze_count():
                # This moves them to the oldest generation without visiting each twice on the way.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
