"""Values from the literature and from the definitions, each from simulated gates."""

import math

import networkx as nx
import numpy as np
import pytest

import qwcircuits as qw

SIX_DIGITS = 6e-7


def simulate(problem):
    return qw.compile(problem).simulate(engine="sparse")


def hadamard_line(steps, coin_state=None):
    """A cycle that is too long to get round, read with signed positions."""
    walk = qw.CoinedWalk(qw.Cycle(256))
    result = simulate(qw.Evolution(walk, steps=steps, start=0, coin_state=coin_state))
    return {(vertex + 128) % 256 - 128: p for vertex, p in result.probabilities.items()}


def test_hadamard_line_after_five_steps():
    wanted = dict(zip(range(-5, 6, 2), np.array([1, 5, 4, 4, 17, 1]) / 32, strict=True))
    assert hadamard_line(5) == pytest.approx(wanted, abs=1e-12)


def test_symmetric_hadamard_line():
    wanted = dict(zip(range(-4, 5, 2), np.array([1, 6, 2, 6, 1]) / 16, strict=True))
    assert hadamard_line(4, [1, 1j]) == pytest.approx(wanted, abs=1e-12)
    spread = math.sqrt(sum(p * x**2 for x, p in hadamard_line(100, [1, 1j]).items()))
    assert spread / 100 == pytest.approx(0.541241, abs=SIX_DIGITS)


@pytest.mark.parametrize(("size", "period"), [(4, 8), (8, 24)])
def test_period_of_the_hadamard_cycle(size, period):
    from qiskit.quantum_info import Statevector

    program = qw.compile(qw.CoinedWalk(qw.Cycle(size)))
    start = Statevector.from_int(program.encode(1, 1), 2**program.circuit.num_qubits)
    state, returns = start, []
    for step in range(1, period + 1):
        state = state.evolve(program.circuit)
        if np.abs(state.data - start.data).max() < 1e-12:
            returns.append(step)
    assert returns == [period]


def test_karate_club_walk():
    walk = qw.CoinedWalk(nx.karate_club_graph())
    found = simulate(qw.Evolution(walk, steps=6, start=0)).probabilities
    assert (found[0], found[33]) == pytest.approx((0.275777, 0.037674), abs=SIX_DIGITS)


@pytest.mark.parametrize(
    ("graph", "steps", "success"),
    [
        (qw.Torus(4, 4), 4, 0.390625),
        (qw.Torus(8, 8), 10, 0.325256),
        (qw.Torus(15, 15), 22, 0.281647),
        (qw.Torus(16, 16), 22, 0.255936),
        (qw.Torus(32, 32), 58, 0.202743),
        (qw.Hypercube(4), 4, 0.390625),
        (qw.Hypercube(5), 6, 0.413759),
        (qw.Hypercube(8), 18, 0.434471),
        (qw.Hypercube(10), 38, 0.435006),
        (nx.karate_club_graph(), 12, 0.331781),
    ],
    ids=str,
)
def test_search_with_the_default_steps(graph, steps, success):
    marked = (1, 2) if isinstance(graph, qw.Torus) else 16 if isinstance(graph, nx.Graph) else 5
    result = simulate(qw.SpatialSearch(qw.CoinedWalk(graph), marked))
    assert result.problem.steps == steps
    assert result.success_probability == pytest.approx(success, abs=SIX_DIGITS)


@pytest.mark.parametrize(
    ("side", "sine", "steps", "success"),
    [(4, 0.5, 7, 0.774334), (16, 0.37, 41, 0.694450), (32, 0.33, 93, 0.708351)],
)
def test_tulsi_with_a_given_angle(side, sine, steps, success):
    walk = qw.CoinedWalk(qw.Torus(side, side))
    result = simulate(qw.SpatialSearch(walk, (3, 1), steps=steps, tulsi=sine))
    assert result.success_probability == pytest.approx(success, abs=SIX_DIGITS)


def test_tulsi_with_the_defaults():
    result = simulate(qw.SpatialSearch(qw.CoinedWalk(qw.Torus(16, 16)), (3, 5), tulsi=True))
    assert result.problem.steps == 43
    assert result.problem.tulsi == pytest.approx(0.3572, abs=5e-5)
    assert result.success_probability == pytest.approx(0.711943, abs=SIX_DIGITS)


@pytest.mark.parametrize(("size", "iterations"), [(4, 1), (11, 2), (16, 3)])
def test_two_steps_on_the_complete_graph_are_a_grover_iteration(size, iterations):
    walk = qw.CoinedWalk(qw.Complete(size, loops=True))
    result = simulate(qw.SpatialSearch(walk, 2, steps=2 * iterations, marking="phase"))
    wanted = math.sin((2 * iterations + 1) * math.asin(size**-0.5)) ** 2
    assert result.success_probability == pytest.approx(wanted, abs=1e-12)
