"""The arguments of `Program.encode`, as the coordinates of one basis state."""

from collections.abc import Iterable, Mapping
from functools import singledispatch

from qwcircuits.errors import InputError, require_integer
from qwcircuits.graphs import Complete
from qwcircuits.models.algorithms.distinctness import ElementDistinctness
from qwcircuits.models.algorithms.grover import Grover
from qwcircuits.models.base import Problem
from qwcircuits.models.walks.coined import CoinedWalk
from qwcircuits.models.walks.continuous import ContinuousWalk
from qwcircuits.models.walks.dirac import DiracWalk
from qwcircuits.models.walks.problems import Evolution, SpatialSearch
from qwcircuits.models.walks.scattering import ScatteringWalk
from qwcircuits.models.walks.staggered import StaggeredWalk
from qwcircuits.models.walks.szegedy import SzegedyWalk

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
def _of_szegedy_walk(walk: SzegedyWalk, vertex: object, coin: object) -> Coordinates:
    """The coin counts through the y that pair with the vertex, in the graph's order."""
    graph, x = walk.graph, walk.graph.index(vertex)
    if isinstance(graph, Complete) and graph.degree:
        rank = _below("coin", coin, graph.degree)
        return {"vertex": x, "y": rank + (rank >= x and not graph.loops)}
    if isinstance(heads := graph.heads(x), range):
        return {"vertex": x, "y": heads[_below("coin", coin, graph.degree_of(x))]}
    partners = walk.partners(x)
    return {"vertex": x, "y": partners[_below("coin", coin, len(partners))]}


@coordinates_of.register
def _of_walk_on_vertices(
    walk: StaggeredWalk | ContinuousWalk | DiracWalk, vertex: object, coin: object
) -> Coordinates:
    if require_integer("coin", coin):
        raise InputError(f"coin is {coin}, and a {type(walk).__name__} has none; leave it out.")
    return {"vertex": walk.graph.index(vertex)}


@coordinates_of.register
def _of_grover(problem: Grover, vertex: object, coin: object) -> Coordinates:
    _below("coin", coin, 1)
    return {"item": _below("The item", vertex, problem.oracle.size), "damping": 0}


@coordinates_of.register
def _of_distinctness(problem: ElementDistinctness, vertex: object, coin: object) -> Coordinates:
    """The vertex is the subset, and the coin counts through the indices outside it."""
    if not problem.walks:
        raise InputError(f"The method {problem.method!r} has no subsets; use its registers.")
    length = problem.length
    given = vertex if isinstance(vertex, Iterable) else [vertex]
    subset = sorted({_below("An index", index, length) for index in given})
    if len(subset) != problem.r:
        raise InputError(f"The subset is {vertex!r}; give {problem.r} different indices.")
    outside = [index for index in range(length) if index not in subset] or [0]
    return {"subset": subset, "y": outside[_below("coin", coin, len(outside))], "tulsi": 0}


def _below(name: str, value: object, limit: int) -> int:
    number = require_integer(name, value)
    if number >= limit:
        raise InputError(f"{name} is {number}; give a whole number below {limit}.")
    return number
