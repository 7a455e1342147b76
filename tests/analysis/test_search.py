import math

import networkx as nx
import numpy as np
import pytest

import qwcircuits as qw
from qwcircuits import analysis, reference
from qwcircuits.models.walks.szegedy import SzegedyWalk


def test_the_hitting_time_of_the_complete_graph():
    search = qw.SpatialSearch(SzegedyWalk(qw.Complete(100)), range(21), steps=5)
    found = analysis.quantum_hitting_time(search)
    assert found.curve([0, 1, 2]) == pytest.approx([0, 0.670303, 1.556449], abs=1e-6)
    assert (found.steps, found.time) == (2, pytest.approx(1.13, abs=0.005))
    expected = [0.21, 0.818135, 0.126355, 0.260656, 0.100839, 0.431891]
    assert list(analysis.success_curve(search).values()) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "walk",
    [
        SzegedyWalk(qw.Cycle(12)),
        SzegedyWalk(qw.Complete(5, loops=True)),
        SzegedyWalk(nx.karate_club_graph(), weighted=True),
        SzegedyWalk(nx.DiGraph([(0, 1), (1, 2), (2, 0), (2, 3), (3, 2), (1, 4)])),
    ],
)
def test_the_hitting_time_follows_its_definition(walk):
    search = qw.SpatialSearch(walk, [0, 3], steps=1)
    system = reference.system(search)
    states = [system.start]
    for _ in range(30):
        states.append(system.operators["step"] @ states[-1])
    expected = np.cumsum(np.linalg.norm(states - states[0], axis=1) ** 2) / np.arange(1, 32)
    found = analysis.quantum_hitting_time(search)
    assert found.curve(range(31)) == pytest.approx(expected)
    assert found.steps == np.flatnonzero(expected >= 1 - 2 / walk.graph.order - 1e-12)[0]


def test_a_mark_that_most_walkers_cannot_reach_has_no_hitting_time():
    graph = nx.disjoint_union(nx.path_graph(2), nx.cycle_graph(20))
    assert analysis.quantum_hitting_time(qw.SpatialSearch(SzegedyWalk(graph), 0)).steps is None


def test_the_prediction_on_a_hypercube_and_the_curve_of_its_gates():
    n = 6
    program = qw.compile(qw.SpatialSearch(qw.CoinedWalk(qw.Hypercube(n)), 5))
    found = analysis.search_prediction(program)
    c = n / 2 ** (n + 1) * sum(math.comb(n, k) / k for k in range(1, n + 1))
    assert (found.a, found.b, found.c) == pytest.approx((2 / 2**n, 0, c))
    assert found.time == pytest.approx(math.pi / 2 * math.sqrt(c / found.a))
    assert found.curve([0, found.time]) == pytest.approx([0, 1 / (2 * c)])
    measured = analysis.success_curve(program)
    assert measured[0] == pytest.approx(1 / 64)
    assert max(measured.values()) == pytest.approx(found.success, rel=0.1)


def test_other_problems_are_refused():
    walk = qw.CoinedWalk(qw.Torus(4, 4))
    with pytest.raises(qw.InputError, match="SzegedyWalk"):
        analysis.quantum_hitting_time(qw.SpatialSearch(walk, (0, 0)))
    for analyse in (analysis.success_curve, analysis.search_prediction):
        with pytest.raises(qw.InputError, match="SpatialSearch"):
            analyse(qw.Evolution(walk, steps=1))
