"""A bare walk, its evolution and spatial search, for any model.

Tulsi's modification adds the basis coordinate "tulsi" and the operator "tulsi", a Z on that qubit.
The walk's factors then act only where it is 0.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from qwcircuits.models.walks.base import Walk
from qwcircuits.models.walks.problems import Evolution, SpatialSearch
from qwcircuits.reference.algebra import Algebra, Array
from qwcircuits.reference.system import System, dimension, system
from qwcircuits.reference.walks.space import Space


@dimension.register
def _walk_dimension(problem: Walk) -> int:
    return Space.of(problem).count(problem)


@dimension.register
def _evolution_dimension(problem: Evolution) -> int:
    return dimension(problem.walk)


@dimension.register
def _search_dimension(problem: SpatialSearch) -> int:
    return dimension(problem.walk) * (2 if problem.tulsi else 1)


def space_for(problem: Walk | Evolution | SpatialSearch, dense: bool | None) -> Space:
    walk = problem if isinstance(problem, Walk) else problem.walk
    return Space.of(walk)(walk, Algebra.for_size(dimension(problem), dense))


@system.register
def _walk(problem: Walk, *, dense: bool | None = None) -> System:
    return _one_step(space_for(problem, dense))


@system.register
def _evolution(problem: Evolution, *, dense: bool | None = None) -> System:
    assert problem.steps is not None
    space = space_for(problem, dense)
    start = space.start(problem).astype(complex)
    return replace(_one_step(space), start=start, schedule=[("step", problem.steps)])


@system.register
def _search(problem: SpatialSearch, *, dense: bool | None = None) -> System:
    return search_system(problem, space_for(problem, dense))


def _one_step(space: Space) -> System:
    factors = space.factors()
    operators = {"step": space.algebra.product(factors.values()), **factors}
    return System(space.basis, operators, None, [("step", 1)], *space.readout)


def search_system(search: SpatialSearch, space: Space) -> System:
    assert search.steps is not None and search.tulsi is not True
    algebra = space.algebra
    factors, marked, start = space.factors(), space.marked_states(search), space.uniform()
    basis, (outcomes, outcome_of) = space.basis, space.readout
    last = {}
    if search.tulsi:
        idle = algebra.identity(len(start))
        factors = {name: algebra.direct_sum(factor, idle) for name, factor in factors.items()}
        last["tulsi"] = algebra.diagonal(np.repeat([1.0, -1.0], len(start)))
        marked = sparse.vstack([search.tulsi * marked, math.sqrt(1 - search.tulsi**2) * marked])
        basis, outcome_of = _copies(basis, "tulsi", 2), np.tile(outcome_of, 2)
        start = np.kron([1, 0], start)
    oracle = algebra.negation(marked)
    walk = algebra.power(algebra.product(factors.values()), search.steps_per_query or 1)
    step = algebra.product([oracle, walk, *last.values()])
    operators = {"step": step, "oracle": oracle, **factors, **last}
    schedule = [("step", search.steps)]
    return System(basis, operators, start.astype(complex), schedule, outcomes, outcome_of)


def _copies(basis: dict[str, Array], name: str, count: int) -> dict[str, Array]:
    """The basis repeated for each value of a new, most significant coordinate."""
    size = len(next(iter(basis.values())))
    repeated = {key: np.tile(values, count) for key, values in basis.items()}
    return {**repeated, name: np.arange(count).repeat(size)}
