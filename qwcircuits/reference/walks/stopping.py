"""When to stop a spatial search, and at what angle to set Tulsi's qubit (Portugal, section 9.2)."""

from dataclasses import dataclass, replace
from typing import Any

import mpmath
import numpy as np

from qwcircuits.errors import InputError
from qwcircuits.limits import format_count
from qwcircuits.models.walks.problems import SpatialSearch
from qwcircuits.reference.algebra import Array, real_if_possible
from qwcircuits.reference.system import dimension, settle
from qwcircuits.reference.walks.problems import search_system, space_for
from qwcircuits.reference.walks.space import Space
from qwcircuits.reference.walks.spectrum import Sums, operator_sums, too_large_to_predict

_SCAN_WORK = 10**8  # steps times basis states: about a second
_STEP_OVERHEAD = 3000  # the fixed cost of a step, in basis states
_LARGEST_SOLVED = 1 << 23
_TIE = 1e-10


@dataclass(frozen=True)
class Prediction:
    """What the spectrum of the unmarked walk says about a search.

    `a`, `b` and `c` are the walk's sums, before Tulsi's modification. `time` is t*, and `success`
    the probability at that time; both are None if no stationary state overlaps the marked one.
    `sin_eta` is Tulsi's angle, or None. `a`, `c` and `time` are mpmath numbers, since they can lie
    outside the range of a float.
    """

    a: Any
    b: float
    c: Any
    sin_eta: float | None
    time: Any
    success: float | None


def predict(search: SpatialSearch) -> Prediction:
    """Predict a search. With several marks this is an estimate, from their normalised sum."""
    with mpmath.workprec(_precision(search)):
        sums = Sums(*map(mpmath.mpf, _sums(search)))
        a, b, c = sums
        sin_eta = None
        if search.tulsi:
            sin_eta = search.tulsi
            if sin_eta is True:
                sin_eta = float(1 / mpmath.sqrt(max(4 * c, 1)))
            share = mpmath.mpf(sin_eta) ** 2
            a, b, c = a * share, 0, c * share + (1 - share) / 2
        time = success = None
        if a and not c:  # the marked state is stationary
            time, success = mpmath.mpf(0), 1.0
        elif a:
            # The search turns between the two eigenphases that solve A − Bλ − Cλ² = 0.
            discriminant = b**2 + 4 * a * c
            time = mpmath.pi * c / mpmath.sqrt(discriminant)
            success = float(min(2 * a / discriminant, 1))
        return Prediction(sums.a, float(sums.b), sums.c, sin_eta, time, success)


def success_curve(search: SpatialSearch, steps: int) -> Array:
    """The success probability after 0 … `steps` steps of a search whose angle is settled."""
    space = space_for(search, dense=False)
    run = search_system(replace(search, steps=steps), space)
    found = np.flatnonzero(np.isin(run.outcome_of, space.readout[1][space.successes(search)]))
    state = real_if_possible(run.start)
    curve = [np.linalg.norm(state[found]) ** 2]
    for _ in range(steps):
        state = run.operators["step"] @ state
        curve.append(np.linalg.norm(state[found]) ** 2)
    return np.array(curve)


@settle.register
def _settle(search: SpatialSearch) -> tuple[SpatialSearch, tuple[str, ...]]:
    if search.steps is not None and search.tulsi is not True:
        return search, ()
    prediction = predict(search)
    notes = []
    if search.tulsi is True:
        assert prediction.sin_eta is not None
        search = replace(search, tulsi=prediction.sin_eta)
        notes.append(
            f"Chose Tulsi's sin η = {prediction.sin_eta:.4g}: "
            f"1/(2√C), at most 1, with C = {_short(prediction.c)}."
        )
    if search.steps is None:
        with mpmath.workprec(_precision(search)):
            steps, reason = _choose_steps(search, prediction.time)
        search = replace(search, steps=steps)
        notes.append(f"Chose steps = {format_count(steps)}: {reason}.")
    return search, tuple(notes)


def _choose_steps(search: SpatialSearch, time: Any) -> tuple[int, str]:
    if time is None:
        horizon = search.walk.graph.order
        why = "one per vertex, as this walk has no stationary state at the mark to predict from"
    else:
        horizon = int(mpmath.ceil(1.5 * time - _TIE))
        why = f"1.5 times the predicted t* = {_short(time)}"
    work = horizon * (search.steps_per_query or 1) * (dimension(search) + _STEP_OVERHEAD)
    if max(work, 20 * dimension(search)) <= _SCAN_WORK:
        curve = success_curve(search, horizon)
        steps = int(np.argmax(curve >= curve.max() - _TIE))
        return steps, f"the highest success within {horizon:,} steps, {why}"
    if time is None:
        raise InputError(
            "This walk has no stationary state at the marked vertices, so the best number of steps "
            "cannot be predicted. Give steps (--steps), or use the Grover coin."
        )
    return int(mpmath.nint(time)), "the predicted t* = (π/2)√(C/A), rounded"


def _sums(search: SpatialSearch) -> Sums:
    known = Space.of(search.walk).known_sums(search)
    if known is not None:
        return known
    if dimension(search.walk) > _LARGEST_SOLVED:
        raise too_large_to_predict()
    space = space_for(search.walk, dense=None)
    step = space.algebra.product(space.factors().values())
    marked = space.vertex_states()[:, list(search.marked_indices)].sum(axis=1)
    walk = space.algebra.power(step, search.steps_per_query or 1)
    return operator_sums(walk, marked / np.linalg.norm(marked))


def _precision(search: SpatialSearch) -> int:
    return search.walk.graph.order.bit_length() + 64


def _short(number: Any) -> str:
    return mpmath.nstr(number, 5)
