"""The staggered walk's circuits."""

import math
import random
from itertools import combinations

import networkx as nx
import pytest

import qwcircuits as qw
from tests.walk_checks import (
    assert_linear_in_bits,
    assert_verifies,
    is_exact,
    near,
    random_start,
    simulated,
    some_vertices,
    spread_of,
    verified,
)

FAMILIES = [
    *map(qw.Cycle, [1, 2, 3, 6, 8, 9, 12]),
    *map(qw.Path, [2, 3, 6, 8, 9]),
    *map(qw.Complete, [1, 2, 5]),
    qw.Torus(3, 4),
    qw.Torus(1, 2),
    qw.Hypercube(3),
    qw.CompleteBipartite(2, 3),
    qw.Circulant(7, [1, 2]),
    qw.Johnson(4, 2),
]


@pytest.mark.parametrize("graph", FAMILIES, ids=repr)
def test_families_with_their_default_covers(graph):
    number = FAMILIES.index(graph)
    turning, swapping = qw.StaggeredWalk(graph, angles=0.7), qw.StaggeredWalk(graph)
    evolution = qw.Evolution(turning, steps=2, start=random_start(graph, number))
    assert_verifies(evolution, number)
    assert_verifies(qw.SpatialSearch(swapping, some_vertices(graph), steps=2, tulsi=0.4))


@pytest.mark.parametrize("size", [15, 46])
def test_an_amplified_uniform_state(size):
    search = qw.SpatialSearch(qw.StaggeredWalk(qw.Complete(size), angles=1), 3, steps=1, tulsi=0.4)
    assert_verifies(search, **{"uniform state": "amplified"})


def test_in_the_fourier_basis():
    walk = qw.StaggeredWalk(qw.Torus(16, 4), angles=[0.3, 1, math.pi / 2, math.pi / 2])
    assert_verifies(qw.Evolution(walk, steps=2, start=(15, 1)), 1, frame="fourier")


@pytest.mark.parametrize("seed", range(10))
def test_random_covers(seed):
    rng = random.Random(seed)
    graph, cover = nx.empty_graph(rng.randint(3, 12)), []
    for _ in range(rng.randint(1, 3)):
        left, cliques = rng.sample(list(graph), len(graph)), []
        while left:
            size = rng.choice([1, 2, 2, 3, 4, 5, 7])
            cliques.append(left[:size])
            graph.add_edges_from(combinations(left[:size], 2))
            del left[:size]
        cover.append(cliques)
    walk = qw.StaggeredWalk(graph, cover=cover, angles=[rng.uniform(-3, 3) for _ in cover])
    start = random_start(walk.graph, seed)
    evolution = qw.Evolution(walk, steps=2, start=start, absorbing=[1] if seed % 3 else [])
    search = qw.SpatialSearch(walk, 0, steps=2, tulsi=0.5, both_directions=seed < 4)
    binary, one_hot = (evolution, search) if seed % 2 else (search, evolution)
    assert_verifies(binary, seed)
    assert_verifies(one_hot, seed // 5, position="one-hot")


def test_a_graph_of_hundreds_of_vertices():
    assert_verifies(qw.StaggeredWalk(nx.gnm_random_graph(300, 400, seed=1), angles=1))


def test_one_wire_per_vertex_stays_sparse_in_the_cx_basis():
    cost = verified(qw.StaggeredWalk(nx.karate_club_graph(), angles=1), basis="cx").cost()
    assert cost.qubits == 34 and cost.two_qubit < 5 * 78


def test_spread_on_the_line():
    walk = qw.StaggeredWalk(qw.Line(), angles=math.pi / 3)
    for start, speed in ((0, 1.000790), ({0: 1, 1: 1}, 1.407216)):
        result = simulated(qw.Evolution(walk, steps=50, start=start))
        assert spread_of(result.probabilities) / 50 == near(speed)


def test_hajos_graph():
    cover = [[[0, 1, 2], [3, 4], [5]], [[1, 3, 4], [2, 5], [0]], [[2, 4, 5], [0, 1], [3]]]
    graph = nx.empty_graph(6)
    graph.add_edges_from(e for cliques in cover for c in cliques for e in combinations(c, 2))
    walk = qw.StaggeredWalk(graph, cover=cover, angles=math.pi / 3)
    found = simulated(qw.Evolution(walk, steps=4, start=0)).probabilities
    wanted = [0.078308, 0.048525, 0.018156, 0.117027, 0.206057, 0.531927]
    assert [found[v] for v in range(6)] == near(wanted)


def test_cliques_of_two_and_four_are_exact():
    graph = nx.ring_of_cliques(3, 4)
    assert is_exact(qw.StaggeredWalk(graph)) and is_exact(
        qw.StaggeredWalk(graph, angles=math.pi / 4)
    )


def test_the_default_step_on_a_cycle_is_one_increment():
    assert qw.compile(qw.StaggeredWalk(qw.Cycle(2**10))).cost().toffoli == 2 * 10 - 7


def test_the_unbounded_diagonal_lattice_has_no_cover():
    with pytest.raises(qw.InputError, match="DiagonalTorus"):
        qw.StaggeredWalk(qw.DiagonalLattice(2))


def test_encode():
    program = qw.compile(qw.Evolution(qw.StaggeredWalk(qw.Torus(6, 5)), steps=0, start=(4, 3)))
    assert program.final_state("sparse").read(range(program.width)) == [program.encode((4, 3))]
    with pytest.raises(qw.InputError, match="has none"):
        program.encode((4, 3), 1)


@pytest.mark.parametrize(
    "graph_of",
    [
        lambda n: qw.Cycle(2**n + 1),
        lambda n: qw.Torus(2**n, 2**n - 2),
        lambda n: qw.Path(2**n - 2),
        lambda n: qw.Complete(2**n - 1),
        qw.Hypercube,
    ],
)
def test_growth(graph_of):
    assert_linear_in_bits(lambda n: qw.StaggeredWalk(graph_of(n), angles=1))


def test_cost_keeps_in_step_with_the_edges():
    graphs = (nx.random_regular_graph(3, n, seed=1) for n in (30, 300))
    small, large = (qw.compile(qw.StaggeredWalk(graph, angles=1)).lowered.size for graph in graphs)
    assert large < 15 * small
