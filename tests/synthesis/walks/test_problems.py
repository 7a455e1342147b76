"""Absorption, steps that take turns, and the forms of Tulsi's search."""

import pytest

import qwcircuits as qw
from qwcircuits.synthesis.walks.pauli_frame import suits_pauli_frame
from tests.coined_checks import assert_verifies
from tests.walk_checks import simulated

# The Hadamard walk beside a wall loses 1/2, 1/8, 1/128 … on its way to 2/π (Ambainis et al., 2001).
BESIDE_A_WALL = [1 / 2, 0, 1 / 8, 0, 0, 0, 1 / 128]


def beside_a_wall(steps):
    return qw.Evolution(qw.CoinedWalk(qw.Line()), steps=steps, start=0, absorbing=-1)


def test_absorption_from_gates_and_from_matrices():
    problem = beside_a_wall(7)
    result = simulated(problem, each_step=True)
    assert result.absorbed == pytest.approx(BESIDE_A_WALL, abs=1e-12)
    assert qw.reference_result(problem).absorbed == pytest.approx(BESIDE_A_WALL, abs=1e-12)
    assert result.probabilities[-1] == pytest.approx(sum(BESIDE_A_WALL))
    for steps, earlier in enumerate(result.history):
        assert earlier.absorbed == pytest.approx(BESIDE_A_WALL[:steps], abs=1e-12)


def test_absorption_from_shots_and_from_counts():
    program = qw.compile(beside_a_wall(3))
    result = program.simulate(shots=4000, seed=1)
    assert sum(result.absorbed) * 4000 == pytest.approx(result.counts[-1])
    assert result.absorbed == pytest.approx(BESIDE_A_WALL[:3], abs=0.03)
    counts = (
        qw.SparseSampler().run([program.circuit], shots=4000).result()[0].data.meas.get_counts()
    )
    first, second, third = program.decode_absorbed(counts)
    assert first > third > second == 0 and first + third == program.decode(counts)[-1]


def test_absorption_on_a_noisy_device():
    problem = qw.Evolution(qw.CoinedWalk(qw.Cycle(4)), steps=1, start=0, absorbing=3)
    result = qw.compile(problem, target="ibm_boston").simulate_noisy(shots=1000, seed=1)
    assert result.absorbed == pytest.approx([0.5], abs=0.1)


def test_nothing_is_absorbed_without_steps_or_out_of_reach():
    assert simulated(beside_a_wall(0)).absorbed == ()
    far = qw.Evolution(qw.CoinedWalk(qw.Line()), steps=2, start=0, absorbing=99)
    assert assert_verifies(far).simulate().absorbed == (0, 0)


def test_absorption_is_costed_for_any_number_of_steps():
    assert qw.compile(beside_a_wall(10**9)).cost().toffoli < 300 * 10**9


@pytest.mark.parametrize("absorbing", [(), 3])
def test_each_step_of_coins_that_take_turns(absorbing):
    walk = qw.CoinedWalk(qw.Cycle(5), coin_by_step=["hadamard", "grover", [[1, 0], [0, 1j]]])

    def run(steps):
        return qw.Evolution(walk, steps=steps, start=1, absorbing=absorbing)

    history = assert_verifies(run(8)).simulate(each_step=True).history
    assert len(history) == 9
    for steps, result in enumerate(history):
        wanted = qw.reference_result(run(steps))
        assert result.probabilities == pytest.approx(wanted.probabilities)
        assert result.absorbed == pytest.approx(wanted.absorbed, abs=1e-12)


def test_a_coin_of_one_vertex_rules_out_the_pauli_frame():
    walk = qw.CoinedWalk(qw.Cycle(8), coin_by_vertex={1: "grover"})
    assert suits_pauli_frame(qw.Evolution(qw.CoinedWalk(qw.Cycle(8)), steps=2, start=0))
    assert not suits_pauli_frame(qw.Evolution(walk, steps=2, start=0))


@pytest.mark.parametrize("both_directions", [False, True])
def test_tulsi_with_several_steps_per_query(both_directions):
    walk = qw.CoinedWalk(qw.Torus(2, 4), coin="fourier")
    search = qw.SpatialSearch(
        walk, (1, 2), steps=2, steps_per_query=3, tulsi=0.3, both_directions=both_directions
    )
    program = assert_verifies(search)
    assert ("direction" in program.registers) == both_directions and program.cost().queries == 2
