"""The Dirac walk's circuit."""

import numpy as np
import pytest

import qwcircuits as qw
from tests.walk_checks import (
    assert_linear_in_bits,
    assert_verifies,
    near,
    random_start,
    simulated,
    some_vertices,
    verified,
)

SIDES = [(2,), (4,), (6,), (18,), (2, 2), (8, 6), (4, 2, 4), (2,) * 4, (2, 2, 2, 2, 4), (2,) * 7]


@pytest.mark.parametrize("number", range(len(SIDES)))
def test_any_even_sides_and_any_c(number):
    torus, c = qw.Torus(*SIDES[number]), [0.6, 0, 0.95, 1, 2**-0.5][number % 5]
    walk = qw.DiracWalk(torus, c=c)
    assert_verifies(qw.Evolution(walk, steps=2, start=random_start(torus, number)), number + 1)
    search = qw.SpatialSearch(qw.DiracWalk(torus), some_vertices(torus), steps=2, tulsi=0.4)
    assert_verifies(search, number)


def test_in_the_fourier_basis():
    walk = qw.DiracWalk(qw.Torus(8, 6), c=0.6)
    assert_verifies(qw.Evolution(walk, steps=2, start=(7, 1)), 1, frame="fourier")


def test_one_step_on_the_line():
    for n in (0, 1):
        program = qw.compile(qw.Evolution(qw.DiracWalk(qw.Line()), steps=1, start=n))
        state = program.final_state("sparse")
        found = dict(zip(state.read(range(program.width)), state.amplitudes, strict=True))
        wanted = {n - 1: 0.5, n: 0.5, n + 1: -0.5, n + 2 * (-1) ** n: 0.5}
        assert found == near({program.encode(x): a for x, a in wanted.items()})


def test_the_wall():
    start, wall = {0: 1, 1: 1j}, [-1, -2]
    verified(qw.Evolution(qw.DiracWalk(qw.Line()), steps=3, start=start, absorbing=wall))
    problem = qw.Evolution(qw.DiracWalk(qw.Line()), steps=120, start=start, absorbing=wall)
    absorbed = np.cumsum(simulated(problem).absorbed)
    assert list(absorbed[:2]) == near([0.25, 0.375])
    assert 0.4098 < absorbed[-1] < 0.4099


@pytest.mark.parametrize(
    ("sides", "queries", "success"),
    [((16, 16), 7, 0.187847), ((64, 64), 31, 0.144070), ((16, 16, 16), 19, 0.102982)],
)
def test_published_searches(sides, queries, success):
    program = qw.compile(qw.SpatialSearch(qw.DiracWalk(qw.Torus(*sides)), (0,) * len(sides)))
    assert program.cost().queries == queries
    assert program.simulate(engine="sparse").success_probability == near(success)


@pytest.mark.parametrize("d", [1, 2, 4, 8])
def test_it_is_exact_where_the_dimension_is_a_power_of_two(d):
    assert verified(qw.DiracWalk(qw.Torus(*[2] * d))).cost().rotations == 0


@pytest.mark.parametrize("d", [2, 3, 9])
def test_the_blocks_take_at_most_four_cx_per_axis(d):
    assert qw.compile(qw.DiracWalk(qw.Torus(*[2] * d)), basis="cx").cost().two_qubit <= 4 * (d - 1)


def test_growth():
    assert_linear_in_bits(lambda n: qw.DiracWalk(qw.Torus(2**n, 2**n + 6)))
