"""An array's long runs, taken as parities, do what its gates do one by one."""

import numpy as np
import pytest

from qwcircuits.blocks import Block, Call, Gate
from qwcircuits.blocks.arrays import UNUSED, GateArray
from qwcircuits.emulation import SparseState, parities, run_sparse, tracing
from qwcircuits.emulation.permutation import Permutation
from qwcircuits.emulation.replay import Replay
from tests.emulation.circuits import calls, gates

X, CX, CCX, T, CZ = range(5)
PATTERNS = [gates(text) for text in ("x 2", "cx 0 2", "ccx 0 1 2", "t 2", "cz 0 2")]
INPUTS, FLAGS, TARGETS, PRODUCTS = range(6), range(6, 9), range(9, 14), range(14, 20)


@pytest.fixture(autouse=True)
def arranged(monkeypatch):
    monkeypatch.setattr(parities, "_FEWEST_GATES", 1)
    return calls(monkeypatch, Permutation, "_alike_in_all_lanes")


def table(rng, runs, phase):
    """Products of the inputs on ancillas, and runs that add them, some flags and other targets."""
    store = [(CCX, *rng.choice([*INPUTS, *range(14, q)], 2, replace=False), q) for q in PRODUCTS]
    rows = []
    for _ in range(runs):
        target, other = rng.choice(TARGETS, 2, replace=False)
        flag, changed = rng.choice(FLAGS, 2, replace=False)
        summands = rng.choice([*INPUTS, *PRODUCTS, changed, other, UNUSED], rng.integers(1, 12))
        if rng.random() < 0.5:
            rows += [(X if q == UNUSED else CX, q, UNUSED, target) for q in summands]
        else:
            rows += [(CCX, flag, q, target) for q in summands if q != UNUSED]
        rows += [(CX, target, UNUSED, changed), (phase, flag, UNUSED, target)]
    rows = np.array(store + rows + store[::-1])
    return GateArray(PATTERNS, rows[:, 0], rows[:, 1:])


def bit_by_bit(array, values):
    """The new values and their phases."""
    bits = np.array([*(values >> wire & 1 for wire in range(20)), np.ones_like(values)])
    eighths = np.zeros_like(values)
    for kind, first, second, last in array.rows():
        if kind in (T, CZ):
            eighths += bits[last] if kind == T else 4 * bits[first] * bits[last]
        else:
            bits[last] ^= bits[first] & bits[second]
    return (1 << np.arange(20)) @ bits[:-1], np.exp(0.25j * np.pi * (eighths % 8))


@pytest.mark.parametrize("phase", [T, CZ])
@pytest.mark.parametrize(("runs", "rows"), [(3, 1), (40, 33), (40, 9000), (3300, 700)])
@pytest.mark.parametrize("ancillas", [14, 300], ids=["in the keys", "past them"])
def test_runs_agree_with_their_gates(runs, rows, phase, ancillas, arranged):
    rng = np.random.default_rng(runs + rows)
    array, values = table(rng, runs, phase), rng.permutation(1 << 14)[:rows]
    wires = (*range(14), *range(ancillas, ancillas + 6))
    start = SparseState.from_fields(14, [(range(14), values)], rng.uniform(1, 2, rows))
    state = run_sparse(Block((Call(array, 1, wires),)), 306, start)
    images, phases = bit_by_bit(array, values)
    assert arranged
    assert np.array_equal(state.read(wires), images)
    assert np.abs(state.amplitudes - phases * start.amplitudes).max() < 1e-14


def test_a_leak_is_left_out_once(arranged):
    rows = np.array([(CX, wire % 3, UNUSED, 4) for wire in range(9)])
    array = GateArray(PATTERNS, rows[:, 0], rows[:, 1:])
    block = Block((Call(array), *gates("ccx 0 1 3; ccx 0 1 3; h 3; measure 3; x 3 if 3")))
    start = SparseState.from_fields(5, [(range(4), [1, 9, 3, 2])], [0.6, 1e-7, 0.0001, 0.8])
    state = run_sparse(block, 5, start, most_leaked=1e-6)
    assert arranged and state.branches == 1 and state.leaked == pytest.approx(1e-7)
    assert dict(zip(state.read(range(5)).tolist(), state.amplitudes.real, strict=True)) == (
        pytest.approx({17: 0.6, 3: 0.0001, 18: 0.8})
    )


def test_a_survey_keeps_its_tags_off_the_ancillas_past_the_keys(monkeypatch):
    monkeypatch.setattr(tracing, "_ways", lambda *_: ["survey"])
    steps = calls(monkeypatch, Replay, "step")
    rows = np.array([(CCX, 0, 1, 64), (CX, 64, UNUSED, 2), (CCX, 0, 1, 64)])
    turns = gates("ry(0.7) 0; h 1; ry(0.2) 2")

    def run(middle):
        return run_sparse(Block((Call(Block((*turns, middle)), 12),)), 65)

    found = run(Call(GateArray(PATTERNS, rows[:, 0], rows[:, 1:])))
    assert len(steps) >= 11
    assert found.difference(run(Gate("ccx", (0, 1, 2)))) < 1e-14
