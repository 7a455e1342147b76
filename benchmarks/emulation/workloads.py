"""The searches that are timed. The peers' environment reads this file too."""

from dataclasses import dataclass

import numpy as np

MARKED = 5
DEGREE = 4
WALK_STEPS_PER_ROUND = 2


@dataclass(frozen=True)
class Workload:
    """A whole run takes `steps`: of the walk, or Grover iterations, or rounds of distinctness."""

    kind: str
    size: int
    steps: int

    @property
    def name(self) -> str:
        return f"{self.kind}:{self.size}"

    @property
    def title(self) -> str:
        return {
            "torus": f"Torus {self.size}",
            "hypercube": f"Hypercube {self.size}",
            "regular": f"Regular {self.size:,}",
            "grover": f"Grover {self.size}",
            "formula": f"3-SAT {self.size}",
            "distinct": f"Distinctness {self.size}",
        }[self.kind]

    def graph(self):
        import networkx as nx

        graph = nx.empty_graph(self.size)
        graph.add_edges_from(nx.random_regular_graph(DEGREE, self.size, seed=1).edges)
        return graph

    def clauses(self) -> list[list[int]]:
        """4.55 random clauses for each variable, all true at MARKED, with literals as in DIMACS."""
        rng, clauses = np.random.default_rng(1), []
        while len(clauses) < round(4.55 * self.size):
            literals = (rng.permutation(self.size)[:3] + 1) * rng.choice([-1, 1], 3)
            if any(MARKED >> abs(literal) - 1 & 1 == (literal > 0) for literal in literals):
                clauses.append(literals.tolist())
        return clauses

    def values(self) -> list[int]:
        """Eight-bit values with one collision."""
        values = np.random.default_rng(1).permutation(256)[: self.size - 1].tolist()
        return [*values, values[2]]

    @property
    def subset_size(self) -> int:
        return max(r for r in range(self.size) if r**3 <= self.size**2)

    def problem(self, steps: int):
        import qwcircuits as qw

        if self.kind == "distinct":
            return qw.ElementDistinctness(self.values(), t1=steps, t2=WALK_STEPS_PER_ROUND)
        if self.kind == "grover":
            return qw.Grover(qw.Oracle.marked(1 << self.size, [MARKED]), iterations=steps)
        if self.kind == "formula":
            clauses = (" | ".join(f"{'~' * (x < 0)}x{abs(x)}" for x in c) for c in self.clauses())
            return qw.Grover(qw.Oracle.expression(f"({') & ('.join(clauses)})"), iterations=steps)
        if self.kind == "torus":
            graph, marked = qw.Torus(self.size, self.size), (MARKED, 0)
        else:
            graph, marked = (
                (qw.Hypercube(self.size) if self.kind == "hypercube" else self.graph()),
                MARKED,
            )
        return qw.SpatialSearch(qw.CoinedWalk(graph), [marked], steps=steps)


_ALL = [
    Workload("torus", 64, 500),
    Workload("torus", 256, 500),
    Workload("torus", 1024, 500),
    Workload("hypercube", 16, 294),
    Workload("regular", 1000, 100),
    Workload("regular", 10_000, 100),
    Workload("grover", 20, 804),
    Workload("formula", 20, 284),
    Workload("distinct", 9, 2),
    Workload("distinct", 16, 2),
    Workload("distinct", 20, 3),
    Workload("distinct", 24, 3),
]
WORKLOADS = {workload.name: workload for workload in _ALL}
QUICK = ["torus:64", "torus:256", "hypercube:16", "regular:1000", "distinct:9"]
FULL = [name for name in WORKLOADS if name not in ("regular:1000", "distinct:24")]
