import math

import networkx as nx
import numpy as np
import pytest
from scipy.special import ive

import qwcircuits as qw
from qwcircuits import analysis
from qwcircuits.analysis import ClassicalWalk
from qwcircuits.graphs import Line, Star
from qwcircuits.models.walks.continuous import ContinuousWalk
from qwcircuits.models.walks.scattering import ScatteringWalk
from qwcircuits.models.walks.szegedy import SzegedyWalk


def test_the_line_is_binomial_in_steps_and_bessel_in_time():
    stepped = analysis.classical_result(qw.Evolution(qw.CoinedWalk(Line()), steps=10, start=0))
    binomial = {2 * k - 10: math.comb(10, k) / 1024 for k in range(11)}
    assert stepped.probabilities == pytest.approx(binomial)
    assert analysis.moments(stepped).sigma == pytest.approx(math.sqrt(10))
    timed = qw.Evolution(ContinuousWalk(Line(), gamma=0.5), time=7, start=0)
    found = analysis.classical_result(timed, each_step=True)
    assert [found.probabilities[n] for n in (0, -3)] == pytest.approx(ive([0, 3], 7))
    assert analysis.history(found)[3.5].probabilities[1] == pytest.approx(ive(1, 3.5))


def test_distributions():
    lazy = ClassicalWalk(qw.Cycle(5), lazy=True).distribution(0, steps=1)
    assert lazy == {0: 0.5, 1: 0.25, 4: 0.25}
    edge = ClassicalWalk(nx.path_graph("ab"), gamma=2).distribution("a", time=0.3)
    assert edge["a"] == pytest.approx((1 + math.exp(-1.2)) / 2)


@pytest.mark.parametrize("n", [2, 3, 17])
def test_hitting_times_of_the_complete_graph(n):
    walk = ClassicalWalk(qw.Complete(n))
    assert walk.hitting_time(0, start=1) == pytest.approx(n - 1)
    assert walk.hitting_time(0, start=0) == 0
    assert walk.hitting_time(0) == pytest.approx((n - 1) ** 2 / n)
    assert ClassicalWalk(qw.Complete(n), lazy=True).hitting_time(0, start=1) == pytest.approx(
        2 * n - 2
    )
    assert ClassicalWalk(qw.Complete(n), gamma=4).hitting_time(0, start=1) == pytest.approx(1 / 4)


@pytest.mark.parametrize(("n", "k"), [(9, 2), (2500, 700)])
def test_hitting_times_of_the_cycle(n, k):
    assert ClassicalWalk(qw.Cycle(n)).hitting_time(k, start=0) == pytest.approx(k * (n - k))


def test_a_walker_that_may_be_trapped_never_hits_on_average():
    walk = ClassicalWalk(nx.DiGraph([(0, 1), (0, 2), (1, 3), (3, 2)]))
    assert walk.hitting_time(1, start=0) == math.inf
    assert walk.hitting_time(3, start=1) == 1  # the trap lies beyond the mark
    assert walk.hitting_time(2, start=0) == pytest.approx(2)


def test_stationary_states():
    graph = nx.karate_club_graph()
    strengths = dict(graph.degree(weight="weight"))
    walk = ClassicalWalk(qw.CoinedWalk(graph, weighted=True))
    assert analysis.total_variation(walk.stationary(), strengths) < 1e-14
    assert ClassicalWalk(graph, gamma=1).stationary()[0] == pytest.approx(1 / 34)
    chain = ClassicalWalk(SzegedyWalk([[0.9, 0.1], [0.5, 0.5]]))
    assert chain.stationary() == pytest.approx({0: 5 / 6, 1: 1 / 6})
    forked = ClassicalWalk(nx.DiGraph([(0, 1), (0, 2), (0, 3), (2, 3), (3, 2)]))
    assert forked.stationary(start=0) == pytest.approx({1: 1 / 3, 2: 1 / 3, 3: 1 / 3})
    with pytest.raises(qw.InputError, match="Give start"):
        forked.stationary()


def test_mixing_times():
    graph = nx.lollipop_graph(4, 3)
    chain = nx.to_numpy_array(graph) / np.array([d for _, d in graph.degree])[:, None]
    limit = np.linalg.matrix_power(chain, 4096)
    gaps = np.array([abs(np.linalg.matrix_power(chain, t) - limit).sum(1) / 2 for t in range(99)])
    walk = ClassicalWalk(graph)
    assert walk.mixing_time(epsilon=0.01) == np.argmax(gaps.max(axis=1) <= 0.01)
    assert walk.mixing_time(epsilon=0.1, start=0) == np.argmax(gaps[:, 0] <= 0.1)
    # On the complete graph the distance is (1 − 1/n)·e^(−nγt).
    timed = ClassicalWalk(qw.Complete(5), gamma=0.5).mixing_time(epsilon=0.01)
    assert timed == pytest.approx(math.log(80) / 2.5, rel=1e-5)
    assert ClassicalWalk(qw.Complete(1)).mixing_time() == 0


def test_periodic_chains_never_mix_unless_lazy():
    assert ClassicalWalk(qw.Cycle(8)).mixing_time() == math.inf
    assert ClassicalWalk(nx.cycle_graph(3, nx.DiGraph)).mixing_time() == math.inf
    assert ClassicalWalk(qw.Complete(2), lazy=True).mixing_time() == 1


def test_a_classical_search_stops_at_the_mark():
    search = qw.SpatialSearch(qw.CoinedWalk(qw.Complete(8)), 3, steps=4)
    found = analysis.success_curve(analysis.classical_result(search, each_step=True))
    assert found == pytest.approx({t: 1 - 7 / 8 * (6 / 7) ** t for t in range(5)})


@pytest.mark.parametrize(("start", "centre"), [("ingoing", 1), ((0, 2), 0), (3, 1)])
def test_a_scattering_walk_becomes_one_on_vertices(start, centre):
    found = analysis.classical_result(qw.Evolution(ScatteringWalk(Star(4)), steps=1, start=start))
    assert found.probabilities[0] == centre
    assert analysis.moments(found).sigma == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda: ClassicalWalk(qw.Cycle(5)).distribution(0, time=1),
        lambda: ClassicalWalk(qw.Cycle(5)).distribution(0, steps=-1),
        lambda: ClassicalWalk(qw.Cycle(5), gamma=1).distribution(0, time=-1),
        lambda: ClassicalWalk(qw.Cycle(5)).hitting_time([]),
        lambda: ClassicalWalk(qw.Cycle(5)).stationary(start=9),
        lambda: ClassicalWalk(qw.Cycle(5), lazy=True, gamma=1),
        lambda: ClassicalWalk(Line()).stationary(),
        lambda: ClassicalWalk(qw.Cycle(2**50)).hitting_time(0),
        lambda: ClassicalWalk(qw.Cycle(2**50)).mixing_time(),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(qw.InputError):
        call()
