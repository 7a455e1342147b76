"""The arcs of a graph as arrays, ordered by tail and then by coin value."""

from itertools import chain

import numpy as np
from scipy import sparse

from qwcircuits.graphs import Graph, Network, ReflectingGrid
from qwcircuits.limits import MEMORY, format_count
from qwcircuits.reference.algebra import Array

_BYTES_PER_ARC = 120


class Arcs:
    """`loop_weight` adds a last arc to every vertex: a loop that no shift moves."""

    def __init__(
        self, graph: Graph, weighted: bool = False, loop_weight: float | None = None
    ) -> None:
        MEMORY.check(
            _BYTES_PER_ARC * graph.arcs,
            f"The reference, with {format_count(graph.arcs)} arcs,",
            "Choose a smaller graph, or ask for the cost alone (--cost-only).",
        )
        self.graph = graph
        self.tails, self.heads = graph.arc_arrays()
        self.degrees = np.bincount(self.tails, minlength=graph.order)
        self.weights = np.ones(len(self.tails))
        if weighted and isinstance(graph, Network):
            self.weights = np.fromiter(chain.from_iterable(graph.weights), dtype=float)
        self._has_added_loops = loop_weight is not None
        if loop_weight is not None:
            ends, vertices = np.cumsum(self.degrees), np.arange(graph.order)
            self.tails = np.insert(self.tails, ends, vertices)
            self.heads = np.insert(self.heads, ends, vertices)
            self.weights = np.insert(self.weights, ends, loop_weight)
            self.degrees += 1
        self.first = np.cumsum(self.degrees) - self.degrees
        self.coins = np.arange(len(self.tails)) - self.first[self.tails]

    def adjacency(self) -> sparse.csr_array:
        shape = (self.graph.order, self.graph.order)
        return sparse.csr_array((self.weights, (self.tails, self.heads)), shape=shape)

    def moved(self) -> Array:
        """For each arc, the one that leaves its head with the same coin value. A wall turns it."""
        return self.first[self.heads] + self._at_walls(self._opposites, self.coins)

    def reversed(self) -> Array:
        """For each arc (u, v), the arc (v, u). Parallel arcs pair up in order."""
        if self.graph.has_directions:
            return self.first[self.heads] + self._at_walls(self.coins, self._opposites)
        reverse = np.empty_like(self.tails)
        reverse[np.lexsort((self.heads, self.tails))] = np.lexsort((self.tails, self.heads))
        return reverse

    @property
    def _opposites(self) -> Array:
        if self.graph.directed:
            return self.coins
        degree = self.graph.degree_of(0)
        added = [degree] if self._has_added_loops else []
        return np.array([*map(self.graph.opposite, range(degree)), *added])[self.coins]

    def _at_walls(self, there: Array, elsewhere: Array) -> Array:
        if not isinstance(self.graph, ReflectingGrid):
            return elsewhere
        return np.where(self.heads == self.tails, there, elsewhere)
