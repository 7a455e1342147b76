"""Packing classical operations and multiplexers into as few passes over the state as may be."""

from collections.abc import Sequence

import numpy as np

from qwcircuits.emulation.branching import MOST_TARGETS, Branching, Multiplexer
from qwcircuits.emulation.cascade import Cascade
from qwcircuits.emulation.gate_arrays import CHECK, NOT, ClassicalRun
from qwcircuits.emulation.matrices import balanced
from qwcircuits.emulation.parities import ADD_PARITY, FIND_PARITIES, Parities, with_parities
from qwcircuits.emulation.patterns import LAST, Placed
from qwcircuits.emulation.permutation import (
    ASSIGN,
    FLIP,
    FORBID,
    FULL_TURN,
    ONE,
    PARITIES,
    PARITY,
    SCRATCH,
    TURN,
    Permutation,
    phase_factor,
)

Stage = Permutation | Branching | Cascade
Terms = Sequence[tuple[Sequence[int], int | None]]
"""Where the wires at these places are all 1: turn by the angle, or with None flip the last."""


class Passes:
    """Collects passes, and moves each multiplexer back into the last branching pass if it can."""

    def __init__(self) -> None:
        self._done: list[Stage] = []
        self._multiplexers: list[Multiplexer] = []
        self._targets: set[int] = set()
        self._phase = 0
        self._stretch = 0.0
        self._start_permutation()

    def _start_permutation(self) -> None:
        self._arrays: list[np.ndarray] = []
        self._operations: list[int] = []  # those after the arrays
        self._parities: Parities | None = None
        self._angles: dict[int, int] = {}
        self._read: set[int] = set()
        self._written: set[int] = set()
        self._negated: set[int] = set()

    def flip(self, controls: Sequence[int], target: int) -> None:
        if controls:
            self._written.add(target)
        else:
            self._negated ^= {target}
        self._emit(FLIP, target, controls)

    def turn(self, controls: Sequence[int], angle: int) -> None:
        if controls:
            self._emit(TURN, self._angles.setdefault(angle, len(self._angles)), controls)
        else:
            self._phase += angle

    def forbid(self, wire: int) -> None:
        self._emit(FORBID, SCRATCH, (wire,))

    def run(self, run: ClassicalRun) -> None:
        """Many gates at once."""
        kinds, wires = run
        is_flip, is_check = kinds == NOT, kinds == CHECK
        is_turn = ~(is_flip | is_check)
        places = np.zeros(CHECK + 1, np.int32)
        for kind in np.flatnonzero(np.bincount(kinds[is_turn])).tolist():
            places[kind] = self._angles.setdefault(kind * FULL_TURN // 8, len(self._angles))
        table = np.empty((len(kinds), 4), np.int32)
        table[:, 0] = np.where(is_flip, FLIP, np.where(is_check, FORBID, TURN))
        table[:, 1] = np.where(is_flip, wires[:, 2], np.where(is_check, SCRATCH, places[kinds]))
        table[:, 2] = wires[:, 1]
        table[:, 3] = np.where(is_flip, wires[:, 0], wires[:, 2])
        if len(wide := np.flatnonzero(~is_flip & (wires[:, 0] != ONE))):
            ands = np.full((len(wide), 4), (ASSIGN, SCRATCH, 0, 0))
            ands[:, 2:], table[wide, 2] = wires[wide, :2], SCRATCH
            table = np.insert(table, wide, ands, axis=0)
        self._arrays += [np.array(self._operations, np.int32), table.ravel()]
        self._operations = []

        def counts(wires: np.ndarray) -> np.ndarray:
            return np.bincount(wires[wires >= 0])

        is_plain = wires[:, 1] == ONE
        self._read.update(np.flatnonzero(counts(table[:, 2:])).tolist())
        self._written.update(np.flatnonzero(counts(wires[is_flip & ~is_plain, 2])).tolist())
        self._negated ^= set(np.flatnonzero(counts(wires[is_flip & is_plain, 2]) % 2).tolist())

    def array(self, placed: Placed, patterns: Sequence[tuple[Terms, bool]]) -> None:
        """All its rows at once, from each pattern's terms and whether it ends in a check."""
        kinds, wires = placed.array.kinds, placed.array.wires
        final = np.array([*placed.wires, ONE], np.int32)
        controls = np.array([_controls_of_flip(*pattern) for pattern in patterns], np.int8)
        if condensed := with_parities(kinds, wires, controls, len(placed.wires)):
            self._close()  # so that the parities depend on few wires at the start of the pass
            kinds, wires, parities = condensed
            self._parities = parities._replace(wires=final[parities.wires])
        templates = {FIND_PARITIES: [PARITIES, SCRATCH, ONE, ONE], ADD_PARITY: [PARITY, LAST, 1, 0]}
        waiting = self._operations
        for kind, (terms, checks) in enumerate(patterns):
            self._operations = []  # `_write` fills it with operations on the places 0, 1 and 2
            for places, angle in terms:
                if angle is None:
                    self._write(FLIP, LAST, places)
                elif places:
                    self._write(TURN, self._angles.setdefault(angle, len(self._angles)), places)
                else:
                    self._phase += angle * placed.array.occurrences[kind]
            if checks:
                self._write(FORBID, SCRATCH, (LAST,))
            templates[kind] = self._operations
        moved = final.take(wires, mode="wrap")  # A parity's number is no wire, and stays.
        moved[kinds == ADD_PARITY, 0] = wires[kinds == ADD_PARITY, 0]
        self._arrays += [np.array(waiting, np.int32), _filled_in(templates, kinds, moved).ravel()]
        self._operations = []
        self._read.update(placed.qubits)
        self._written.update(placed.qubits)

    def cascade(self, cascade: Cascade) -> None:
        self._close()
        self._done.append(cascade)

    def _emit(self, kind: int, target: int, controls: Sequence[int]) -> None:
        self._read.update(controls)
        self._write(kind, target, controls)

    def _write(self, kind: int, target: int, controls: Sequence[int]) -> None:
        while len(controls) > 2:
            self._operations += (ASSIGN, SCRATCH, controls[0], controls[1])
            controls = (SCRATCH, *controls[2:])
        self._operations += (kind, target, *controls, ONE, ONE)[:4]

    def branch(self, gate: Multiplexer) -> None:
        if (
            not self._multiplexers
            or gate.target in self._read
            or not self._written.isdisjoint((gate.target, *gate.controls))
            or len(self._targets | {gate.target}) > MOST_TARGETS
        ):
            self._close()
        if not gate.controls:
            matrix, self._stretch = balanced(gate.table[0], self._stretch)
            gate = gate._replace(table=(matrix,))
        self._multiplexers.append(gate.between_flips(self._negated))
        self._targets.add(gate.target)

    def _close(self) -> None:
        if self._multiplexers:
            self._done.append(Branching(self._multiplexers))
        if self._operations or self._arrays:
            operations = np.concatenate([*self._arrays, np.array(self._operations, np.int32)])
            self._done.append(Permutation(operations, list(self._angles), self._parities))
        self._multiplexers, self._targets = [], set()
        self._start_permutation()

    def take(self) -> tuple[list[Stage], complex]:
        """The stages since the last call, and their global phase."""
        self._close()
        taken = self._done, phase_factor(self._phase)
        self._done, self._phase = [], 0
        return taken


def _controls_of_flip(terms: Terms, checks: bool) -> int:
    """How many of the first places control a pattern that only flips the last, or else −1."""
    flips = [[((), None)], [((0,), None)], [((0, 1), None)]]
    return flips.index(list(terms)) if list(terms) in flips and not checks else -1


def _filled_in(templates: dict[int, list[int]], kinds: np.ndarray, wires: np.ndarray) -> np.ndarray:
    """The operations for all rows, from those of each kind on its places."""
    rows_of = {kind: np.flatnonzero(kinds == kind) for kind in templates}
    lengths = np.zeros(len(kinds), np.int64)
    for kind, template in templates.items():
        lengths[rows_of[kind]] = len(template) // 4
    starts, table = np.cumsum(lengths) - lengths, np.empty((lengths.sum(), 4), np.int32)
    for kind, template in templates.items():
        rows = rows_of[kind]
        for offset, operation in enumerate(np.reshape(template, (-1, 4)).tolist()):
            table[starts[rows] + offset] = operation
            for column in range(2 if operation[0] == TURN else 1, 4):
                if operation[column] >= 0:
                    table[starts[rows] + offset, column] = wires[rows, operation[column]]
    return table
