"""Directed regular graphs, split into permutations."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.graphs.network import Network


@dataclass(frozen=True, repr=False)
class Permutations(Network):
    """A directed regular graph whose arcs are ordered so that each coin value is a permutation.

    That is, v → `heads(v)[c]` is one to one for every c.
    """

    @property
    def has_directions(self) -> bool:
        return True


def split_into_permutations(graph: Network) -> Permutations:
    """Peel perfect matchings off the adjacency matrix. König's theorem says that each exists."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    if isinstance(graph, Permutations):
        return graph
    _require_regular(graph)
    tails = np.arange(graph.order)
    left = [
        list(zip(*arcs, strict=True)) for arcs in zip(graph.adjacency, graph.weights, strict=True)
    ]
    taken: list[list] = [[] for _ in left]
    for degree in range(len(left[0]), 0, -1):
        heads = [head for arcs in left for head, _ in arcs]
        matrix = csr_array((np.ones(len(heads)), (tails.repeat(degree), heads)))
        matched = maximum_bipartite_matching(matrix, perm_type="column").tolist()
        for arcs, chosen, match in zip(left, taken, matched, strict=True):
            chosen.append(arcs.pop([head for head, _ in arcs].index(match)))
    return Permutations(
        graph.labels,
        tuple(tuple(head for head, _ in arcs) for arcs in taken),
        tuple(tuple(weight for _, weight in arcs) for arcs in taken),
        directed=True,
    )


def _require_regular(graph: Network) -> None:
    entering = Counter(head for heads in graph.adjacency for head in heads)
    degree = len(graph.adjacency[0])
    for index, heads in enumerate(graph.adjacency):
        if len(heads) != degree or entering[index] != degree:
            is_balanced = entering[index] == len(heads)
            unlike = f", but {graph.vertex(0)!r} has {degree}" if is_balanced else ""
            raise InputError(
                f"A coined walk on a directed graph needs one degree, in and out, at every vertex. "
                f"Vertex {graph.vertex(index)!r} has in-degree {entering[index]} and out-degree "
                f"{len(heads)}{unlike}. Use a SzegedyWalk (--model szegedy), or give "
                "graph.to_undirected() (--undirected)."
            )
