"""The arguments of `Program.encode`, as the coordinates of one basis state."""

from collections.abc import Iterable, Mapping
from functools import singledispatch

from qwcircuits.errors import InputError, require_integer
from qwcircuits.models.algorithms.distinctness import ElementDistinctness
from qwcircuits.models.algorithms.grover import Grover
from qwcircuits.models.base import Problem
from qwcircuits.models.walks.coined import CoinedWalk
from qwcircuits.models.walks.problems import Evolution, SpatialSearch
from qwcircuits.models.walks.scattering import ScatteringWalk

Coordinates = Mapping[str, object]


@singledispatch
def coordinates_of(problem: Problem, vertex: object, coin: object) -> Coordinates:
    raise InputError(f"A {type(problem).__name__} has no vertices to encode; use its registers.")


@coordinates_of.register
def _of_walk_problem(
    problem: Evolution | SpatialSearch, vertex: object, coin: object
) -> Coordinates:
    extras = dict.fromkeys(("tulsi", "direction", "absorbed_at"), 0)
    return {**coordinates_of(problem.walk, vertex, coin), **extras}


@coordinates_of.register
def _of_coined_walk(walk: CoinedWalk, vertex: object, coin: object) -> Coordinates:
    index = walk.graph.index(vertex)
    return {"vertex": index, "coin": _below("coin", coin, walk.degree_of(index))}


@coordinates_of.register
def _of_scattering_walk(walk: ScatteringWalk, vertex: object, coin: object) -> Coordinates:
    """The vertex is the arc's tail, and the coin counts through the arcs that leave it."""
    index = walk.graph.index(vertex)
    return {"vertex": index, "coin": _below("coin", coin, walk.graph.degree_of(index))}


@coordinates_of.register
def _of_grover(problem: Grover, vertex: object, coin: object) -> Coordinates:
    _below("coin", coin, 1)
    return {"item": _below("The item", vertex, problem.oracle.size)}


@coordinates_of.register
def _of_distinctness(problem: ElementDistinctness, vertex: object, coin: object) -> Coordinates:
    """The vertex is the subset, and the coin counts through the indices outside it."""
    length = len(problem.values)
    given = vertex if isinstance(vertex, Iterable) else [vertex]
    subset = sorted({_below("An index", index, length) for index in given})
    if len(subset) != problem.r:
        raise InputError(f"The subset is {vertex!r}; give {problem.r} different indices.")
    outside = [index for index in range(length) if index not in subset] or [0]
    return {"subset": subset, "y": outside[_below("coin", coin, len(outside))]}


def _below(name: str, value: object, limit: int) -> int:
    number = require_integer(name, value)
    if number >= limit:
        raise InputError(f"{name} is {number}; give a whole number below {limit}.")
    return number
