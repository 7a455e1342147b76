"""Graph families. They are implicit: a 2^32 × 2^32 torus allocates nothing."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass

from qwcircuits.errors import InputError, require_flag, require_integer
from qwcircuits.graphs.base import Graph, whole_number_below


@dataclass(frozen=True)
class PeriodicLattice(Graph):
    """A product of cycles. Coin value 2·axis + s moves along the axis by (−1)^s.

    Vertices are indexed in row-major order: the last axis runs fastest.
    """

    sides: tuple[int, ...]

    @property
    def order(self) -> int:
        return math.prod(self.sides)

    @property
    def degree(self) -> int:
        return 2 * len(self.sides)

    @property
    def has_directions(self) -> bool:
        return True

    def opposite(self, coin: int) -> int:
        return coin ^ 1

    @property
    def strides(self) -> tuple[int, ...]:
        """How far the index moves with one step along each axis."""
        return tuple(math.prod(self.sides[axis + 1 :]) for axis in range(len(self.sides)))

    def coordinates(self, index: int) -> tuple[int, ...]:
        return tuple(index // stride % side for stride, side in self._axes())

    def heads(self, index: int) -> Sequence[int]:
        return [
            index + ((x + move) % side - x) * stride
            for x, (stride, side) in zip(self.coordinates(index), self._axes(), strict=True)
            for move in (1, -1)
        ]

    def _axes(self) -> list[tuple[int, int]]:
        return list(zip(self.strides, self.sides, strict=True))


class Cycle(PeriodicLattice):
    """The cycle on the vertices 0 … n − 1."""

    def __init__(self, n: int) -> None:
        super().__init__((require_integer("A cycle's size", n, minimum=1),))

    def __repr__(self) -> str:
        return f"Cycle({self.order})"


class Torus(PeriodicLattice):
    """The periodic lattice with these sides. A vertex is a tuple of coordinates.

    >>> Torus(4, 3).index((1, 2))
    5
    """

    def __init__(self, *sides: int) -> None:
        if not sides:
            raise InputError("A torus has no sides here; give at least one, as in Torus(8, 8).")
        super().__init__(tuple(require_integer("A torus's side", s, minimum=1) for s in sides))

    def __repr__(self) -> str:
        return f"Torus({', '.join(map(str, self.sides))})"

    def vertex(self, index: int) -> Hashable:
        return self.coordinates(index)

    def find(self, vertex: object) -> int | None:
        if not isinstance(vertex, tuple | list) or len(vertex) != len(self.sides):
            return None
        index = 0
        for value, side in zip(vertex, self.sides, strict=True):
            coordinate = whole_number_below(value, side)
            if coordinate is None:
                return None
            index = index * side + coordinate
        return index

    def describe_vertices(self) -> str:
        return f"the tuples from {self.vertex(0)} to {self.vertex(self.order - 1)}"


@dataclass(frozen=True, repr=False)
class Hypercube(Graph):
    """The d-cube on the integers below 2^d. Coin value a flips bit a."""

    d: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "d", require_integer("A hypercube's dimension", self.d, minimum=1))

    def __repr__(self) -> str:
        return f"Hypercube({self.d})"

    @property
    def order(self) -> int:
        return 1 << self.d

    @property
    def degree(self) -> int:
        return self.d

    @property
    def has_directions(self) -> bool:
        return True

    def opposite(self, coin: int) -> int:
        return coin

    def heads(self, index: int) -> Sequence[int]:
        return [index ^ (1 << bit) for bit in range(self.d)]


@dataclass(frozen=True, repr=False)
class Complete(Graph):
    """The complete graph on the vertices 0 … n − 1, with a loop on each if `loops`."""

    n: int
    _: KW_ONLY
    loops: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", require_integer("A complete graph's size", self.n, minimum=1))
        object.__setattr__(self, "loops", require_flag("loops", self.loops))

    def __repr__(self) -> str:
        return f"Complete({self.n}{', loops=True' if self.loops else ''})"

    @property
    def order(self) -> int:
        return self.n

    @property
    def degree(self) -> int:
        return self.n if self.loops else self.n - 1

    def heads(self, index: int) -> Sequence[int]:
        return [head for head in range(self.n) if self.loops or head != index]
