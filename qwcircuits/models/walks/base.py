"""What the problems need to know about any walk model."""

import math
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Real
from typing import Any, ClassVar

from qwcircuits.errors import InputError, require_integer
from qwcircuits.graphs import Graph, Network, Unbounded
from qwcircuits.models.amplitudes import Vector
from qwcircuits.models.base import Coordinates, Problem
from qwcircuits.models.classical import ClassicalCost, classical_simulation


class Walk(Problem):
    """A walk on `graph`. Compiled alone, it gives one step as an operator.

    Every model's basis has the coordinate "vertex": the index of the walker's position. Its
    operators are "step" and then the step's factors, which each model names.
    """

    graph: Graph
    weighted: bool = False

    is_continuous: ClassVar[bool] = False
    """Whether it runs for a `time` and not for `steps`."""

    slot: ClassVar[str | None] = None
    """The name of the second basis coordinate, if there is one."""

    steps_per_query: ClassVar[int | None] = None
    """A search's default, where it is not one."""

    @property
    def underlying_walk(self) -> "Walk":
        return self

    @property
    def outcomes_are_arcs(self) -> bool:
        """Whether a measurement gives an arc (tail, head), and not a vertex."""
        return False

    @property
    def shows(self) -> str:
        """The basis coordinate that an outcome, or an arc's tail, is the label of."""
        return "vertex"

    @property
    def has_links(self) -> bool:
        """Whether a step has one shift, along edges whose two arcs it could leave as they are."""
        return False

    @property
    def markings(self) -> tuple[str, ...]:
        """The ways a search can mark vertices. The first is the default."""
        return ("phase",)

    @property
    def stages(self) -> tuple["Walk", ...]:
        """The fixed walks that take turns: step t, from 0, is that of stage t mod their number."""
        return (self,)

    @property
    def changes(self) -> bool:
        """Whether the step depends on the time."""
        return len(self.stages) > 1

    @property
    def stationary_phase(self) -> float:
        """The eigenphase of the state that a search starts from."""
        return 0.0

    @property
    def rate(self) -> float | None:
        """The hopping rate of a continuous walk."""
        return None

    @property
    def start_names(self) -> tuple[str, ...]:
        """The states that a start can name in place of vertices."""
        return ()

    @property
    def notes(self) -> tuple[str, ...]:
        if not isinstance(self.graph, Network) or not self.graph.has_weights or self.weighted:
            return ()
        if "weighted" not in vars(self):
            return (f"The graph's edge weights went unused; a {type(self).__name__} has none.",)
        return ("The graph's edge weights went unused; weighted=True (--weighted) uses them.",)

    def reach(self, duration: float) -> int:
        """How far along an axis of a lattice the walk can get in so many steps, or so much time."""
        return int(duration)

    def sized_for(self, starts: Sequence[Hashable], duration: float) -> "Walk":
        """The walk for a run of this length: an unbounded lattice is cut to all that it reaches."""
        if not isinstance(self.graph, Unbounded):
            return self
        return replace(self, graph=self.graph.window(starts, self.reach(duration)))  # type: ignore[type-var]

    def slots_at(self, index: int) -> Sequence[int]:
        """The values of the second basis coordinate at a vertex index."""
        return range(self.graph.degree_of(index) if self.slot else 1)

    def head_of(self, tail: int, slot: int) -> int:
        """The far end of a basis state of a walk on arcs."""
        return self.graph.heads(tail)[slot]

    def arc_slots(self, tail: int, head: int) -> Sequence[int]:
        """The second basis coordinate of each arc between two vertex indices."""
        raise InputError(f"A {type(self).__name__} lives on vertices; start on those, not on arcs.")

    def check_start(self, vertices: Iterable[int] | None, coin_state: Vector | None) -> None:
        """Refuse a start on these vertex indices (None: on all) that the model cannot take."""
        if coin_state is not None:
            raise InputError(f"A {type(self).__name__} has no coin; leave coin_state out.")

    def default_coin_state(self, vertices: Sequence[int] | None) -> Vector | str | None:
        """The coin state of a start on these vertex indices (None: on all), if there is a coin.

        It is in words where its amplitudes are many, or differ between the vertices.
        """
        return None

    def start_notes(
        self, vertices: Sequence[int] | None, coin_state: Vector | None
    ) -> tuple[str, ...]:
        """What the output must say about a start on these vertex indices (None: on all)."""
        return ()

    def marking_notes(self, marking: str) -> tuple[str, ...]:
        """What the output must say about a search with this marking."""
        return ()

    def search_advice(self, marking: str) -> str | None:
        """The setting of this model that would make a poor search better, if one is known."""
        return None

    def guess_probability_of(self, marked: Sequence[int]) -> float:
        """The share of all outcomes that show one of these vertex indices."""
        return len(marked) / self.graph.order

    def check_marked(self, vertices: Sequence[int], marking: str) -> None:
        """Refuse to mark vertex indices where the walker can never be."""

    def coordinates(self, vertex: object, coin: object) -> Coordinates:
        if require_integer("coin", coin):
            raise InputError(f"coin is {coin}, and a {type(self).__name__} has none; leave it out.")
        return {"vertex": self.graph.index(vertex)}

    def classical_cost(self) -> ClassicalCost:
        return classical_simulation(self.graph.order, 1)

    def vertex_of(self, outcome: Any) -> Hashable:
        """Where the walker is. An arc counts at its tail."""
        return outcome[0] if self.outcomes_are_arcs else outcome

    def finds(self, outcome: Hashable, marked: Container[Hashable]) -> bool:
        """Whether an outcome shows one of the marked vertices."""
        if self.outcomes_are_arcs:
            return isinstance(outcome, tuple) and any(end in marked for end in outcome)
        return outcome in marked


def require_walk(walk: object) -> Walk:
    if not isinstance(walk, Walk):
        raise InputError(f"The walk is {walk!r}; give a walk such as CoinedWalk(graph).")
    return walk


def is_matrix(given: object) -> bool:
    """Whether an argument that may also be a graph is a matrix."""
    return isinstance(given, list | tuple) or hasattr(given, "shape")


def require_real(name: str, value: object, expected: str = "a finite number") -> float:
    try:
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    except OverflowError:
        pass
    raise InputError(f"{name} is {value!r}; give {expected}.")


def require_positive(name: str, value: object) -> float:
    number = require_real(name, value, "a finite number above 0")
    if number <= 0:
        raise InputError(f"{name} is {value!r}; give a finite number above 0.")
    return number


def require_undirected(graph: Graph, model: str) -> Graph:
    if graph.directed:
        raise InputError(
            f"The graph is directed, and a {model} needs the reverse of every arc. "
            "Give graph.to_undirected() (--undirected), or use a SzegedyWalk (--model szegedy)."
        )
    return graph


def require_positive_weights(graph: Graph) -> None:
    """Check the weights of a graph whose weights will be used."""
    if not isinstance(graph, Network):
        return
    if all(issubclass(kind, float) for kind in set(map(type, chain.from_iterable(graph.weights)))):
        values = graph.weight_array
        if ((values > 0) & (values < math.inf)).all():
            return
    for tail, (heads, weights) in enumerate(zip(graph.adjacency, graph.weights, strict=True)):
        for head, weight in zip(heads, weights, strict=True):
            if not isinstance(weight, Real) or not 0 < float(weight) < math.inf:
                raise InputError(
                    f"The edge ({graph.vertex(tail)!r}, {graph.vertex(head)!r}) has weight "
                    f"{weight!r}; give positive numbers, or leave weighted out."
                )


def require_arcs(graph: Graph, vertices: Iterable[int] | None) -> None:
    """Check that a walk that lives on arcs can be at these vertex indices (None: anywhere)."""
    if vertices is None and not graph.arcs:
        raise InputError(f"There is no edge to walk on in {graph}; add an edge or a loop.")
    for index in vertices or ():
        if not graph.degree_of(index):
            raise InputError(
                f"Vertex {graph.vertex(index)!r} has no edge, and this walk lives on arcs. "
                "Choose another vertex, or give this one a loop."
            )


def arc_weights(graph: Graph, index: int, weighted: bool) -> list[float]:
    """The weight in use on each arc that leaves a vertex, by coin value."""
    if weighted and isinstance(graph, Network):
        return list(map(float, graph.weights[index]))
    return [1.0] * graph.degree_of(index)


def as_vertices(graph: Graph, given: object) -> tuple[Hashable, ...]:
    """One vertex or a collection of them, as distinct labels in the graph's order."""
    if isinstance(given, str) or not isinstance(given, Iterable) or given in graph:
        given = [given]
    elif isinstance(given, tuple) and given and given[0] not in graph:
        given = [given]  # meant as one vertex, so report it as one
    return graph.in_order({graph.label(vertex) for vertex in given})


def by_label(name: str, graph: Graph, given: object, values: str) -> dict[Hashable, object]:
    """An optional mapping from vertices, under the graph's own labels and in its order."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"{name} is {given!r}; give a mapping from vertices to {values}.")
    labelled = {graph.label(vertex): value for vertex, value in given.items()}
    return {label: labelled[label] for label in graph.in_order(labelled)}
