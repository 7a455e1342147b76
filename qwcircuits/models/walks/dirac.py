"""The Dirac walk without a coin: W = U_e·U_o (Patel, Raghunathan and Rungta).

With c² + s² = 1 and s ≥ 0, on a torus of d axes,

    U_o|x⟩ = c|x⟩ − (s/√d) Σ_j (−1)^(x_1+…+x_j) |x + (−1)^(x_j) e_j⟩
    U_e|x⟩ = c|x⟩ + (s/√d) Σ_j (−1)^(x_1+…+x_j) |x − (−1)^(x_j) e_j⟩

where x_1 is the coordinate on axis 0. The basis is {"vertex"}. The factors are "odd" and "even".
"""

import math
from dataclasses import dataclass

from qwcircuits.errors import InputError
from qwcircuits.graphs import PeriodicLattice, as_graph
from qwcircuits.models.base import set_fields
from qwcircuits.models.walks.base import Walk, require_real


@dataclass(frozen=True, init=False)
class DiracWalk(Walk):
    """A walk on a torus with even sides, which mixes its odd cubes and then its even ones.

    `c` is the amplitude to stay in each half step. A search makes three steps per query by default.
    """

    graph: PeriodicLattice
    c: float

    steps_per_query = 3

    def __init__(self, graph: object, *, c: float = 2**-0.5) -> None:
        graph = as_graph(graph)
        if not isinstance(graph, PeriodicLattice):
            raise InputError(
                f"A Dirac walk needs a Torus, Cycle, Lattice or Line, and this is {graph}. "
                "A StaggeredWalk runs on any graph."
            )
        if any(side % 2 for side in graph.sides):
            raise InputError(
                f"A Dirac walk pairs the sites along each axis, and {graph} has an odd side. "
                "Give even sides, or use a StaggeredWalk."
            )
        set_fields(self, graph=graph, c=require_real("c", c, "a number from 0 to 1"))
        if not 0 <= self.c <= 1:
            raise InputError(f"c is {c!r}; give a number from 0 to 1.")

    @property
    def s(self) -> float:
        return math.sqrt((1 - self.c) * (1 + self.c))

    def reach(self, duration: float) -> int:
        return 2 * int(duration)

    def describe(self) -> dict[str, object]:
        return {"walk": "dirac", "graph": repr(self.graph), "c": self.c}
