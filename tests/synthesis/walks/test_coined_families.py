"""Coined walks on the implicit families, with every option, at awkward and astronomic sizes."""

import math
import random

import pytest

import qwcircuits as qw
from qwcircuits.blocks import Plan
from tests.coined_checks import (
    assert_verifies,
    random_amplitudes,
    random_coin,
    random_plan,
    some_with_arcs,
)
from tests.walk_checks import assert_linear_in_bits, near, simulated, spread_of

FAMILIES = [
    *map(qw.Path, [1, 2, 5, 6, 8]),
    qw.Grid(3, 4),
    qw.DiagonalTorus(4, 3),
    qw.Johnson(2, 1),
    qw.Johnson(5, 2),
    qw.Johnson(4, 3),
    qw.CompleteBipartite(1, 1),
    qw.CompleteBipartite(3, 3),
    qw.CompleteBipartite(4, 4),
    qw.CompleteBipartite(2, 3),
    qw.Circulant(8, [4, 1]),
    qw.Circulant(9, [2, 4]),
    qw.Cayley((2, 3), [(1, 0), (1, 1)]),
    *map(qw.BinaryTree, [1, 3]),
    qw.Star(3, loop=2),
    qw.Star(2, edge=(1, 2)),
    qw.Cycle(6),
    qw.Torus(4, 4),
    qw.Complete(4),
]


@pytest.mark.parametrize("graph", FAMILIES, ids=repr)
def test_a_search_from_the_stationary_state(graph):
    rng = random.Random(repr(graph))
    loop_weight = [None, 0.7][FAMILIES.index(graph) % 2]
    walk = qw.CoinedWalk(graph, coin="grover", shift="flip-flop", loop_weight=loop_weight)
    marked = [graph.vertex(index) for index in some_with_arcs(rng, walk, 2)]
    search = qw.SpatialSearch(walk, marked, steps=1, tulsi=0.4, both_directions=False)
    assert_verifies(search, random_plan(rng))


@pytest.mark.parametrize("graph", FAMILIES, ids=repr)
def test_other_coins_from_a_superposition(graph):
    rng = random.Random(repr(graph))
    plain = qw.CoinedWalk(graph, coin="grover", loop_weight=[1, None][FAMILIES.index(graph) % 2])
    indices = some_with_arcs(rng, plain)
    walk = qw.CoinedWalk(
        graph,
        coin=random_coin(rng, plain.degrees),
        shift="moving" if plain.graph.has_directions else "flip-flop",
        loop_weight=plain.loop_weight,
        coin_by_vertex={graph.vertex(indices[0]): "grover"},
    )
    start = random_amplitudes(rng, map(graph.vertex, indices))
    assert_verifies(qw.Evolution(walk, steps=2, start=start), random_plan(rng))


@pytest.mark.parametrize("addends", ["constants", "register"])
def test_both_ways_of_adding_a_generator(addends):
    walk = qw.CoinedWalk(qw.Cayley((8, 5), [(4, 0), (3, 1), (1, 2)]))
    assert_verifies(walk, Plan(choices={"addends": addends}))


def test_a_coin_state_follows_the_order_of_the_arcs():
    for graph, start in [(qw.BinaryTree(2), 1), (qw.Johnson(5, 2), (1, 3))]:
        state = range(1, graph.degree_of(graph.index(start)) + 1)
        walk = qw.CoinedWalk(graph)
        assert_verifies(qw.Evolution(walk, steps=1, start={start: 1}, coin_state=list(state)))


def test_the_line_has_signed_coordinates():
    walk = qw.CoinedWalk(qw.Line())
    wanted = dict(
        zip(range(-5, 6, 2), [1 / 32, 5 / 32, 4 / 32, 4 / 32, 17 / 32, 1 / 32], strict=True)
    )
    for start in (0, -(10**30)):
        found = simulated(qw.Evolution(walk, steps=5, start=start)).probabilities
        assert {x - start: p for x, p in found.items()} == pytest.approx(wanted, abs=1e-12)
    result = simulated(qw.Evolution(walk, steps=100, start=0, coin_state=[1, 1j]))
    assert spread_of(result.probabilities) / 100 == near(0.541241)


@pytest.mark.parametrize("frame", ["position", "fourier"])
@pytest.mark.parametrize("graph", [qw.Lattice(2), qw.DiagonalLattice(2)], ids=repr)
def test_unbounded_lattices(graph, frame):
    walk = qw.CoinedWalk(graph, coin_by_step=["hadamard", "grover"])
    problem = qw.Evolution(walk, steps=2, start=(-7, 4))
    assert_verifies(problem, Plan(favour="cx", choices={"frame": frame}))


@pytest.mark.parametrize(
    "graph", [qw.Johnson(4, 2), qw.Circulant(5, [1]), qw.Complete(3)], ids=repr
)
def test_arithmetic_that_needs_a_flag_gives_way_to_a_table(graph):
    program = qw.compile(qw.CoinedWalk(graph), max_ancillas=0)
    assert program.cost().ancillas == 0 and program.verify().passed


GROWING = {
    "path": lambda n: qw.Path(2**n + 3),
    "grid": lambda n: qw.Grid(2**n, 2**n + 2),
    "diagonal torus": lambda n: qw.DiagonalTorus(2**n, 2**n - 1),
    "Johnson": lambda n: qw.Johnson(2**n + 2, 2),
    "balanced bipartite": lambda n: qw.CompleteBipartite(2**n, 2**n),
    "bipartite": lambda n: qw.CompleteBipartite(2**n, 3 << n),
    "circulant": lambda n: qw.Circulant(2**n + 1, [1, 2**n // 3]),
    "Cayley": lambda n: qw.Cayley((2**n, 2**n - 1), [(1, 2), (3, 1)]),
    "binary tree": qw.BinaryTree,
    "star": lambda n: qw.Star(2**n, edge=(1, 2)),
}


@pytest.mark.parametrize("family", GROWING)
def test_a_step_grows_with_the_bits_of_the_size(family):
    assert_linear_in_bits(lambda n: qw.CoinedWalk(GROWING[family](n)))


def test_a_johnson_step_grows_with_the_members():
    small, large = (qw.compile(qw.CoinedWalk(qw.Johnson(64, k))).cost().toffoli for k in (4, 16))
    assert small < large < 5 * small


def test_an_evolution_on_the_line_is_sized_from_its_steps():
    cost = qw.compile(qw.Evolution(qw.CoinedWalk(qw.Line()), steps=10**12, start=0)).cost()
    bits = math.ceil(math.log2(2 * 10**12))
    assert cost.qubits - cost.ancillas == bits + 1 and cost.toffoli <= 2 * bits * 10**12


def test_a_member_of_an_astronomic_johnson_graph_is_encoded():
    program = qw.compile(qw.CoinedWalk(qw.Johnson(2**70, 2)))
    assert program.encode((5, 2**69), 3) == 5 | 2**69 << 70 | 3 << 140


def test_the_added_loop_is_the_last_coin_value():
    program = qw.compile(qw.CoinedWalk(qw.Cycle(8), loop_weight=0.5))
    assert program.encode(0, 2) == 1 << program.registers["coin"][-1]
    with pytest.raises(qw.InputError, match="below 3"):
        program.encode(0, 3)
