"""The sparse engine, gate by gate."""

import cmath
from collections.abc import Callable

import numpy as np

from qwcircuits import limits
from qwcircuits.blocks import Block, Call, Gate, Wires
from qwcircuits.emulation.matrices import Matrix, X, controlled_matrices
from qwcircuits.emulation.state import SparseState, rank_columns, starting_state, words_for


def run_sparse(
    block: Block,
    width: int,
    start: SparseState | None = None,
    *,
    tolerance: float = 1e-14,
    replay: str = "auto",
    observe: tuple[Block, Callable[[SparseState], object]] | None = None,
    progress: bool = False,
) -> SparseState:
    """The state that `block` makes from `start`."""
    start = starting_state(start, width, block.qubits)
    width = max(width, start.width)
    keys = np.zeros((words_for(width), len(start)), np.uint64)
    keys[: start.keys.shape[1]] = start.keys.T
    branches = [(keys, start.amplitudes.copy(), frozenset[int]())]
    dropped = start.dropped

    def ones(keys: np.ndarray, wires: Wires) -> np.ndarray:
        mask = np.ones(keys.shape[1], np.uint64)
        for wire in wires:
            mask &= keys[wire // 64] >> (wire % 64)
        return mask

    def apply(
        keys: np.ndarray, values: np.ndarray, controls: Wires, target: int, matrix: Matrix
    ) -> tuple[np.ndarray, np.ndarray]:
        nonlocal dropped
        on, (word, shift) = ones(keys, controls), divmod(target, 64)
        if matrix == X:
            keys[word] ^= on << shift
            return keys, values
        bit = ones(keys, (target,))
        stay = np.where(on, np.where(bit, matrix[3], matrix[0]), 1) * values
        if matrix[1] == 0:
            return keys, stay
        limits.MEMORY.check(8 * (keys.nbytes + values.nbytes), "The sparse state")
        flipped = keys.copy()
        flipped[word] ^= np.uint64(1 << shift)
        keys = np.hstack([keys, flipped])
        first, rank = rank_columns(keys)
        total = np.zeros(len(first), complex)
        move = on * np.where(bit, matrix[1], matrix[2]) * values
        np.add.at(total, rank, np.concatenate([stay, move]))
        kept = np.abs(total) > tolerance
        dropped += float(np.linalg.norm(total[~kept]))
        return keys[:, first[kept]], total[kept]

    def state() -> SparseState:
        labels = np.repeat(np.arange(len(branches)), [len(b[1]) for b in branches])
        keys, values = (np.hstack([b[part] for b in branches]) for part in (0, 1))
        mixed = labels if len(branches) > 1 else None
        return SparseState(keys.T, values, width, dropped, len(branches), branch_of=mixed)

    def merge(dead: set[int | None]) -> None:
        merged: list[tuple[np.ndarray, np.ndarray, frozenset[int]]] = []
        for keys, values, bits in branches:
            bits -= dead
            unit = SparseState(keys.T, values / np.linalg.norm(values), width)
            for other_keys, other, other_bits in merged:
                norm = np.linalg.norm(other)
                twin = SparseState(other_keys.T, other / norm, width)
                if bits == other_bits and unit.difference(twin) < 1e-13:
                    other *= np.hypot(norm, np.linalg.norm(values)) / norm
                    break
            else:
                merged.append((keys, values, bits))
        branches[:] = merged

    def run_gate(gate: Gate) -> None:
        after = []
        for keys, values, bits in branches:
            if gate.name in ("measure", "reset") and (
                gate.name == "measure" or gate.bit in {None, *bits}
            ):
                outcome = ones(keys, gate.qubits)
                for value in np.unique(outcome):
                    part = keys[:, outcome == value], values[outcome == value]
                    if gate.name == "reset":
                        after.append(
                            (*(apply(*part, (), gate.qubits[0], X) if value else part), bits)
                        )
                    else:
                        assert gate.bit is not None
                        after.append((*part, bits | {gate.bit} if value else bits - {gate.bit}))
                continue
            if gate.bit is None or gate.bit in bits:
                if gate.name == "gphase":
                    values = values * cmath.exp(1j * gate.params[0])
                else:
                    for part_of_gate in controlled_matrices(gate):
                        keys, values = apply(keys, values, *part_of_gate)
            after.append((keys, values, bits))
        branches[:] = after

    def written_out(block: Block, wires: Wires) -> list[Gate | None]:
        ops: list[Gate | None] = []
        for op in block.ops:
            op = op.on(wires)
            if isinstance(op, Call):
                ops += written_out(op.block, op.wires or ()) * op.times
            else:
                ops.append(op)
        return [*ops, None] if observe and observe[0] is block else ops

    ops = written_out(block, tuple(range(width)))
    live: set[int] = set()
    last_use = set()
    for index in reversed(range(len(ops))):
        gate = ops[index]
        if gate and gate.bit is not None:
            if gate.bit not in live:
                last_use.add(index)
            (live.discard if gate.name == "measure" else live.add)(gate.bit)
    for index, gate in enumerate(ops):
        if gate:
            run_gate(gate)
            if index in last_use or gate.name == "reset":
                merge({gate.bit} if index in last_use else set())
        elif observe:
            observe[1](state())
    return state()
