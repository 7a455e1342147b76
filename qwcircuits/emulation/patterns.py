"""An array of gates as the engine's classical operations, worked out once for each pattern.

A pattern is multiplied out, and counts if it takes basis states to basis states, however its
Toffolis are written. Measurements are deferred: from a wire's measurement until its return to 0,
the wire itself controls the corrections, and is seen through an H. It must then be found at 0.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qwcircuits.blocks import Gate, Wires
from qwcircuits.blocks.arrays import UNUSED, GateArray, Pattern
from qwcircuits.emulation.matrices import H, Matrix, X, controlled_matrices, target_matrix
from qwcircuits.emulation.tolerances import ROUNDING

LAST = 2
"""The only place in a pattern that may be flipped or measured."""


class Action(NamedTuple):
    """What a pattern does to its last wire for each value of the other two, as 2×2 matrices.

    `needs_open` and `leaves_open` say whether that wire is between its measurement and its return
    to 0, before the pattern and after it. With `checks` it returns here.
    """

    table: tuple[Matrix, ...]
    needs_open: bool
    leaves_open: bool
    checks: bool


class Placed(NamedTuple):
    """An array whose wire i is `wires[i]`. It stands among a stretch's gates as one of them."""

    name: str
    qubits: Wires
    params: tuple[float, ...]
    bit: None
    array: GateArray
    wires: Wires
    actions: list[Action]

    @property
    def measured(self) -> list[int]:
        returns = np.array([action.checks for action in self.actions])
        if not returns.any():
            return []
        own = np.unique(self.array.wires[returns[self.array.kinds], LAST])
        return sorted(self.wires[wire] for wire in own.tolist())


def placed(array: GateArray, wires: Wires | None) -> Placed | None:
    """The array on these wires, or None if its gates must be taken one by one."""
    actions = [action for pattern in array.patterns if (action := _action(pattern))]
    if len(actions) < len(array.patterns) or not _are_nested(array, actions):
        return None
    if wires is None:
        wires = tuple(range(max(array.qubits, default=0) + 1))
    return Placed("array", tuple([wires[q] for q in array.qubits]), (), None, array, wires, actions)


def is_x(gate: Gate) -> bool:
    if len(gate.qubits) != 1:
        return False
    matrix = target_matrix(gate.name, gate.params)
    return all(abs(ours - x) < ROUNDING for ours, x in zip(matrix, X, strict=True))


@lru_cache(maxsize=256)
def _action(pattern: Pattern) -> Action | None:
    first = next((gate for gate in pattern if gate.bit is not None), None)
    is_open = needs_open = first is not None and first.name != "measure"
    matrix, checks = _on((), LAST, H) if is_open else np.eye(8, dtype=complex), False
    for gate in pattern:
        touches = LAST in gate.qubits
        if gate.name == "reset" or gate.bit not in (None, LAST) or (checks and gate.qubits):
            return None
        if gate.name == "measure":
            if is_open or not touches:
                return None
            is_open = True
        elif is_open and touches:
            if gate.bit is None or not is_x(gate):
                return None
            matrix, is_open, checks = _on((), LAST, H) @ matrix, False, True
        elif gate.name == "gphase":
            if gate.bit is not None:
                return None
            matrix = matrix * np.exp(1j * gate.params[0])
        else:
            for controls, target, each in controlled_matrices(gate):
                matrix = _on(controls + (LAST,) * (gate.bit is not None), target, each) @ matrix
    if is_open:
        matrix = _on((), LAST, H) @ matrix
    blocks = [matrix[value::4, value::4].ravel() for value in range(4)]
    if any(abs(abs(block[:2]).max() - 1) > ROUNDING for block in blocks):
        return None
    if np.count_nonzero(abs(matrix) > ROUNDING) > len(matrix):
        return None
    return Action(tuple(tuple(block.tolist()) for block in blocks), needs_open, is_open, checks)


def _on(controls: Wires, target: int, matrix: Matrix) -> np.ndarray:
    """A controlled gate as a matrix on the three places."""
    whole, mask = np.eye(8, dtype=complex), sum(1 << place for place in controls)
    for value in range(8):
        if value & mask == mask and not value >> target & 1:
            pair = [value, value | 1 << target]
            whole[np.ix_(pair, pair)] = np.reshape(matrix, (2, 2))
    return whole


def _are_nested(array: GateArray, actions: list[Action]) -> bool:
    """Whether each wire that one row measures is touched by its corrections alone, and returns."""
    if not any(action.needs_open or action.leaves_open for action in actions):
        return True
    needs, leaves = np.array([action[1:3] for action in actions]).T[:, array.kinds]
    opening, closing = np.flatnonzero(leaves & ~needs), np.flatnonzero(needs & ~leaves)
    opened, closed = array.wires[opening, LAST], array.wires[closing, LAST]
    if len(set(opened.tolist())) < len(opened) or sorted(opened) != sorted(closed):
        return False
    opens_at, closes_at = np.full((2, max(array.qubits, default=0) + 2), UNUSED, np.int32)
    opens_at[opened], closes_at[closed] = opening, closing
    for place, wires in enumerate(array.wires.T):
        rows = np.flatnonzero((opens_at != UNUSED)[wires])
        inside = rows[(opens_at[wires[rows]] < rows) & (rows <= closes_at[wires[rows]])]
        if not np.array_equal(inside, np.flatnonzero(needs) if place == LAST else []):
            return False
    return True
