"""Compiling kernels with numba, and running them side by side on threads."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

import numba

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Beyond this the kernels wait for memory, and more threads only cost their hand-over.
_MOST_THREADS = 8


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile on first call, with a cache on disk wherever one can be written."""
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:
        return numba.njit(function, **options)


def thread_count() -> int:
    """The cores that this process may use, unless OMP_NUM_THREADS or NUMBA_NUM_THREADS is less."""
    setting = os.environ.get("OMP_NUM_THREADS", "")
    asked = int(setting) if setting.isdecimal() and int(setting) else _MOST_THREADS
    return min(asked, numba.config.NUMBA_NUM_THREADS, _MOST_THREADS)  # type: ignore[attr-defined]


def side_by_side(work: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """`work` on each item: the first on this thread, the others on a thread each."""
    others = [_pool(os.getpid()).submit(work, item) for item in items[1:]]
    return [work(items[0]), *(other.result() for other in others)]


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(_MOST_THREADS - 1, "qwcircuits")
