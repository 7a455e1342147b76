"""Gates to stages: as many as possible classical, and the others in few branching passes.

A gate that makes a superposition is not applied when it is met. It waits on its wire as a
*frame* F, which later gates on that wire multiply. A controlled gate G that is classical when seen
through the frame (F†GF is a permutation with phases) is applied in that form, and the frame goes on
waiting. In this way `h t cx tdg cx t cx tdg h` and its relatives leave a Toffoli with phases and an
empty frame, however their one-qubit gates were merged. A frame is applied for real only when its
wire is needed as a control, or one of its own controls is about to change.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

from qwcircuits.blocks import Gate, Wires
from qwcircuits.emulation.branching import Multiplexer
from qwcircuits.emulation.matrices import (
    IDENTITY,
    ROUNDING,
    H,
    Matrix,
    Table,
    adjoint,
    controlled_matrices,
    is_classical,
    product,
)
from qwcircuits.emulation.passes import Passes
from qwcircuits.emulation.permutation import FULL_TURN

Frames = tuple[Multiplexer, ...]
"""Frames that wait across the end of a stretch of gates. Each has one control at most."""

_MOST_CONTROLS = 4
_FLIPS = frozenset(["x", "cx", "ccx", "and", "unand"])
# Angles this close to a short binary fraction of a turn are that fraction, which needs few planes.
_SHORT_FRACTION = 1 << 24


class Fuser:
    """Takes gates and fills `passes`. No wire that has a frame is a control of another's."""

    def __init__(self, frames: Frames = ()) -> None:
        self.passes = Passes()
        self._waiting: dict[int, tuple[Wires, Table]] = {}
        self._controlled_by: defaultdict[int, set[int]] = defaultdict(set)
        for controls, target, table in frames:
            self._wait(controls, target, table)

    @property
    def frames(self) -> Frames:
        """The frames that could go on waiting."""
        waiting = sorted(self._waiting.items())
        return tuple(Multiplexer(c, wire, table) for wire, (c, table) in waiting if len(c) < 2)

    def extend(self, gates: Iterable[Gate]) -> None:
        """Measurements have been deferred, so a gate's `bit` is a wire that controls it.

        A `reset` takes its wire from |+⟩ to |0⟩, and its pass raises ErasureFailed on other states.
        """
        waiting = self._waiting
        for gate in gates:
            name, qubits = gate.name, gate.qubits
            condition = () if gate.bit is None else (gate.bit,)
            if (
                name in _FLIPS
                and not condition
                and waiting.keys().isdisjoint(qubits)
                and not self._controlled_by[qubits[-1]]
            ):
                self.passes.flip(qubits[:-1], qubits[-1])
            elif name == "reset":
                self._add((), qubits[0], H)
                self.release(qubits)
                self.passes.forbid(qubits[0])
            elif name == "gphase":
                factor = cmath.exp(1j * gate.params[0])
                if condition:
                    self._add((), condition[0], (1, 0, 0, factor))
                else:
                    self.passes.turn((), _fixed_point(cmath.phase(factor)))
            else:
                for controls, target, matrix in controlled_matrices(gate):
                    self._add(condition + controls, target, matrix)

    def release(self, wires: Iterable[int]) -> None:
        """Apply the frames that are on these wires or controlled by them."""
        for wire in wires:
            for target in sorted({wire, *self._controlled_by[wire]} & self._waiting.keys()):
                self._apply(target)

    def finish(self, leaving: Frames = ()) -> None:
        """Apply what waits, so that exactly the frames `leaving` remain to be applied."""
        for controls, target, table in leaving:
            self._add((), target, adjoint(table[0]))
            if controls:
                self._add(controls, target, product(adjoint(table[1]), table[0]))
        for wire in sorted(self._waiting):
            self._apply(wire)

    def _add(self, controls: Wires, target: int, matrix: Matrix) -> None:
        for wire in controls:
            if wire in self._waiting:
                if self._add_as_phase(controls, target, matrix, wire):
                    return
                self._apply(wire)
        if self._controlled_by[target] and abs(matrix[1]) >= ROUNDING:
            self.release([target])

        wires, table = self._take(target)
        mask = 0
        if controls:
            if len({*wires, *controls}) > _MOST_CONTROLS:
                self.passes.branch(Multiplexer(wires, target, table))
                wires, table = (), (IDENTITY,)
            wires += tuple([wire for wire in controls if wire not in wires])
            mask = sum([1 << wires.index(wire) for wire in controls])
        elif len(table) == 1 and not is_classical(alone := product(matrix, table[0])):
            self._waiting[target] = (), (alone,)
            return
        terms, kept, table = _absorb(table, len(wires), mask, matrix)
        self._emit(terms, (*wires, target))
        if table:
            self._wait(tuple([wires[place] for place in kept]), target, table)

    def _add_as_phase(self, controls: Wires, target: int, matrix: Matrix, framed: int) -> bool:
        """A controlled phase is symmetric, so the control that has a frame can be its target."""
        others = tuple([wire for wire in controls if wire != framed])
        if target not in self._waiting:
            if matrix[:3] == (1, 0, 0):
                self._add((*others, target), framed, matrix)
            return matrix[:3] == (1, 0, 0)
        # The gate may still be a phase when it is seen through its target's frame.
        (_, (frame, *more)), (wires, table) = self._waiting[target], self._waiting[framed]
        if more or wires or not self._waiting.keys().isdisjoint(others):
            return False
        low, stray, _, high = product(adjoint(frame), product(matrix, frame))
        if abs(stray) >= ROUNDING or abs(low - 1) >= ROUNDING:
            return False
        count = len(controls)
        terms, kept, _ = _absorb(table, count, (1 << count) - 1, (1, 0, 0, high))
        if not kept:
            self._emit(terms, (*others, target, framed))
        return not kept

    def _emit(self, terms: Iterable["_Term"], wires: Wires) -> None:
        for places, angle in terms:
            if angle is None:
                self.passes.flip([wires[place] for place in places], wires[-1])
            else:
                self.passes.turn([wires[place] for place in places], angle)

    def _wait(self, controls: Wires, target: int, table: Table) -> None:
        self._waiting[target] = controls, table
        for wire in controls:
            self._controlled_by[wire].add(target)

    def _take(self, target: int) -> tuple[Wires, Table]:
        wires, table = self._waiting.pop(target, ((), (IDENTITY,)))
        for wire in wires:
            self._controlled_by[wire].remove(target)
        return wires, table

    def _apply(self, target: int) -> None:
        wires, table = self._take(target)
        self.passes.branch(Multiplexer(wires, target, table))


def opens_a_window(frame: Multiplexer, gates: Iterable[Gate]) -> bool:
    """Whether `gates`, which are all on the frame's wire, go on with a Toffoli that it began."""
    fuser = Fuser((frame,))
    under_controls = bool(frame.controls)
    for gate in gates:
        if gate.name in ("measure", "reset") or gate.qubits[-1] != frame.target:
            return False
        under_controls |= len(gate.qubits) > 1
        fuser.extend([gate._replace(bit=None)])
        if not fuser._waiting:
            return under_controls
    return False


_Term = tuple[Wires, int | None]
"""Where the wires at these places are all 1: turn by the angle, or with None flip the target."""


@lru_cache(maxsize=1 << 14)
def _absorb(
    table: Table, controls: int, mask: int, matrix: Matrix
) -> tuple[tuple[_Term, ...], Wires, Table]:
    """Multiply a frame by `matrix` where the controls in `mask` are 1, and factor the result.

    Returns a classical part, which acts first, the places of the controls that the rest still
    depends on, and the rest, which is empty if nothing is left.
    """
    values = range(1 << controls)
    whole = [table[value % len(table)] for value in values]
    whole = [product(matrix, m) if value & mask == mask else m for value, m in enumerate(whole)]
    if all(map(is_classical, whole)):
        return _terms(whole), (), ()
    kept = len(whole) - 1
    for place in reversed(range(controls)):
        fewer = kept & ~(1 << place)
        if all(is_classical(product(adjoint(whole[v & fewer]), whole[v])) for v in values):
            kept = fewer
    return (
        _terms([product(adjoint(whole[v & kept]), whole[v]) for v in values]),
        tuple([place for place in range(controls) if kept >> place & 1]),
        tuple([whole[value] for value in values if value & kept == value]),
    )


def _terms(table: Sequence[Matrix]) -> tuple[_Term, ...]:
    """A table of classical matrices as turns and then flips. The target has the last place."""
    flips = [int(abs(m[0]) < ROUNDING) for m in table]
    angles = [
        cmath.phase(matrix[2 * (bit ^ flip) + bit])
        for bit in (0, 1)
        for matrix, flip in zip(table, flips, strict=True)
    ]
    turns = [(places, _fixed_point(angle)) for places, angle in _polynomial(angles)]
    return (
        *[(places, angle) for places, angle in turns if angle],
        *[(places, None) for places, count in _polynomial(flips) if count % 2],
    )


def _polynomial(values: Sequence[float]) -> list[tuple[Wires, float]]:
    """A function of bits as a sum of products of them, each with its coefficient (Möbius).

    >>> _polynomial([0, 1, 1, 0])
    [((), 0), ((0,), 1), ((1,), 1), ((0, 1), -2)]
    """
    coefficients = list(values)
    places = range(len(values).bit_length() - 1)
    for place in places:
        for value in range(len(values)):
            if value >> place & 1:
                coefficients[value] -= coefficients[value ^ 1 << place]
    return [
        (tuple([place for place in places if value >> place & 1]), coefficient)
        for value, coefficient in enumerate(coefficients)
    ]


def _fixed_point(radians: float) -> int:
    turns = radians / math.tau
    short = round(turns * _SHORT_FRACTION) / _SHORT_FRACTION
    return (
        round((short if abs(turns - short) * math.tau < ROUNDING else turns) * FULL_TURN)
        % FULL_TURN
    )
