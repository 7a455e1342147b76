import networkx as nx
import numpy as np
import pytest

from qwcircuits.errors import LimitError
from qwcircuits.graphs import BinaryTree, Complete, Cycle, Grid, Hypercube, Path, Torus, as_graph
from qwcircuits.graphs.tessellations import default_cover

HAJOS = nx.Graph([(0, 1), (0, 2), (1, 2), (1, 3), (1, 4), (3, 4), (2, 4), (2, 5), (4, 5)])


def edges_covered(graph, cover):
    leaders = np.array([tessellation.leaders(graph.order) for tessellation in cover])
    together = (leaders[:, :, None] == leaders[:, None, :]).any(axis=0)
    return {(u, v) for u, v in np.argwhere(together).tolist() if u != v}


def edges(graph):
    return {(u, v) for u in range(graph.order) for v in graph.heads(u) if u != v}


@pytest.mark.parametrize(
    ("graph", "count"),
    [
        (Cycle(1), 1),
        (Cycle(2), 2),
        (Cycle(3), 3),
        (Cycle(6), 2),
        (Cycle(9), 3),
        (Torus(4, 1, 5), 5),
        (Path(2), 1),
        (Grid(3, 4), 4),
        (Hypercube(3), 3),
        (Complete(5), 1),
        (BinaryTree(3), 3),
        (HAJOS, 3),
        (nx.complete_graph(6), 1),
        (nx.cycle_graph(12), 2),
        (nx.empty_graph(3), 1),
        (nx.petersen_graph(), 4),
        (nx.line_graph(nx.complete_bipartite_graph(3, 4)), 2),
    ],
    ids=str,
)
def test_the_default_cover_is_exact_and_small(graph, count):
    graph = as_graph(graph)
    cover = default_cover(graph)
    assert (edges_covered(graph, cover), len(cover)) == (edges(graph), count)


@pytest.mark.parametrize("seed", range(10))
def test_a_found_cover_is_no_larger_than_an_edge_colouring(seed):
    graph = as_graph(nx.gnp_random_graph(12, 0.1 + 0.08 * seed, seed=seed))
    cover = default_cover(graph)
    assert edges_covered(graph, cover) == edges(graph)
    assert len(cover) <= max(graph.degrees) + 1


def test_huge_graphs_have_arithmetic_covers_or_none():
    assert len(default_cover(Torus(2**70, 2**32 + 1))) == 5
    with pytest.raises(LimitError, match="default cover"):
        default_cover(BinaryTree(60))
