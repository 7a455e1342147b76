"""What the problems need to know about any walk model."""

import math
from collections.abc import Hashable, Iterable
from numbers import Real
from typing import ClassVar

from qwcircuits.errors import InputError
from qwcircuits.graphs import Graph, Network
from qwcircuits.models.amplitudes import Vector
from qwcircuits.models.base import Problem


class Walk(Problem):
    """A walk on `graph`. Compiled alone, it gives one step as an operator."""

    graph: Graph
    weighted: bool = False

    markings: ClassVar[tuple[str, ...]] = ("phase",)
    """The ways a search can mark vertices. The first is the default."""

    is_continuous: ClassVar[bool] = False
    """Whether it runs for a `time` and not for `steps`."""

    @property
    def notes(self) -> tuple[str, ...]:
        if isinstance(self.graph, Network) and self.graph.has_weights and not self.weighted:
            return ("The graph's edge weights went unused; weighted=True (--weighted) uses them.",)
        return ()

    def check_start(self, vertices: Iterable[int] | None, coin_state: Vector | None) -> None:
        """Refuse a start on these vertex indices (None: on all) that the model cannot take."""
        if coin_state is not None:
            raise InputError(f"A {type(self).__name__} has no coin; leave coin_state out.")

    def check_marked(self, vertices: Iterable[int]) -> None:
        """Refuse to mark vertex indices where the walker can never be."""


def require_walk(walk: object) -> Walk:
    if not isinstance(walk, Walk):
        raise InputError(f"The walk is {walk!r}; give a walk such as CoinedWalk(graph).")
    return walk


def require_positive_weights(graph: Graph) -> None:
    """Check the weights of a graph whose weights will be used."""
    if not isinstance(graph, Network):
        return
    for tail, (heads, weights) in enumerate(zip(graph.adjacency, graph.weights, strict=True)):
        for head, weight in zip(heads, weights, strict=True):
            if not isinstance(weight, Real) or not 0 < float(weight) < math.inf:
                raise InputError(
                    f"The edge ({graph.vertex(tail)!r}, {graph.vertex(head)!r}) has weight "
                    f"{weight!r}; give positive numbers, or leave weighted out."
                )


def as_vertices(graph: Graph, given: object) -> tuple[Hashable, ...]:
    """One vertex or a collection of them, as distinct labels in the graph's order."""
    if isinstance(given, str) or not isinstance(given, Iterable) or graph.find(given) is not None:
        given = [given]
    elif isinstance(given, tuple) and given and graph.find(given[0]) is None:
        given = [given]  # meant as one vertex, so report it as one
    return tuple(graph.vertex(index) for index in sorted({graph.index(v) for v in given}))
