import math

import networkx as nx
import pytest

import qwcircuits as qw
from qwcircuits import analysis
from qwcircuits.graphs import Line
from qwcircuits.models.walks.continuous import ContinuousWalk
from qwcircuits.models.walks.staggered import StaggeredWalk


def hadamard(graph, steps, start=0, coin_state=(1, 1j)):
    return qw.Evolution(qw.CoinedWalk(graph), steps=steps, start=start, coin_state=coin_state)


@pytest.mark.parametrize(
    ("graph", "start"), [(Line(), -7), (qw.Cycle(201), 0), (qw.Cycle(256), 250)]
)
def test_the_hadamard_walk_spreads_at_the_known_rate_wherever_it_starts(graph, start):
    problem = hadamard(graph, 100, start)
    assert analysis.spreading_rate(problem) == pytest.approx(0.541241, abs=1e-6)
    assert analysis.moments(problem).mean == pytest.approx(start)


def test_moments_of_simulated_gates():
    # The probabilities at −5, −3 … 5 are 1, 5, 4, 4, 17 and 1 over 32.
    found = analysis.moments(qw.compile(hadamard(qw.Cycle(16), 5, coin_state=(1, 0))).simulate())
    weights = dict(zip(range(-5, 6, 2), (1, 5, 4, 4, 17, 1), strict=True))
    second, third, fourth = (
        sum(w * (x - 1.125) ** k for x, w in weights.items()) / 32 for k in (2, 3, 4)
    )
    assert (found.mean, found.variance, found.sigma) == pytest.approx((1.125, second, second**0.5))
    assert (found.skewness, found.kurtosis) == pytest.approx(
        (third / second**1.5, fourth / second**2)
    )


def test_other_models_spread_at_their_known_rates():
    staggered = StaggeredWalk(Line(), angles=[math.pi / 3] * 2)
    both = qw.Evolution(staggered, steps=50, start={0: 1, 1: 1})
    assert analysis.spreading_rate(both) == pytest.approx(1.407216, abs=1e-6)
    continuous = qw.Evolution(ContinuousWalk(Line(), gamma=0.5), time=10, start=0)
    assert analysis.spreading_rate(continuous) == pytest.approx(math.sqrt(2) * 0.5)


def test_the_far_vertex_of_an_even_cycle_counts_on_both_sides():
    found = analysis.moments(qw.Result(hadamard(qw.Cycle(4), 2), {2: 0.5, None: 0.5}, engine="x"))
    assert (found.mean, found.sigma) == (0, 2)


def test_a_torus_has_moments_per_axis():
    problem = qw.Evolution(qw.CoinedWalk(qw.Torus(5, 2**40)), steps=1, start=(0, 3))
    found = analysis.moments(qw.Result(problem, {(4, 3): 0.5, (0, 7): 0.5}, engine="x"))
    assert (found.mean, found.variance) == ((-0.5, 5), (0.25, 4))
    assert found.sigma == math.sqrt(4.25)


@pytest.mark.parametrize("graph", [qw.Hypercube(3), nx.cubical_graph()])
def test_other_graphs_count_edges_from_the_start(graph):
    # The second step goes back with amplitude −1/3.
    problem = qw.Evolution(qw.CoinedWalk(graph), steps=2, start=5)
    assert analysis.moments(problem).mean == pytest.approx(2 * 8 / 9)
    assert analysis.spreading_rate(problem) == pytest.approx(math.sqrt(4 * 8 / 9) / 2)


def test_distances_take_results_probabilities_and_counts():
    result = qw.reference_result(hadamard(qw.Cycle(8), 1))
    assert analysis.total_variation(result, {1: 30, None: 10}) == pytest.approx(0.5)
    assert analysis.hellinger(result, {1: 1.0}) == pytest.approx(math.sqrt(1 - math.sqrt(0.5)))
    assert analysis.hellinger(result, {1: 7, 7: 7}) == pytest.approx(0, abs=1e-15)
    assert analysis.hellinger({0: 1}, {1: 1}) == analysis.total_variation({0: 1}, {1: 1}) == 1


@pytest.mark.parametrize("given", [{}, {0: -1, 1: 2}, {0: math.nan}, {0: "1"}, [0.5, 0.5], None])
def test_what_is_no_distribution_is_refused(given):
    with pytest.raises(qw.InputError, match="give"):
        analysis.total_variation(given, {0: 1})


def test_what_has_no_position_is_refused():
    with pytest.raises(qw.InputError, match="Grover; give an Evolution"):
        analysis.moments(qw.Grover(qw.Oracle.marked(8, [1])))
    with pytest.raises(qw.InputError, match="with a start"):
        analysis.moments(qw.Evolution(qw.CoinedWalk(qw.Complete(4)), steps=1))
    with pytest.raises(qw.InputError, match="not moved"):
        analysis.spreading_rate(hadamard(Line(), 0))
