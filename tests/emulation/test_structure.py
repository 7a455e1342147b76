"""Speed is tested by its causes: the passes, tables and sizes of state that a run needs."""

import numpy as np
import pytest

import qwcircuits as qw
from qwcircuits.blocks import Block, Call, Gate
from qwcircuits.emulation import SparseState, fusion, replay, run_sparse, streams, tables, tracing
from qwcircuits.emulation.branching import Branching
from qwcircuits.emulation.rank_one import RankOne, as_rank_one
from qwcircuits.emulation.replay import Replay
from qwcircuits.emulation.rows import sort_keys
from qwcircuits.lowering import Lowering
from tests.emulation.circuits import (
    UNITARY,
    calls,
    dense,
    expected,
    gates,
    random_block,
    random_state,
)

BASES = ["toffoli", "clifford+t", "cx"]


@pytest.fixture
def watched(monkeypatch):
    """The size of the state after each branching pass, and each traced chain and replayed step."""
    seen = {"sizes": [], "chains": [], "steps": []}

    def watch(owner, name, log, read):
        original = getattr(owner, name)

        def wrapper(*arguments):
            result = original(*arguments)
            seen[log].append(read(result, *arguments))
            return result

        monkeypatch.setattr(owner, name, wrapper)

    watch(Branching, "apply_in_groups", "sizes", lambda result, *_: len(result[0].keys))
    watch(Replay, "of_segments", "chains", lambda _, keys, chain, *more: [s for s, _ in chain])
    watch(Replay, "step", "steps", lambda _, self: self._x.dtype)
    return seen


def increment(control, wires):
    """Add the control to a register, with an AND ladder on the wires after it."""
    carries = [control, *range(wires[-1] + 1, wires[-1] + len(wires))]
    ops = [Gate("and", (carries[i], wires[i], carries[i + 1])) for i in range(len(wires) - 1)]
    for i in reversed(range(len(wires))):
        ops.append(Gate("cx", (carries[i], wires[i])))
        if i:
            ops.append(Gate("unand", (carries[i - 1], wires[i - 1], carries[i])))
    return tuple(ops)


def walk(coin, bits, steps):
    """A coin on wires 0 and 1, and a step along a cycle on the next `bits` under each."""
    ring = range(2, 2 + bits)
    step = gates(coin) + increment(0, ring) + tuple(g.inverse() for g in increment(1, ring)[::-1])
    return Block((Call(Block(step), steps),)), 2 * bits + 1


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize("measured", [False, True])
def test_lowered_toffolis_hardly_ever_branch(basis, measured, watched):
    ops = increment(0, range(1, 9)) + gates("ccx 0 1 2; ccz 3 4 5") + increment(0, range(1, 9))
    lowering = Lowering(basis, measured=measured)
    lowered = lowering.translated(lowering.optimised(Block(ops)))
    start = random_state(np.random.default_rng(0), 16, wires=range(9))
    assert run_sparse(lowered, 16, start).difference(run_sparse(Block(ops), 16, start)) < 1e-14
    # Merging T gates across a CX can leave the last ancilla of a ladder truly superposed.
    assert len(watched["sizes"]) <= 2 * (basis != "toffoli")


@pytest.mark.parametrize(
    "text",
    [
        "h 2; cx 1 2; tdg 2; cx 0 2; t 2; cx 1 2; tdg 2; cx 0 2; t 2; t 1; h 2; cx 0 1; t 0",
        "ry(Q) 2; cx 1 2; ry(Q) 2; cx 0 2; ry(-Q) 2; cx 1 2; ry(-Q) 2",
        # An X on a control, between two Toffolis whose ends have cancelled.
        "h 2; s 2; cx 0 2; tdg 2; cx 1 2; t 2; cx 0 2; x 1; cx 3 0; cx 0 2; tdg 2; cx 1 2; t 2;"
        "cx 0 2; h 2",
        # A control begins a Toffoli of its own before this one has ended.
        "h 2; t 2; cx 0 2; tdg 2; cx 1 2; h 1; t 2; cx 0 2; tdg 2; h 2; cx 3 1; h 1",
        # A phase of the second Toffoli has moved into the first, across a CX between the controls.
        "h 2; t 2; cx 0 2; sdg 2; cx 1 2; t 2; cx 0 2; cx 0 1; h 0; cx 3 0; h 0; cx 0 2; tdg 2;"
        "cx 1 2; t 2; cx 0 2; h 2",
    ],
)
def test_optimised_toffolis_are_classical(text, watched):
    block = Block(gates(text.replace("Q", str(np.pi / 4))))
    start = random_state(np.random.default_rng(0), 4)
    assert np.abs(dense(run_sparse(block, 4, start)) - expected(block, start)).max() < 1e-15
    assert not watched["sizes"]


def test_an_ancilla_left_in_a_frame_between_repeats_does_not_double_the_state(watched):
    def on_each(text):
        return gates(";".join(text.replace("A", str(ancilla)) for ancilla in range(3, 9)))

    middle = "cx 0 A; tdg A; cx 1 A; t A; cx 0 A"
    step = on_each(f"{middle}; tdg A; h A; cz A 2; h A; t A; {middle}") + gates("ry(0.4) 0; h 1")
    block = Block(
        (*gates("h 2"), *on_each("h A; t A"), Call(Block(step), 4), *on_each("tdg A; h A"))
    )
    state = run_sparse(block, 9)
    assert np.abs(dense(state) - expected(block, SparseState.zero(9))).max() < 1e-13
    assert max(watched["sizes"]) == 8


@pytest.mark.parametrize("cut", range(1, 9))
def test_a_loop_may_begin_inside_a_toffoli_or_an_uncomputation(cut, watched):
    toffoli = "h 3; t 3; cx 0 3; tdg 3; cx 1 3; t 3; cx 0 3; tdg 3; h 3; sdg 3"
    step = gates(f"{toffoli}; cz 3 2; h 3; measure 3; cz 0 1 if 3; x 3 if 3; ry(1) 0; h 1")
    start = random_state(np.random.default_rng(cut), 4, wires=range(3))
    wanted = expected(Block(gates("ccz 0 1 2; ry(1) 0; h 1") * 21), start)
    for at in (cut, 10 + cut % 5):
        watched["steps"].clear()
        block = Block((*step[:at], Call(Block(step[at:] + step[:at]), 20), *step[at:]))
        assert np.abs(dense(run_sparse(block, 4, start)) - wanted).max() < 1e-13
        assert len(watched["steps"]) >= 18


@pytest.mark.parametrize(
    ("coin", "dtype"),
    [
        ("h 0; h 1; gphase(0.3)", float),
        ("u(1,2,3) 0; cx 0 1; h 1", complex),
        ("h 0; cp(1) 0 5", complex),
    ],
)
@pytest.mark.parametrize("lanes", [1, 3])
def test_replay_in_streams_agrees_with_the_gates(coin, dtype, lanes, watched, monkeypatch):
    monkeypatch.setattr(replay, "_ROWS_PER_THREAD", 1)
    monkeypatch.setattr(replay, "thread_count", lambda: lanes)
    block, width = walk(coin, 11, 12)
    start = random_state(np.random.default_rng(0), width, wires=range(13))
    start = SparseState(start.keys, 1j * start.amplitudes.real, width)
    state = run_sparse(block, width, start)
    assert state.difference(run_sparse(block, width, start, replay="never")) < 1e-14
    assert [len(chain) for chain in watched["chains"]] == [1]
    assert watched["steps"][-11:] == [dtype] * 11


def test_a_spreading_state_is_traced_as_far_as_it_can_reach(watched, monkeypatch):
    monkeypatch.setattr(tracing, "_FEWEST_ROWS_ALLOWED", 100)
    block, width = walk("h 0; h 1", 40, 150)
    state = run_sparse(block, width)
    assert len(watched["chains"]) > 1
    assert len(watched["steps"]) > 130
    assert state.difference(run_sparse(block, width, replay="never")) < 1e-13


def test_an_inner_loop_is_traced_once_and_a_short_one_never(watched):
    inner = Block((Call(Block(gates("h 0; cx 0 1; ry(0.1) 1; cz 0 1")), 1500), *gates("t 1")))
    block = Block((*gates("h 0; h 1"), Call(inner, 5)))
    state = run_sparse(block, 2)
    assert len(watched["chains"]) == 1
    assert state.difference(run_sparse(block, 2, replay="never")) < 1e-11
    run_sparse(*walk("h 0", 4, 5))
    assert len(watched["chains"]) == 1


def test_tables_that_disagree_with_the_gates_are_not_used(watched, monkeypatch):
    original = replay.tables_of
    monkeypatch.setattr(replay, "tables_of", lambda *given: (original(*given)[0], 1j))
    block = Block((Call(random_block(np.random.default_rng(0), 3, 20), 30),))
    start = SparseState.zero(3)
    assert np.abs(dense(run_sparse(block, 3)) - expected(block, start)).max() < 1e-13
    assert watched["chains"]


@pytest.mark.parametrize("size", [7, 33, 500])
def test_a_reflection_is_recognised_through_a_permutation_and_phases(size):
    rng = np.random.default_rng(size)
    u = (1 + rng.random(size) / 4) * np.exp(7j * rng.random(size))
    reflection = np.eye(size) - (1 - np.exp(2j)) * np.outer(u, u.conj()) / np.vdot(u, u)
    matrix = reflection[:, rng.permutation(size)] * np.exp(7j * rng.random(size))
    form = as_rank_one(matrix.dot, size, size)
    rebuilt = np.outer(form.column, form.row)
    rebuilt[np.arange(size), form.source] += form.diagonal
    assert np.abs(rebuilt - matrix).max() < 1e-13
    twice = matrix @ (np.eye(size) - 2 / size)
    assert as_rank_one(twice.dot, size, size) is None


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    "problem",
    [
        qw.Grover(qw.Oracle.marked(1024, [3, 500, 77]), iterations=14),
        qw.SpatialSearch(qw.CoinedWalk(qw.Hypercube(8)), [5], steps=14),
    ],
    ids=["grover", "hypercube"],
)
def test_compiled_reflections_replay_in_one_pass_of_rank_one(problem, basis, watched):
    program = qw.compile(problem, basis=basis)
    state = run_sparse(program.lowered, program.width)
    (segment,) = watched["chains"][-1]
    assert segment.families
    assert all(isinstance(family.matrix, RankOne) for family in segment.families)
    assert len(watched["steps"]) >= 12
    assert state.difference(run_sparse(program.lowered, program.width, replay="never")) < 1e-12


def test_branchings_that_undo_one_another_leave_one_narrow_pass(watched):
    # Each CX is H, a phase and H, with the phase on a copy of the wire so that it must branch.
    flips = "".join(
        f"h {w}; cx {w} 10; cz 10 {(w + 1) % 9}; cx {w} 10; h {w};" for w in range(1, 9)
    )
    block = Block((Call(Block(gates(f"ry(1) 0; {flips}")), 12),))
    start = random_state(np.random.default_rng(0), 11, wires=range(9))
    state = run_sparse(block, 11, start)
    assert np.abs(dense(state) - expected(block, start)).max() < 1e-14
    assert [len(chain) for chain in watched["chains"]] == [1]


@pytest.mark.parametrize("basis", BASES[1:])
def test_random_optimised_loops_agree_with_qiskit(basis):
    rng, names = np.random.default_rng(0), ["ccx", "rccx", "rccx", "ccz", "cx", "cx", "x", "t", "h"]
    for _ in range(12):
        head, body = (random_block(rng, 5, 12, names) for _ in range(2))
        lowering = Lowering(basis)
        block = lowering.translated(lowering.optimised(Block((*head.ops, Call(body, 5)))))
        start = random_state(rng, 5, 6)
        state = run_sparse(block, 5, start, replay="always")
        assert np.abs(dense(state) - expected(block, start)).max() < 1e-13


def test_shuffled_runs_are_gathered_through_a_shared_index(monkeypatch):
    tables = []
    monkeypatch.setattr(
        replay, "run_table", lambda *args: (tables.append(args[2:]), streams.run_table(*args))
    )
    search = qw.SpatialSearch(qw.CoinedWalk(qw.Hypercube(14)), 5, steps=40)
    assert qw.compile(search).verify(engine="sparse").passed
    instructions, *_, index = tables[-1]
    gathered = instructions[instructions[:, 0] == streams.GATHER, 2].sum()
    assert len(tables) >= 39 and gathered > 2 * len(index) > 0


@pytest.mark.parametrize("middle", ["", "x 1 if 0; "])
def test_a_long_word_meets_a_controlled_frame_as_one_matrix(middle, monkeypatch):
    absorbed, absorb = [], fusion._absorb
    monkeypatch.setattr(fusion, "_absorb", lambda *given: absorbed.append(given) or absorb(*given))
    word = "h 1; t 1; h 1; s 1; tdg 1; " * 20
    block = Block(gates(f"ry(0.4) 1; cx 0 1; {word}{middle}{word}cx 0 1"))
    plain = Block(tuple(gate for gate in block.ops if gate.bit is None))
    start = random_state(np.random.default_rng(3), 2)
    assert np.abs(dense(run_sparse(block, 2, start)) - expected(plain, start)).max() < 1e-13
    assert len(absorbed) < 10


@pytest.mark.parametrize("width", [12, 13])
def test_rows_in_full_groups_branch_in_place(width, monkeypatch):
    rng, passes = np.random.default_rng(width), calls(monkeypatch, Branching, "_in_place")
    between = "ccx 2 3 0; cz 1 7; t 0; cx 0 1; cx 4 5;"
    turns = ["h 0; h 1;", "u(1,2,3) 0; ry(0.4) 1; cx 6 1; ry(0.9) 1;", "h 0; ry(1) 1;"]
    block = Block(gates("ccx 0 1 9; ccx 0 1 9;".join(turn + between for turn in turns)))
    start = random_state(rng, width)
    assert np.abs(dense(run_sparse(block, width, start)) - expected(block, start)).max() < 1e-15
    assert passes


def test_rows_that_cancel_in_place_are_dropped(monkeypatch):
    passes = calls(monkeypatch, Branching, "_in_place")
    start = random_state(np.random.default_rng(0), 14, wires=range(1, 13))
    block = Block(gates("h 0; cx 0 13; cz 13 5; cx 0 13; h 0"))
    state = run_sparse(block, 14, start)
    assert passes and len(state) == len(start) and state.dropped < 1e-15
    assert np.abs(dense(state) - expected(block, start)).max() < 1e-15


@pytest.mark.parametrize("words", [1, 3])
@pytest.mark.parametrize("count", [1, 2, 1000])
def test_keys_sort_as_numbers_with_some_wires_least(words, count):
    rng = np.random.default_rng(count)
    keys, least = (rng.integers(2**64, size=(n, words), dtype=np.uint64) for n in (count, 1))
    keys[:, -1] &= np.uint64(0xF0000000000000F1)
    assert np.array_equal(sort_keys(keys), np.lexsort(keys.T))
    wanted = np.lexsort(np.hstack([keys & least, keys & ~least]).T)
    assert np.array_equal(sort_keys(keys, least[0]), wanted)


@pytest.mark.parametrize(
    ("side", "coin"), [(32, "grover"), (32, "fourier"), (33, "fourier"), (50, "grover")]
)
def test_a_four_by_four_coin_is_replayed_in_one_loop(side, coin, monkeypatch):
    monkeypatch.setattr(tables, "_SHORTEST_RUN", 2)
    runs = calls(monkeypatch, replay, "run_table")
    walk = qw.CoinedWalk(qw.Torus(side, side), coin=coin)
    assert qw.compile(qw.SpatialSearch(walk, [(3, 5)], steps=15)).verify(engine="sparse").passed
    kinds = {kind for _, _, instructions, *_ in runs for kind in instructions[:, 0].tolist()}
    assert kinds & {*tables._SQUARES.values()}


@pytest.mark.parametrize("names", [UNITARY, ["h", "ry", "cx", "ccx", "z", "x"]])
@pytest.mark.parametrize("rows", [None, 6000])
def test_spectator_wires_share_one_run(names, rows, monkeypatch):
    rng, passes = np.random.default_rng(3), calls(monkeypatch, Branching, "apply")
    touched = Call(random_block(rng, 6, 150, names), 1, (12, 0, 3, 4, 9, 7))
    start = random_state(rng, 13, rows)
    state = run_sparse(Block((touched,)), 13, start)
    assert not passes and state.dropped < 1e-14
    assert np.abs(dense(state) - expected(Block((touched,)), start)).max() < 1e-14


def test_a_wrong_uncomputation_is_seen_in_one_column_of_spectators():
    turns = "ry(0.3) 0; cx 0 1; ry(0.5) 1; cx 1 0;" * 6
    block = Block(gates(turns + "ccx 0 1 2; h 2; measure 2; cz 0 1 if 2; x 2 if 2"))
    clean = random_state(np.random.default_rng(0), 14, wires=[0, 1, *range(3, 14)])
    keys = clean.keys.copy()
    keys[5] |= np.uint64(4)
    assert run_sparse(block, 14, clean).branches == 1
    assert run_sparse(block, 14, SparseState(keys, clean.amplitudes, 14)).branches == 2
