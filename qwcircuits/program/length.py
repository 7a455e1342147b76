"""How long a problem runs, and the same problem cut short."""

import copy
from typing import Any

from qwcircuits.models.base import Problem, set_fields
from qwcircuits.models.walks.problems import Evolution, SpatialSearch

CLOCKS = {"steps": "steps", "time": "time", "iterations": "iterations", "t1": "rounds"}
"""The fields that hold a problem's length, and what each counts."""


def clock_of(problem: Problem) -> str | None:
    return next((name for name in CLOCKS if reading(problem, name) is not None), None)


def reading(problem: Problem, clock: str) -> Any:
    if hasattr(problem, "description"):  # all that is kept of a job that was fetched later
        return problem.description.get(clock)
    if clock == "time" and not isinstance(problem, Evolution | SpatialSearch):
        return None  # that of phase estimation is part of its operator
    return getattr(problem, clock, None)


def stopped_at(problem: Problem, length: float) -> Problem:
    """The problem cut short. An unbounded lattice keeps its window."""
    shorter = copy.copy(problem)
    set_fields(shorter, **{str(clock_of(problem)): length})
    return shorter
