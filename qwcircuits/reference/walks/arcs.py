"""The arcs of a graph as arrays, ordered by tail and then by coin value."""

from functools import cached_property
from itertools import chain

import numpy as np

from qwcircuits.graphs import Graph, Network
from qwcircuits.reference.algebra import Array


class Arcs:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.tails, self.heads = graph.arc_arrays()
        self.degrees = np.bincount(self.tails, minlength=graph.order)
        self.first = np.cumsum(self.degrees) - self.degrees
        self.coins = np.arange(len(self.tails)) - self.first[self.tails]

    @cached_property
    def weights(self) -> Array:
        if not isinstance(self.graph, Network):
            return np.ones(len(self.tails))
        return np.fromiter(chain.from_iterable(self.graph.weights), dtype=float)

    def moved(self) -> Array:
        """For each arc, the arc that leaves its head with the same coin value."""
        return self.first[self.heads] + self.coins

    def reversed(self) -> Array:
        """For each arc (u, v), the arc (v, u). Parallel arcs pair up in order."""
        if self.graph.has_directions:
            opposite = np.array([self.graph.opposite(coin) for coin in range(self.degrees[0])])
            return self.first[self.heads] + opposite[self.coins]
        reverse = np.empty_like(self.tails)
        reverse[np.lexsort((self.heads, self.tails))] = np.lexsort((self.tails, self.heads))
        return reverse
