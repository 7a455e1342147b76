import networkx as nx
import numpy as np
import pytest

from qwcircuits.errors import InputError
from qwcircuits.graphs import (
    BinaryTree,
    Cayley,
    Circulant,
    Complete,
    CompleteBipartite,
    Cycle,
    DiagonalLattice,
    DiagonalTorus,
    Grid,
    Hypercube,
    Johnson,
    Lattice,
    Line,
    Path,
    Star,
    Torus,
    as_graph,
)
from qwcircuits.graphs.directed import split_into_permutations

LIKE_NETWORKX = [
    (Cycle(5), nx.cycle_graph(5)),
    (Torus(3, 4), nx.grid_2d_graph(3, 4, periodic=True)),
    (Path(4), nx.path_graph(4)),
    (Grid(2, 3), nx.grid_2d_graph(2, 3)),
    (Complete(4), nx.complete_graph(4)),
    (CompleteBipartite(2, 3), nx.complete_bipartite_graph(2, 3)),
    (Circulant(8, [1, -1, 4, 3]), nx.circulant_graph(8, [1, 3, 4])),
    (Cayley((2, 3), [(1, 0), (0, 1)]), nx.cartesian_product(nx.path_graph(2), nx.cycle_graph(3))),
    (DiagonalTorus(3, 4), nx.tensor_product(nx.cycle_graph(3), nx.cycle_graph(4))),
    (BinaryTree(3), nx.balanced_tree(2, 3)),
    (Star(4), nx.star_graph(4)),
    (Star(3, edge=(3, 1)), nx.compose(nx.star_graph(3), nx.Graph([(1, 3)]))),
    (Star(3, loop=2), nx.compose(nx.star_graph(3), nx.Graph([(2, 2)]))),
    (Johnson(5, 2), nx.line_graph(nx.complete_graph(5))),
]
SMALLEST = [
    Cycle(1),
    Cycle(2),
    Path(1),
    Path(2),
    Grid(2, 1, 2),
    Star(1),
    Star(2, edge=(1, 2)),
    Star(1, loop=1),
    BinaryTree(1),
    Hypercube(1),
    Complete(2, loops=True),
    Johnson(2, 1),
    Grid(3, 1).reflecting(),
    Lattice(2).window([(-3, 7)], 1),
]


@pytest.mark.parametrize(("graph", "expected"), LIKE_NETWORKX, ids=str)
def test_edges(graph, expected):
    found = {graph.vertex(i): set(map(graph.vertex, graph.heads(i))) for i in range(graph.order)}
    assert found == {vertex: set(expected[vertex]) for vertex in expected}


@pytest.mark.parametrize("graph", [graph for graph, _ in LIKE_NETWORKX] + SMALLEST, ids=str)
def test_the_closed_forms_match_the_arcs(graph):
    rows = [list(graph.heads(index)) for index in range(graph.order)]
    degrees = set(map(len, rows))
    arcs = [(tail, head) for tail, heads in enumerate(rows) for head in heads]
    assert (graph.degrees, graph.arcs) == (degrees, len(arcs))
    assert graph.degree == (min(degrees) if len(degrees) == 1 else None)
    assert list(zip(*graph.arc_arrays(), strict=True)) == arcs
    for tail, heads in enumerate(rows):
        assert (graph.index(graph.vertex(tail)), graph.degree_of(tail)) == (tail, len(heads))
        for head in range(graph.order):
            assert graph.coins_between(tail, head) == np.flatnonzero(np.equal(heads, head)).tolist()
        for coin, head in enumerate(heads if graph.has_directions else ()):
            assert head == tail or rows[head][graph.opposite(coin)] == tail


def test_coin_orders():
    def around(graph, vertex):
        return [graph.vertex(head) for head in graph.heads(graph.index(vertex))]

    assert around(Torus(5, 5), (0, 2)) == [(1, 2), (4, 2), (0, 3), (0, 1)]
    assert around(DiagonalTorus(5, 5), (2, 2)) == [(3, 3), (3, 1), (1, 3), (1, 1)]
    assert around(Grid(2, 3).reflecting(), (0, 2)) == [(1, 2), (0, 2), (0, 2), (0, 1)]
    assert around(Circulant(8, [3, 4, 1]), 0) == [3, 5, 4, 1, 7]
    assert around(Johnson(4, 2), {3, 1}) == [(0, 3), (2, 3), (0, 1), (1, 2)]
    assert around(BinaryTree(2), 2) == [0, 5, 6]


def test_huge_families_allocate_nothing():
    assert Star(2**30, edge=(1, 2)).arcs == 2**31 + 2
    assert Star(2**30).coins_between(0, 2**30) == [2**30 - 1]
    assert CompleteBipartite(2**70, 2**70).coins_between(2**70, 5) == [5]
    assert Grid(2**32, 2**32).degrees == {2, 3, 4}
    johnson = Johnson(200, 100)
    assert johnson.vertex(johnson.order - 1) == tuple(range(100, 200))


def test_a_window_holds_all_within_reach():
    window = Lattice(2).window([(-3, 100), (4, 100)], 5)
    assert (window.origin, window.sides) == ((-8, 94), (32, 16))
    assert window.vertex(window.index((9, 95))) == (9, 95)
    assert (10**6, 0) in window
    assert window.find((10**6, 0)) is None


@pytest.mark.parametrize("seed", range(5))
def test_a_regular_digraph_splits_into_permutations(seed):
    generator = np.random.default_rng(seed)
    graph = nx.MultiDiGraph(
        [arc for _ in range(4) for arc in enumerate(generator.permutation(7).tolist())]
    )
    network = as_graph(graph)
    split = split_into_permutations(network)
    assert [tuple(sorted(heads)) for heads in split.adjacency] == list(network.adjacency)
    assert [sorted(column) for column in zip(*split.adjacency, strict=True)] == [list(range(7))] * 4


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Cycle(0), "size is 0"),
        (lambda: Torus(), "no sides"),
        (lambda: Grid(2, 2.5), "side is 2.5"),
        (lambda: DiagonalLattice(0), "dimension is 0"),
        (lambda: Hypercube(True), "dimension is True"),
        (lambda: Complete(3, loops="no"), "True or False"),
        (lambda: CompleteBipartite(2, 0), "size is 0"),
        (lambda: Johnson(3, 3), "at least 4"),
        (lambda: BinaryTree(0), "depth is 0"),
        (lambda: Cayley(4, [1]), "sides is 4"),
        (lambda: Cayley((4, 2), [(1,)]), "give 2 integers"),
        (lambda: Circulant(5, []), "at least one"),
        (lambda: Circulant(5, [0.5]), "an integer"),
        (lambda: Star(3, loop=0), "0 is not a leaf"),
        (lambda: Star(3, edge=(1, 4)), "4 is not a leaf"),
        (lambda: Star(3, edge=(1, 1)), "two different leaves"),
        (lambda: Star(3, edge=(1, 2), loop=3), "an edge or a loop"),
        (lambda: Torus(2, 2).index((2, 0)), r"from \(0, 0\) to \(1, 1\)"),
        (lambda: Line().label(0.5), "the integers"),
        (lambda: Johnson(4, 2).index((1, 1)), "2 different"),
        (lambda: as_graph(nx.path_graph(2)).index([0]), "are 0, 1"),
        (lambda: as_graph(nx.Graph()), "no vertices"),
        (lambda: as_graph("karate"), "is 'karate'"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()
