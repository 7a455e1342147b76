"""Circuits that hold data: long classical runs, cascades of rotations, and their recording."""

import networkx as nx
import numpy as np
import pytest

import qwcircuits as qw
from qwcircuits.blocks import Block, Call, Gate
from qwcircuits.emulation import (
    SparseState,
    cascade,
    fusion,
    gate_arrays,
    native,
    recording,
    rowwise,
    run_sparse,
    specialisation,
    tracing,
)
from qwcircuits.emulation.replay import Replay
from tests.emulation.circuits import calls, dense, expected, gates, random_block, random_state

CLASSICAL = ["x", "cx", "ccx", "z", "cz", "ccz", "s", "sdg", "t", "tdg"]


@pytest.fixture
def eager_cascades(monkeypatch):
    """Any list of gates becomes a cascade, which splits until a few gates are left."""
    monkeypatch.setattr(gate_arrays, "_SHORTEST_RUN", 4)
    monkeypatch.setattr(gate_arrays, "_FEWEST_ROTATIONS", 2)
    monkeypatch.setattr(cascade, "_SHORT", 3)
    monkeypatch.setattr(cascade, "_LITTLE_WORK", 0)
    return calls(monkeypatch, cascade._Descent, "_in_halves")


def nested(rng, width, depth):
    """Random gates, of which many are undone around others."""
    names = [*CLASSICAL, "ccx", "cx", "x", "h", "h", "ry", "u", "y", "cp", "rz", "p"]
    outer = random_block(rng, width, 3, names)
    if not depth:
        return outer.ops
    inner = (*nested(rng, width, depth - 1), *nested(rng, width, depth - 1))
    return (*outer.ops, *inner[: rng.choice([1, len(inner)])], *outer.inverse.ops)


@pytest.mark.parametrize("seed", range(6))
def test_long_classical_runs_among_frames_agree_with_qiskit(seed):
    rng, ops = np.random.default_rng(seed), ()
    for wires in (3, 7, 5):
        ops += random_block(rng, 8, 4, ["h", "ry", "cx"]).ops
        ops += random_block(rng, wires, 150, CLASSICAL).ops
    start = random_state(rng, 8, 20)
    state = run_sparse(Block(ops), 8, start)
    assert np.abs(dense(state) - expected(Block(ops), start)).max() < 1e-14


def test_a_long_classical_run_is_not_taken_gate_by_gate(monkeypatch):
    added = calls(monkeypatch, fusion.Fuser, "_add")
    block = random_block(np.random.default_rng(0), 6, 2000, CLASSICAL)
    wide = Block((Call(block, 1, (0, 63, 64, 500, 777, 1200)),))
    start = random_state(np.random.default_rng(1), 6)
    wires = wide.ops[0].wires
    moved = SparseState.from_fields(1201, [(wires, start.read(range(6)))], start.amplitudes)
    state = run_sparse(wide, 1201, moved)
    assert np.abs(state.amplitudes - expected(block, start)[state.read(wires)]).max() < 1e-14
    assert not added


@pytest.mark.parametrize("wrong", [False, True])
@pytest.mark.parametrize("rotations", ["", "ry(0.3) 2;"])
def test_measured_uncomputations_in_arrays_are_checked(wrong, rotations, monkeypatch):
    monkeypatch.setattr(gate_arrays, "_FEWEST_ROTATIONS", 20)
    undo = "h 3; measure 3; cz 0 1 if 3; x 3 if 3;"
    middle = f"ccx 0 1 3; cx 3 2; {rotations} {undo} cx 2 0;" * 30
    last = f"ccx 0 {2 if wrong else 1} 3; {undo}"
    start = random_state(np.random.default_rng(0), 4, wires=range(3))
    state = run_sparse(Block(gates(middle + last)), 4, start)
    wanted = expected(Block(gates(middle.replace(undo, "ccx 0 1 3;"))), start)
    assert state.branches == 1 + wrong
    codes, chances = state.marginal(range(4))
    assert np.abs(chances - np.abs(wanted[codes]) ** 2).max() < 1e-14
    assert wrong or np.abs(dense(state) - wanted).max() < 1e-14


@pytest.mark.parametrize("rows", [1, 3, 40])
def test_random_cascades_agree_with_qiskit(rows, eager_cascades):
    rng = np.random.default_rng(rows)
    for _ in range(25):
        block, start = Block(nested(rng, 7, 4)), random_state(rng, 7, rows)
        assert np.abs(dense(run_sparse(block, 7, start)) - expected(block, start)).max() < 1e-13
    assert len(eager_cascades) > 25


@pytest.mark.parametrize("as_cascade", [False, True])
@pytest.mark.parametrize("piece", [4, 4096])
def test_random_recordings_agree_with_qiskit(piece, as_cascade, request, monkeypatch):
    if as_cascade:
        request.getfixturevalue("eager_cascades")
    monkeypatch.setattr(tracing, "_ways", lambda *_: ["record"])
    monkeypatch.setattr(recording, "_PIECE", piece)
    rng, steps = np.random.default_rng(0), calls(monkeypatch, Replay, "step")
    for _ in range(10):
        steps.clear()
        block, start = Block((Call(Block(nested(rng, 6, 3)), 10),)), random_state(rng, 6, 2)
        assert np.abs(dense(run_sparse(block, 6, start)) - expected(block, start)).max() < 1e-13
        assert len(steps) >= 10


def test_an_uncomputed_flag_is_a_constant_again():
    # Unary iteration's switch from one branch to the other, which no two gates cancel.
    flag = gates("x 1; ccx 0 1 2; x 1; cx 2 3; cx 0 2; cx 2 4; ccx 0 1 2")
    after = gates("ry(1) 3; ccx 2 4 3; ry(-1) 3")
    kinds = np.array([gate_arrays._KINDS[gate.name] for gate in flag + after])
    operations, _ = gate_arrays._rotations(flag + after, kinds, gate_arrays._wires(flag + after))
    plan = specialisation.specialised(operations, np.arange(4, dtype=np.uint64)[:, None])
    assert plan.operations.table[:, :2].tolist() == [[rowwise.NOT, t] for t in (2, 3, 2, 4, 2)]


def test_a_listed_start_costs_each_row_a_few_gates(monkeypatch):
    runs = calls(monkeypatch, cascade, "run_rowwise")
    walk = qw.CoinedWalk(nx.random_regular_graph(4, 600, seed=1))
    amplitudes = np.random.default_rng(0).uniform(0.5, 2, 600)
    start = dict(enumerate(amplitudes / np.linalg.norm(amplitudes)))
    program = qw.compile(qw.Evolution(walk, steps=1, start=start))
    state = program.final_state("sparse")
    work = sum(len(operations.table) * len(sums.keys) for operations, sums, *_ in runs)
    # The preparation has thousands of gates.
    assert 0 < work < 1000 * len(state)


@pytest.mark.parametrize("outer", [1, 3])
def test_a_trace_that_failed_is_not_tried_again(outer, monkeypatch):
    monkeypatch.setattr(tracing, "TABLE_ERROR", -1.0)
    tries = [calls(monkeypatch, tracing, name) for name in ("_surveyed", "_recorded")]
    inner = Block((Call(Block(gates("ry(0.3) 0; cx 0 1")), 1100), Gate("t", (1,))))
    block = Block((Call(inner, outer),))
    assert np.abs(dense(run_sparse(block, 2)) - expected(block, SparseState.zero(2))).max() < 1e-12
    assert [len(made) for made in tries] == [1, 1]


def test_interpreted_kernels_give_what_compiled_ones_give(eager_cascades, monkeypatch):
    rng = np.random.default_rng(0)
    short = Block(gates("u(1,2,3) 4; cp(1) 4 69; h 69"))
    block = Block(
        (Call(Block(nested(rng, 4, 3) + gates("h 0; ccx 0 1 2; h 2")), 10), Call(short, 12))
    )
    states = []
    for call in (lambda self, *given: self.compiled(*given), native.Kernel._interpreted):
        with monkeypatch.context() as patch:
            patch.setattr(native.Kernel, "__call__", call)
            patch.setattr(native.Kernel, "_seconds_left", property(lambda _: 0, lambda *_: None))
            states.append(run_sparse(block, 70))
    assert eager_cascades and states[0].difference(states[1]) < 1e-14
