"""An array of gates counts, lowers and runs as the same gates do one by one."""

import numpy as np
import pytest

from qwcircuits.blocks import Block, Call, Gate
from qwcircuits.blocks.arrays import UNUSED, GateArray
from qwcircuits.blocks.counts import count_by
from qwcircuits.blocks.depth import depth
from qwcircuits.emulation import SparseState, buckets, run_sparse
from qwcircuits.lowering import BASES, Lowering
from qwcircuits.lowering.to_qiskit import to_qiskit

CLASSICAL = [
    (Gate("x", (2,)),),
    (Gate("cx", (0, 2)),),
    (Gate("ccx", (0, 1, 2)),),
    (Gate("t", (1,)), Gate("cz", (0, 2))),
]
OTHERS = [(Gate("h", (2,)),), (Gate("cx", (2, 0)),)]
WIDTH = 6


def random_array(patterns, seed=0):
    rng = np.random.default_rng(seed)
    wires = np.array([rng.permutation(WIDTH)[:3] for _ in range(60)]).repeat(2, axis=0)
    wires[::2, :2] = wires[::2, 1::-1]  # neighbours share a target, as in a table
    return GateArray(patterns, rng.integers(len(patterns), size=120), wires)


def lowered(block, basis):
    lowering = Lowering(basis)
    return lowering.translated(lowering.optimised(block))


def random_state():
    amplitudes = np.random.default_rng(1).normal(size=(1 << WIDTH, 2)) @ [1, 1j]
    return SparseState.from_fields(WIDTH, [(range(WIDTH), np.arange(1 << WIDTH))], amplitudes)


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("times", [1, 7])
def test_counts_and_depth_are_those_of_the_circuit(basis, times):
    block = lowered(Block((Call(random_array(CLASSICAL), times, (5, 3, 1, 0, 2, 4)),)), basis)
    circuit = to_qiskit(block, {"q": range(WIDTH)})
    counts = count_by(block, lambda gate: gate.name)
    del counts["gphase"]
    assert counts == dict(circuit.count_ops())
    assert depth(block, WIDTH) == (circuit.depth(), False)


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("patterns", [CLASSICAL, CLASSICAL + OTHERS], ids=["whole", "one by one"])
def test_the_engine_runs_the_same_gates(basis, patterns):
    array, start = random_array(patterns), random_state()
    wanted = run_sparse(Block(array.ops), WIDTH, start)
    assert (
        run_sparse(lowered(Block((Call(array),)), basis), WIDTH, start).difference(wanted) < 1e-11
    )
    assert run_sparse(array.inverse, WIDTH, wanted).difference(start) < 1e-11


def test_a_wire_that_only_an_array_touches_is_not_lost():
    array = GateArray(CLASSICAL, np.array([1]), np.array([[0, UNUSED, 200]]))
    step, seen = Block((Gate("x", (0,)), Call(array))), []
    block = Block((Gate("x", (0,)), Call(step, 3)))
    state = run_sparse(block, 201, observe=(step, lambda state: seen.append(state.read([0, 200]))))
    assert np.ravel(seen).tolist() == [0, 3, 2]
    assert state.read([0, 200]).tolist() == [2]


MEASURING = [
    (Gate("h", (2,)), Gate("measure", (2,), bit=2)),
    (Gate("cz", (0, 1), bit=2),),
    (Gate("x", (2,), bit=2),),
    *CLASSICAL,
]


def uncomputation(last_control):
    """Two ANDs, and their uncomputation with both measurements first."""
    rows = [(5, 0, 1, 3), (5, 1, 2, 4), (0, -1, -1, 3), (0, -1, -1, 4), (1, 0, 1, 3)]
    rows = np.array([*rows, (1, 1, last_control, 4), (2, -1, -1, 3), (2, -1, -1, 4)])
    return GateArray(MEASURING, rows[:, 0], rows[:, 1:])


@pytest.mark.parametrize("written_out", [False, True])
def test_overlapping_uncomputations_leave_one_branch_only_if_they_are_right(written_out):
    start = SparseState.from_fields(5, [(range(3), np.arange(8))], np.arange(1, 9) / 204**0.5)

    def run(array):
        return run_sparse(Block(array.ops if written_out else (Call(array),)), 5, start)

    assert run(uncomputation(2)).branches == 1
    assert run(uncomputation(2)).difference(start) < 1e-12
    assert run(uncomputation(0)).branches == 2


def test_buckets_of_rows_take_an_array_whose_ancilla_is_not_in_the_keys(monkeypatch):
    monkeypatch.setattr(buckets, "_FEWEST_ROWS", 1)
    monkeypatch.setattr(buckets, "_LEAST_WORK", 1)
    rows = np.array([(2, 0, 1, 200), (1, 200, UNUSED, 2), (2, 0, 1, 200)])
    array, turn = GateArray(CLASSICAL, rows[:, 0], rows[:, 1:]), Gate("h", (0,))
    found = run_sparse(Block((turn, Call(array), turn)), 201, random_state())
    wanted = run_sparse(Block((turn, Gate("ccx", (0, 1, 2)), turn)), 201, random_state())
    assert found.difference(wanted) < 1e-12


@pytest.mark.parametrize("counted", [None, {"t"}, {"cx", "ccx"}])
def test_the_depth_of_long_runs_is_that_of_their_gates(counted, monkeypatch):
    rng, rows = np.random.default_rng(0), []
    for _ in range(40):
        target, kind, length = rng.integers(30), rng.choice([1, 1, 2, 3]), rng.choice([1, 60, 200])
        others = np.delete(np.arange(30), target)
        rows += [(kind, *rng.choice(others, 2, replace=False), target) for _ in range(length)]
    array = GateArray(CLASSICAL, np.array(rows)[:, 0], np.array(rows)[:, 1:])
    wanted = depth(Block(array.ops), 30, counted).layers
    monkeypatch.setattr("qwcircuits.blocks.depth._GATES_TO_VISIT", 0)
    assert depth(array, 30, counted) == (wanted, True)
