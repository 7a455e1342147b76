"""What every graph can tell: its vertices in order, and the arcs that leave each."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from qwcircuits.errors import InputError


class Graph(ABC):
    """A graph whose vertices have labels (the user's) and indices (0 to `order` − 1)."""

    directed: bool = False

    has_arithmetic_heads: ClassVar[bool] = False
    """Whether `heads` also takes an array of indices, and then gives an array per coin value."""

    @property
    @abstractmethod
    def order(self) -> int:
        """The number of vertices."""

    @property
    @abstractmethod
    def degree(self) -> int | None:
        """The number of arcs that leave every vertex, or None if the graph is not regular."""

    @abstractmethod
    def heads(self, index: int) -> Sequence[int]:
        """The indices that the arcs leaving vertex `index` lead to, by coin value."""

    @property
    def has_directions(self) -> bool:
        """Whether a coin value means the same move at every vertex."""
        return False

    def opposite(self, coin: int) -> int:
        """On a graph with directions, the coin value whose move undoes that of `coin`."""
        raise NotImplementedError(f"{self} has no directions")

    def arc_arrays(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The tail and the head of every arc, ordered by tail and then by coin value."""
        vertices: Any = np.arange(self.order)
        if self.has_arithmetic_heads:
            table = np.stack(list(map(np.asarray, self.heads(vertices))), axis=1)
            return vertices.repeat(table.shape[1]), table.ravel()
        rows = [self.heads(index) for index in range(self.order)]
        heads = np.fromiter(chain.from_iterable(rows), dtype=np.int64)
        return vertices.repeat([len(row) for row in rows]), heads

    @property
    def degrees(self) -> frozenset[int]:
        """The degrees that occur."""
        if self.degree is not None:
            return frozenset([self.degree])
        return frozenset(self.degree_of(index) for index in range(self.order))

    @property
    def arcs(self) -> int:
        """The number of arcs: two for an undirected edge, and one for a loop."""
        if self.degree is not None:
            return self.order * self.degree
        return sum(self.degree_of(index) for index in range(self.order))

    def degree_of(self, index: int) -> int:
        return len(self.heads(index)) if self.degree is None else self.degree

    def coins_between(self, tail: int, head: int) -> list[int]:
        """The coin values of the arcs from one vertex index to another."""
        heads = self.heads(tail)
        if isinstance(heads, range):
            return [heads.index(head)] if head in heads else []
        return [coin for coin, end in enumerate(heads) if end == head]

    def vertex(self, index: int) -> Hashable:
        """The label of the vertex with this index."""
        return index

    def find(self, vertex: object) -> int | None:
        """The index of the vertex with this label, or None if there is none."""
        return whole_number_below(vertex, self.order)

    def describe_vertices(self) -> str:
        return f"the whole numbers from 0 to {self.order - 1}"

    def index(self, vertex: object) -> int:
        """The index of the vertex with this label."""
        index = self.find(vertex)
        if index is None:
            raise self._not_a_vertex(vertex)
        return index

    def __contains__(self, vertex: object) -> bool:
        return self.find(vertex) is not None

    def label(self, vertex: object) -> Hashable:
        """The graph's own form of a label that a user gave: (1, 2) for [1, 2]."""
        return self.vertex(self.index(vertex))

    def in_order(self, labels: Iterable[Hashable]) -> tuple[Hashable, ...]:
        return tuple(sorted(labels, key=self.index))

    def _not_a_vertex(self, vertex: object) -> InputError:
        return InputError(
            f"{vertex!r} is not a vertex of {self}. Its vertices are {self.describe_vertices()}."
        )


def without_array(vertex: object) -> object:
    """A NumPy row of coordinates as a tuple, and any other label as it is."""
    return tuple(vertex.tolist()) if isinstance(vertex, np.ndarray) and vertex.ndim == 1 else vertex


def whole_number_below(value: object, limit: int) -> int | None:
    if isinstance(value, Integral) and not isinstance(value, bool) and 0 <= int(value) < limit:
        return int(value)
    return None
