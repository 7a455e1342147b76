"""Any networkx graph, frozen as a list of arcs."""

import reprlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from qwcircuits.collecting import rarely_collecting
from qwcircuits.errors import InputError
from qwcircuits.graphs.base import Graph

if TYPE_CHECKING:
    import networkx as nx

# Enough to show what the labels look like in a one-line message.
_LABELS_SHOWN = 6


@dataclass(frozen=True, repr=False)
class Network(Graph):
    """A copy of a networkx graph, in that graph's own vertex order.

    The arcs that leave a vertex are ordered by their heads. Parallel edges keep their order, so
    the k-th arc from u to v is the reverse of the k-th from v to u. `weights` holds each arc's
    "weight" attribute as given, or 1.
    """

    labels: tuple[Hashable, ...]
    adjacency: tuple[tuple[int, ...], ...]
    weights: tuple[tuple[Any, ...], ...] = field(hash=False)
    directed: bool = False

    @classmethod
    @rarely_collecting()
    def of(cls, graph: "nx.Graph") -> "Network":
        labels = tuple(graph)
        if not labels:
            raise InputError("The graph has no vertices; give one with at least one edge.")
        index = {label: position for position, label in enumerate(labels)}
        leaving = list(map(dict(graph.adjacency()).__getitem__, labels))
        # A large graph's objects are strewn over memory, so each is visited as seldom as may be.
        ends = chain.from_iterable(leaving)
        is_numbered = set(map(type, labels)) == {int} and labels == tuple(range(len(labels)))
        heads = np.fromiter(ends if is_numbered else map(index.__getitem__, ends), np.int64)
        tails = np.repeat(np.arange(len(labels)), list(map(len, leaving)))
        edges = (edge for row in leaving for edge in row.values())
        if graph.is_multigraph():
            bundles = list(edges)
            heads, tails = (each.repeat(list(map(len, bundles))) for each in (heads, tails))
            edges = (edge for parallel in bundles for edge in parallel.values())
        weights = [edge.get("weight", 1) for edge in edges]
        order = np.argsort(tails * len(labels) + heads, kind="stable")
        ordered = tuple(heads[order].tolist()), tuple(map(weights.__getitem__, order.tolist()))
        bounds = list(pairwise(np.searchsorted(tails, np.arange(len(labels) + 1)).tolist()))
        adjacency, by_tail = (
            tuple([each[start:stop] for start, stop in bounds]) for each in ordered
        )
        return cls(labels, adjacency, by_tail, graph.is_directed())

    def __repr__(self) -> str:
        kind = "directed graph" if self.directed else "graph"
        vertices = "vertex" if self.order == 1 else "vertices"
        edges = "edge" if self.edges == 1 else "edges"
        return f"the {kind} with {self.order} {vertices} and {self.edges} {edges}"

    @property
    def order(self) -> int:
        return len(self.labels)

    @cached_property
    def degree(self) -> int | None:
        return min(self.degrees) if len(self.degrees) == 1 else None

    @cached_property
    def edges(self) -> int:
        return sum(
            self.directed or tail <= head
            for tail, heads in enumerate(self.adjacency)
            for head in heads
        )

    @cached_property
    def has_weights(self) -> bool:
        return any(weight != 1 for leaving in self.weights for weight in leaving)

    @cached_property
    def weight_array(self) -> NDArray[np.float64]:
        """The weights in the order of `arc_arrays`. They must be numbers."""
        return np.array(list(chain.from_iterable(self.weights)), dtype=float)

    @cached_property
    def degrees(self) -> frozenset[int]:
        return frozenset(map(len, self.adjacency))

    @cached_property
    def arcs(self) -> int:
        return sum(map(len, self.adjacency))

    @cached_property
    def _indices(self) -> dict[Hashable, int]:
        return {label: index for index, label in enumerate(self.labels)}

    def heads(self, index: int) -> Sequence[int]:
        return self.adjacency[index]

    def vertex(self, index: int) -> Hashable:
        return self.labels[index]

    def find(self, vertex: object) -> int | None:
        try:
            return self._indices.get(vertex)
        except TypeError:  # unhashable, so not a label
            return None

    def describe_vertices(self) -> str:
        shown = ", ".join(map(repr, self.labels[:_LABELS_SHOWN]))
        return shown if self.order <= _LABELS_SHOWN else f"{shown} … {self.labels[-1]!r}"


def as_graph(graph: object) -> Graph:
    """Accept one of our graphs or any networkx graph."""
    if isinstance(graph, Graph):
        return graph
    import networkx as nx

    if isinstance(graph, nx.Graph):
        return Network.of(graph)
    if hasattr(graph, "shape") and not isinstance(graph, type):
        converter = "from_scipy_sparse_array" if hasattr(graph, "tocsr") else "from_numpy_array"
        raise InputError(
            f"The graph is an array; for an adjacency matrix, give networkx.{converter}(array)."
        )
    raise InputError(
        f"The graph is {reprlib.repr(graph)}; give a family such as Cycle(8) or Torus(4, 4), "
        "a networkx graph, or read_graph(path)."
    )
