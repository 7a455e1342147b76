import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.integrate import simpson

import qwcircuits as qw
from qwcircuits import analysis
from qwcircuits.graphs import Line
from qwcircuits.models.walks.continuous import ContinuousWalk


def on_cycle(n, steps=0, **options):
    return qw.Evolution(qw.CoinedWalk(qw.Cycle(n), **options), steps=steps, start=0)


def continuous(graph, time=10, start=0, **options):
    return qw.Evolution(ContinuousWalk(graph, **options), time=time, start=start)


def as_array(result, n):
    return np.array([result.probabilities[v] for v in range(n)])


@pytest.mark.parametrize("n", [1, 3, 7, 33])
def test_the_limit_is_uniform_on_odd_cycles(n):
    assert as_array(analysis.limiting_distribution(on_cycle(n)), n) == pytest.approx(1 / n)


@pytest.mark.parametrize("n", [2, 4, 6, 8, 12, 30])
def test_the_limit_on_even_cycles_is_portugals_7_39(n):
    v, k = np.arange(n)[:, None], np.array([k for k in range(n) if 4 * k not in (n, 3 * n)])
    waves = np.cos(4 * np.pi * k * v / n) - np.cos(4 * np.pi * k * (v + 1) / n)
    sums = (waves / (1 + np.cos(2 * np.pi * k / n) ** 2)).sum(axis=1)
    expected = 1 / n + (-1.0) ** np.arange(n) / (2 * n**2) * sums
    assert as_array(analysis.limiting_distribution(on_cycle(n)), n) == pytest.approx(expected)


@pytest.mark.parametrize(
    "walk", [qw.CoinedWalk(qw.Hypercube(3)), qw.CoinedWalk(qw.Torus(2, 3), coin="fourier")]
)
def test_the_limit_is_that_of_the_time_average(walk):
    problem = qw.Evolution(walk, steps=3000, start=walk.graph.vertex(0))
    limit = analysis.limiting_distribution(problem)
    assert analysis.total_variation(analysis.time_average(problem), limit) < 1e-3
    assert analysis.total_variation(limit, dict.fromkeys(limit.probabilities, 1)) > 0.05


def test_the_time_average_leaves_out_the_last_step_but_no_entry_of_a_list():
    result = qw.compile(on_cycle(8, 2)).simulate(each_step=True)
    assert analysis.time_average(result).probabilities == pytest.approx({0: 0.5, 1: 0.25, 7: 0.25})
    assert analysis.time_average(result.history).probabilities[0] == pytest.approx(0.5)
    assert analysis.time_average(result.history).probabilities[2] == pytest.approx(1 / 12)


def test_continuous_averages():
    n = 5
    limit = analysis.limiting_distribution(continuous(qw.Complete(n))).probabilities
    assert limit[0] == pytest.approx(((n - 1) ** 2 + 1) / n**2)
    problem = continuous(nx.path_graph(4), time=3, hamiltonian="laplacian")
    sampled = analysis.history(problem, points=201)
    expected = simpson([as_array(r, 4) for r in sampled.values()], x=list(sampled), axis=0) / 3
    assert as_array(analysis.time_average(problem), 4) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(("n", "epsilon"), [(5, 0.05), (8, 0.02), (11, 0.03), (21, 0.1)])
def test_the_mixing_time_is_the_last_crossing(n, epsilon):
    steps = np.array([as_array(r, n) for r in analysis.history(on_cycle(n, 1500)).values()])
    averages = steps.cumsum(axis=0) / np.arange(1, 1502)[:, None]
    gaps = np.abs(averages - as_array(analysis.limiting_distribution(on_cycle(n)), n)).sum(1) / 2
    last_too_far = np.flatnonzero(gaps > epsilon)[-1] + 1
    assert analysis.mixing_time(on_cycle(n), epsilon=epsilon) == last_too_far + 1


def test_the_continuous_mixing_time_on_one_edge():
    times = np.linspace(1e-3, 20, 200_000)
    expected = times[np.abs(np.sin(2 * times)) / (4 * times) > 0.02][-1]
    found = analysis.mixing_time(continuous(qw.Complete(2)), epsilon=0.02)
    assert found == pytest.approx(expected, rel=1e-3)


def test_a_stationary_start_is_mixed_at_once():
    assert analysis.mixing_time(qw.Evolution(qw.CoinedWalk(qw.Torus(3, 3)), steps=1)) == 1


def test_the_spectrum_of_the_grover_walk_on_a_hypercube():
    d = 4
    found = analysis.spectrum(qw.Evolution(qw.CoinedWalk(qw.Hypercube(d)), steps=0, start=0))
    turning = [math.acos(1 - 2 * k / d) for k in range(1, d)]
    assert found.phases == pytest.approx([-x for x in turning[::-1]] + [0, *turning, math.pi])
    assert found.eigenvalues == pytest.approx(np.exp(1j * found.phases))
    assert found.multiplicities.tolist() == [4, 6, 4, 18, 4, 6, 4, 18]
    assert found.weights * 32 == pytest.approx([4, 6, 4, 2, 4, 6, 4, 2])
    assert found.gap == pytest.approx(math.pi / 3)


def test_the_spectrum_of_a_hamiltonian_and_of_a_search():
    found = analysis.spectrum(ContinuousWalk(qw.Hypercube(3), gamma=0.5))
    assert found.eigenvalues == pytest.approx([-1.5, -0.5, 0.5, 1.5])
    assert (found.multiplicities.tolist(), found.weights) == ([1, 3, 3, 1], None)
    assert found.gap == pytest.approx(1)
    search = qw.SpatialSearch(ContinuousWalk(qw.Complete(16), gamma=1 / 16), 3)
    assert analysis.spectrum(search).gap == pytest.approx(2 / 4)
    grover = analysis.spectrum(qw.Grover(qw.Oracle.marked(64, [3])))
    assert grover.gap == pytest.approx(2 * math.asin(1 / 8))


@pytest.mark.parametrize(("n", "expected"), [(2, 2), (4, 8), (8, 24), (3, None), (16, None)])
def test_the_periods_of_hadamard_cycles(n, expected):
    assert analysis.period(qw.CoinedWalk(qw.Cycle(n))) == expected


def test_periods_ignore_a_global_phase_and_the_eigenvalues_that_a_start_misses():
    coin = np.exp(0.123j) * np.array([[1, 1], [1, -1]]) / math.sqrt(2)
    assert analysis.period(qw.CoinedWalk(qw.Cycle(8), coin=coin)) == 24
    assert analysis.period(qw.CoinedWalk(qw.Cycle(8)), longest=23) is None
    assert analysis.period(qw.Evolution(qw.CoinedWalk(qw.Torus(5, 5)), steps=0)) == 1
    assert analysis.period(ContinuousWalk(qw.Hypercube(3))) == pytest.approx(math.pi)
    assert analysis.period(ContinuousWalk(nx.path_graph(3))) == pytest.approx(math.pi * 2**0.5)
    assert analysis.period(ContinuousWalk(qw.Cycle(5))) is None


def test_perfect_state_transfer():
    found = analysis.state_transfer(continuous(qw.Hypercube(4), gamma=0.5))
    assert found == pytest.approx((math.pi, 15, 1), abs=1e-7)
    path = analysis.state_transfer(continuous(nx.path_graph("abc"), start="a"))
    assert (path.time, path.vertex) == (pytest.approx(math.pi / 2**0.5, abs=1e-7), "c")
    assert analysis.state_transfer(continuous(qw.Hypercube(4), time=1.5)) is None
    assert analysis.state_transfer(continuous(nx.path_graph(4), time=30)) is None
    assert analysis.state_transfer(qw.compile(on_cycle(4, 8))) == pytest.approx((3, 1, 1))
    assert analysis.state_transfer(on_cycle(5, 50)) is None


def test_a_tolerance_admits_noisy_results():
    noisy = [qw.Result(on_cycle(4, 4), {2: 0.9, 1: 0.06, None: 0.04}, engine="device")]
    assert analysis.state_transfer(noisy) is None
    assert analysis.state_transfer(noisy, tolerance=0.15) == (4, 2, 0.9)


def test_fractional_revival():
    # At 2π/3 the hexagon's walker is a quarter at the start and three quarters opposite.
    found = analysis.fractional_revival(continuous(qw.Cycle(6)))
    assert found == pytest.approx((2 * math.pi / 3, 3, 0.75), abs=1e-7)
    # A return to the start is no revival, and nor is the first leak along a lone edge.
    assert analysis.fractional_revival(continuous(qw.Complete(4))) is None
    assert analysis.fractional_revival(continuous(nx.star_graph(4), start=1, time=1)) is None
    assert analysis.fractional_revival(on_cycle(4, 8)) == pytest.approx((2, 2, 0.5))


@pytest.mark.parametrize("every_start", [False, True])
def test_instantaneous_uniform_mixing(every_start):
    def first(problem):
        return analysis.uniform_mixing(problem, every_start=every_start)

    assert first(continuous(qw.Hypercube(3))) == pytest.approx(math.pi / 4, abs=1e-9)
    assert first(continuous(qw.Complete(3))) == pytest.approx(2 * math.pi / 9, abs=1e-9)
    assert first(continuous(qw.Complete(5))) is None
    assert first(qw.Evolution(qw.CoinedWalk(qw.Complete(4, loops=True)), steps=3, start=0)) == 1
    assert first(on_cycle(4, 8)) is None


def test_uniform_mixing_from_one_vertex_need_not_hold_from_all():
    star = continuous(nx.star_graph(4))
    assert analysis.uniform_mixing(star) == pytest.approx(math.acos(5**-0.5) / 2)
    assert analysis.uniform_mixing(star, every_start=True) is None


@pytest.mark.parametrize(
    "analyse",
    [analysis.spectrum, analysis.period, analysis.limiting_distribution, analysis.mixing_time],
)
def test_what_has_no_dense_spectrum_is_refused(analyse):
    with pytest.raises(qw.InputError, match=r"limit is 2,048 dimensions.*QWCIRCUITS_MAX_DENSE"):
        analyse(on_cycle(2**60))
    with pytest.raises(qw.InputError, match="no end"):
        analyse(qw.Evolution(qw.CoinedWalk(Line()), steps=3, start=0))
    with pytest.raises(qw.InputError, match="absorbing"):
        analyse(replace(on_cycle(8), absorbing=3))


def test_a_mixing_time_that_cannot_be_certified_is_refused():
    with pytest.raises(qw.InputError, match="larger epsilon"):
        analysis.mixing_time(on_cycle(9), epsilon=1e-12)
    with pytest.raises(qw.InputError, match="above 0 and below 1"):
        analysis.mixing_time(on_cycle(9), epsilon=0)
