"""What the classical algorithm for the same job costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qwcircuits.graphs import Graph, Unbounded

_LIST_PROBLEMS = ("element distinctness", "claw finding")
_SEARCHES = ("grover", "spatial search", "MNRS search", "amplitude amplification", "detection")


@dataclass(frozen=True)
class ClassicalCost:
    """`inexact` is "bound" for an upper bound, and None where `cost` is the algorithm's own."""

    cost: int
    unit: str
    formula: str
    algorithm: str
    inexact: str | None = None


def classical_cost(
    settings: Mapping[str, Any], graph: Any = None, solutions: int | None = None
) -> ClassicalCost | None:
    """For a problem that `settings` describe, on one of our graphs or a networkx one.

    It is None where no one algorithm is the usual comparison, as for phase estimation.
    """
    kind = settings.get("problem")
    if kind in _LIST_PROBLEMS:
        algorithm = "read all N values into a hash table, as the worst case needs"
        return ClassicalCost(settings["length"], "queries", "N", algorithm)
    if kind in (None, "evolution") and graph is not None:
        return _simulation(settings, graph)
    size = _order(graph) if graph is not None else settings.get("size")
    if size is None and "variables" in settings:
        size = 1 << settings["variables"]
    if size is None:
        return None
    if kind == "triangle finding":
        algorithm = "test every pair of the N vertices for an edge"
        return ClassicalCost(size * (size - 1) // 2, "queries", "N(N - 1)/2", algorithm, "bound")
    if kind == "counting":
        return ClassicalCost(size, "queries", "N", "test all N items, which counts exactly")
    if kind not in _SEARCHES:
        return None
    if "marked" in settings:
        solutions = len(settings["marked"])
    items = "items" if graph is None else "vertices"
    if not solutions:
        return ClassicalCost(size, "queries", "N", f"test each of the N {items}", "bound")
    return ClassicalCost(
        -(-(size + 1) // (solutions + 1)),
        "queries",
        "ceil((N + 1)/(m + 1))",
        f"test the N {items} in random order until one of the m solutions, on average",
    )


def _simulation(settings: Mapping[str, Any], graph: Any) -> ClassicalCost | None:
    steps = settings.get("steps") if "problem" in settings else 1
    if steps is None:
        return None
    if isinstance(graph, Unbounded):
        reached = len(settings["start"]) * (2 * steps + 1) ** len(graph.sides)
        algorithm = "update the amplitudes near each of s starts in d dimensions, for t steps"
        return ClassicalCost(
            steps * reached, "vertex updates", "t·s·(2t + 1)^d", algorithm, "bound"
        )
    algorithm = "update the amplitudes at all N vertices, for t steps"
    return ClassicalCost(steps * _order(graph), "vertex updates", "t·N", algorithm)


def _order(graph: Any) -> int:
    return graph.order if isinstance(graph, Graph) else len(graph)
