"""Scattering walks, and the searches for an anomaly of a star."""

import math
import random

import pytest

import qwcircuits as qw
from qwcircuits.models.readout import Readout
from tests.coined_checks import (
    assert_verifies,
    random_amplitudes,
    random_multigraph,
    random_plan,
    some_with_arcs,
)
from tests.walk_checks import assert_linear_in_bits, is_exact, near, simulated

ANOMALIES = {
    "phase": lambda spokes: qw.ScatteringWalk(qw.Star(spokes), phases={2: math.pi}),
    "edge": lambda spokes: qw.ScatteringWalk(qw.Star(spokes, edge=(2, spokes))),
    "loop": lambda spokes: qw.ScatteringWalk(qw.Star(spokes, loop=2)),
}


def search_for(anomaly, spokes, **options):
    walk = ANOMALIES[anomaly](spokes)
    return qw.SpatialSearch(walk, list(walk.anomaly), **options)


@pytest.mark.parametrize(
    ("anomaly", "steps", "on_spokes", "on_anomaly"),
    [
        ("phase", 13, 0.996586, 0),
        ("edge", 11, 0.700167, 0.292830),
        ("loop", 15, 0.666017, 0.330253),
    ],
)
def test_the_anomalies_of_a_star_of_64(anomaly, steps, on_spokes, on_anomaly):
    search = search_for(anomaly, 64, steps=steps)
    found = {
        arc: p for arc, p in simulated(search).probabilities.items() if search.is_solution(arc)
    }
    assert sum(p for arc, p in found.items() if 0 in arc) == near(on_spokes)
    assert sum(p for arc, p in found.items() if 0 not in arc) == near(on_anomaly)
    assert is_exact(search) and qw.compile(search).cost().queries == steps


@pytest.mark.parametrize("anomaly", ANOMALIES)
def test_an_anomaly_search_at_odd_and_astronomic_sizes(anomaly):
    assert_verifies(search_for(anomaly, 5, steps=2))
    assert_linear_in_bits(lambda n: search_for(anomaly, 2**n, steps=1))


def test_named_starts_and_a_stored_readout():
    problem = qw.Evolution(ANOMALIES["edge"](3), steps=2, start={"outgoing": 1, "ingoing": 2j})
    readout = assert_verifies(problem).readout
    arcs = set(Readout.from_json(readout.to_json()).outcomes(range(1 << readout.width))) - {None}
    assert arcs == {arc for u, v in [(0, 1), (0, 2), (0, 3), (2, 3)] for arc in [(u, v), (v, u)]}


GRAPHS = [
    *(qw.Path(4), qw.Grid(3, 2), qw.Grid(1, 3, 3), qw.Torus(4, 4), qw.Cycle(5), qw.Hypercube(3)),
    *(qw.Complete(3), qw.BinaryTree(2), qw.CompleteBipartite(1, 3), qw.Star(3, loop=1)),
    *map(random_multigraph, range(200, 204)),
]


@pytest.mark.parametrize("number", range(len(GRAPHS)))
def test_any_graph_with_phases(number):
    rng, plain = random.Random(number), qw.ScatteringWalk(GRAPHS[number])
    vertices = [plain.graph.vertex(index) for index in some_with_arcs(rng, plain, 2)]
    walk = qw.ScatteringWalk(GRAPHS[number], phases={vertex: rng.random() for vertex in vertices})
    problem = qw.SpatialSearch(walk, vertices[:1], steps=2, marking="phase")
    if number % 4 == 3:
        start = random_amplitudes(rng, vertices)
        problem = qw.Evolution(walk, steps=2, start=start, absorbing=vertices[:1])
    assert_verifies(problem, random_plan(rng))


def test_on_the_line_a_walker_flies_straight_on():
    problem = qw.Evolution(qw.ScatteringWalk(qw.Line()), steps=6, start=(-2, -3))
    assert simulated(problem).probabilities == pytest.approx({(-8, -9): 1})


def test_an_astronomic_grid_is_never_listed():
    assert_linear_in_bits(lambda n: qw.ScatteringWalk(qw.Grid(2**n, 2**n + 1)))
    problem = qw.Evolution(
        qw.ScatteringWalk(qw.Grid(2**40, 2**40)), steps=1, start=((0, 1), (0, 0))
    )
    assert simulated(problem).probabilities == pytest.approx({((0, 0), (1, 0)): 1})


def test_encode_takes_the_tail_and_the_number_of_the_arc():
    program = qw.compile(qw.Evolution(ANOMALIES["edge"](4), steps=0, start=0))
    for (tail, coin), arc in {(0, 2): (0, 3), (3, 0): (3, 0), (4, 1): (4, 2)}.items():
        state = program.encode(tail, coin)
        bits = "".join(str(state >> wire & 1) for wire in reversed(program.measured))
        assert program.decode({bits: 1}) == {arc: 1}
