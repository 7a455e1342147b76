"""Compiling kernels with numba, and running them side by side on threads."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Beyond this the kernels wait for memory, and more threads only cost their hand-over.
_MOST_THREADS = 8
# A kernel takes a second or more to compile, so it is interpreted for less than that in all.
_INTERPRETED_SECONDS = 0.75
# About what the interpreter takes for one turn of a kernel's loop.
_SECONDS_PER_TURN = 5e-6
# A power of two times this has highest six bits that no other gives.
_DE_BRUIJN = np.uint64(0x03F79D71B4CB0A89)
_PLACE_OF_PRODUCT = np.argsort(_DE_BRUIJN << np.arange(64, dtype=np.uint64) >> 58).astype(np.uint64)


def _largest_size(arguments: Sequence[Any]) -> int:
    return max(map(np.size, arguments), default=0)


class Kernel:
    """A function on arrays that numba compiles, with a cache on disk wherever one can be written.

    Until it is in that cache, small calls run the same function in the interpreter, so that a
    small run waits for no compiler. The function must therefore mean the same with NumPy's scalars.
    `work` estimates from a call's arguments how many turns its loops take.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        work: Callable[[Sequence[Any]], int] = _largest_size,
        **options: Any,
    ) -> None:
        self._function, self._work = function, work
        self._options: dict[str, Any] = options | {"nogil": True, "error_model": "numpy"}

    @cached_property
    def compiled(self) -> Any:
        try:
            return numba.njit(self._function, cache=True, **self._options)
        except RuntimeError:
            return numba.njit(self._function, **self._options)

    @cached_property
    def _seconds_left(self) -> float:
        """How much longer to interpret. An index older than the source is out of date."""
        folder, source = self.compiled.stats.cache_path, Path(self._function.__code__.co_filename)
        indexes = (
            Path(folder).glob(f"{source.stem}.{self._function.__name__}-*.nbi") if folder else []
        )
        is_cached = any(index.stat().st_mtime >= source.stat().st_mtime for index in indexes)
        return 0.0 if is_cached else _INTERPRETED_SECONDS

    def __call__(self, *arguments: Any) -> Any:
        if self._seconds_left > 0:
            if self._work(arguments) * _SECONDS_PER_TURN < self._seconds_left:
                return self._interpreted(*arguments)
            self._seconds_left = 0.0
        return self.compiled(*arguments)

    def _interpreted(self, *arguments: Any) -> Any:
        start = time.thread_time()
        with np.errstate(over="ignore"):
            result = self._function(*arguments)
        self._seconds_left -= time.thread_time() - start
        return result


def subroutine(function: Callable[..., _Result], **options: Any) -> Callable[..., _Result]:
    """Let kernels call `function`, which stays a plain function for the interpreter."""
    register_jitable(error_model="numpy", **options)(function)
    return function


def inner_subroutine(function: Callable[..., _Result], **options: Any) -> Callable[..., _Result]:
    """One that allocates nothing. Counting references to its arrays would be most of its time."""
    return subroutine(function, _nrt=False, **options)


@inner_subroutine
def lowest_bit(bits: np.uint64) -> np.uint64:
    """The place of the lowest 1."""
    return _PLACE_OF_PRODUCT[(bits & np.uint64(0) - bits) * _DE_BRUIJN >> np.uint64(58)]


@cache
def keep_freed_memory() -> None:
    """Let each pass reuse the memory of the last, since fresh pages take as long as the pass.

    glibc returns freed memory to the system from twice the largest block that it has seen freed, up
    to 32 MiB. The block here is never written, so elsewhere this does nothing.
    """
    np.empty(31 << 20, np.uint8)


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
