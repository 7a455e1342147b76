"""What every contender reports, and how it is timed."""

import math
import os
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# One thread is timed by its CPU time, which other work on the machine disturbs least.
clock = time.process_time if os.environ.get("OMP_NUM_THREADS") == "1" else time.perf_counter

_REPEAT_SECONDS = 3
_MOST_REPEATS = 7
_LONG_ENOUGH_SECONDS = 0.7


class NotRun(Exception):
    """The contender cannot take this workload, for the reason given."""


class Timing(NamedTuple):
    """Seconds for a step and for the whole run, and the probabilities after `steps_run` steps.

    If fewer steps were run than the workload has, the whole run's time is extrapolated.
    """

    step: float | None
    whole: float | None
    steps_run: int = 0
    probabilities: np.ndarray | None = None


def best_of_several(run: Callable[[], object]) -> tuple[float, object]:
    """The shortest time of as many calls as fit a few seconds, and the last result."""
    times: list[float] = []
    while sum(times) < _REPEAT_SECONDS and len(times) < _MOST_REPEATS:
        result = None
        start = clock()
        result = run()
        times.append(clock() - start)
    return min(times), result


def typical(times: list[float]) -> float:
    """The lower quartile, since noise only ever adds."""
    return float(np.quantile(times, 0.25))


def by_difference(
    run: Callable[[int], tuple[float, Callable[[], np.ndarray]]], steps: int
) -> Timing:
    """Time a slow contender over 0 steps and over as many as take about a second.

    `run` takes a number of steps, and gives its time and a way to read its probabilities.
    """
    base, taken = run(0)[0], 1
    if base < _REPEAT_SECONDS:
        base = min(base, run(0)[0])
    while True:
        seconds, read = run(taken)
        if taken == steps or seconds - base > _LONG_ENOUGH_SECONDS:
            step = (seconds - base) / taken
            return Timing(step, base + step * steps, taken, read())
        growth = 1.3 * _LONG_ENOUGH_SECONDS / max(seconds - base, 1e-6)
        taken = min(steps, taken * min(20, math.ceil(growth)))
