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
from itertools import groupby
from operator import attrgetter
from typing import cast

import numpy as np

from qwcircuits.blocks import Gate, Wires
from qwcircuits.emulation.branching import Multiplexer
from qwcircuits.emulation.cascade import Cascade
from qwcircuits.emulation.gate_arrays import NOT, ClassicalRun, Rotations, pieces
from qwcircuits.emulation.matrices import (
    IDENTITY,
    H,
    Matrix,
    Table,
    adjoint,
    controlled_matrices,
    is_classical,
    nearest_unitary,
    product,
    target_matrix,
)
from qwcircuits.emulation.passes import Passes
from qwcircuits.emulation.patterns import Placed
from qwcircuits.emulation.permutation import FULL_TURN
from qwcircuits.emulation.tolerances import ROUNDING

Frames = tuple[Multiplexer, ...]
"""Frames that wait across the end of a stretch of gates. Each has one control at most."""

# A frame's table doubles with each control, and a Toffoli's relatives need no more than these.
_MOST_CONTROLS = 4
# So many gates in a row on one wire, as in an approximate rotation, meet its frame as one.
_SHORTEST_WORD = 16
# Gates taken one by one after a run has met a frame, before looking for the next that meets one.
_GATES_NEAR_A_FRAME = 16
_FLIPS = frozenset(["x", "cx", "ccx", "and", "unand"])
# Angles this close to a short binary fraction of a turn are that fraction, which needs few planes.
_SHORT_FRACTION = 1 << 24


class Fuser:
    """Takes gates and fills `passes`.

    The frames that have controls act first. A wire that is such a control has at most a plain one.
    """

    def __init__(self, frames: Frames = ()) -> None:
        self.passes = Passes()
        self._waiting: dict[int, tuple[Wires, Table]] = {}
        self._controlled_by: defaultdict[int, set[int]] = defaultdict(set)
        self._met_a_control: set[int] = set()
        for controls, target, table in frames:
            self._wait(controls, target, table)

    @property
    def frames(self) -> Frames:
        """The frames that could go on waiting."""
        waiting = sorted(self._waiting.items())
        return tuple(Multiplexer(c, wire, table) for wire, (c, table) in waiting if len(c) < 2)

    def extend(self, gates: Sequence[Gate]) -> None:
        """Measurements have been deferred, so a gate's `bit` is a wire that controls it.

        A `reset` takes its wire from |+⟩ to |0⟩, and a `check` finds its wire at 0. On other states
        their passes raise UncomputationFailed.
        """
        for kind, same in groupby(gates, type):
            if kind is Gate:
                self._extend_by_pieces(list(same))
                continue
            for whole in cast(Iterable[Placed], same):
                # Also those on other wires, or each of a row of tables would leave one waiting.
                self.release(list(self._waiting))
                terms = [(_terms(action.table), action.checks) for action in whole.actions]
                self.passes.array(whole, terms)

    def _extend_by_pieces(self, gates: Sequence[Gate]) -> None:
        for piece in pieces(gates):
            if isinstance(piece, ClassicalRun):
                self.extend_classical(piece)
            elif isinstance(piece, Rotations):
                self.release(piece.wires)
                self.passes.cascade(Cascade(*piece))
            else:
                self._extend_by_words(piece)

    def extend_classical(self, run: ClassicalRun) -> None:
        """Take a run as arrays. Only the gates that meet a frame are looked at one by one."""
        reach = _GATES_NEAR_A_FRAME
        while len(run.kinds):
            # Looking further and further ahead keeps the search linear in the run.
            reach *= 8
            kinds, wires = run.part(0, reach)
            controls = [wire for wire, framed in self._controlled_by.items() if framed]
            meets = np.zeros(len(kinds), bool)
            for wire in self._waiting:
                meets |= (wires == wire).any(axis=1)
            for wire in controls:
                meets |= (wires[:, 2] == wire) & (kinds == NOT)
            done = int(meets.argmax()) if meets.any() else len(kinds)
            if done < len(kinds):
                reach = _GATES_NEAR_A_FRAME
            if done >= _GATES_NEAR_A_FRAME:
                self.passes.run(run.part(0, done))
            else:
                done += _GATES_NEAR_A_FRAME
                self._extend(run.part(0, done).gates())
            run = run.part(done, None)

    def _extend_by_words(self, gates: Iterable[Gate]) -> None:
        short: list[Gate] = []
        for qubits, same in groupby(gates, attrgetter("qubits")):
            run = list(same)
            if len(run) >= _SHORTEST_WORD and (matrix := _word_matrix(run)):
                self._extend(short)
                self._add((), qubits[0], matrix)
                short = []
            else:
                short += run
        self._extend(short)

    def _extend(self, gates: Iterable[Gate]) -> None:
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
            elif name in ("reset", "check"):
                if name == "reset":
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
            for target in sorted(self._controlled_by[wire]):
                self._apply(target)
            if wire in self._waiting:
                self._apply(wire)

    def finish(self, leaving: Frames = ()) -> None:
        """Apply what waits, so that exactly the frames `leaving` remain to be applied."""
        for controls, target, table in sorted(leaving):
            self._add((), target, adjoint(table[0]))
            if controls:
                self._add(controls, target, product(adjoint(table[1]), table[0]))
        self.release(sorted(self._waiting))

    def _add(self, controls: Wires, target: int, matrix: Matrix) -> None:
        for wire in controls:
            if wire in self._waiting:
                if self._add_as_phase(controls, target, matrix, wire):
                    return
                self.release([wire])
        if controls and self._controlled_by[target]:
            self._make_way(controls, target, matrix)

        wires, table = self._take(target)
        mask = 0
        if controls:
            if len({*wires, *controls}) > _MOST_CONTROLS:
                self.passes.branch(Multiplexer(wires, target, table))
                wires, table = (), (IDENTITY,)
            wires += tuple([wire for wire in controls if wire not in wires])
            mask = sum([1 << wires.index(wire) for wire in controls])
            self._met_a_control.add(target)
        elif len(table) == 1 and not is_classical(alone := product(matrix, table[0])):
            self._waiting[target] = (), (alone,)
            return
        terms, kept, table = _absorb(table, len(wires), mask, matrix)
        if table:
            self._wait(tuple([wires[place] for place in kept]), target, table)
        else:
            self._met_a_control.discard(target)
        self._emit(terms, (*wires, target))

    def _make_way(self, controls: Wires, target: int, matrix: Matrix) -> None:
        """Apply the frames that depend on `target`, unless they can follow this gate on it.

        They follow a CX because merging phases on equal parities ties Toffolis together across one.
        """
        is_plain = target not in self._waiting and is_classical(matrix)
        if is_plain and abs(matrix[1]) < ROUNDING:
            return
        for wire in sorted(self._controlled_by[target]):
            wires = {*self._waiting[wire][0], *controls}
            if not is_plain or len(controls) > 1 or len(wires) > _MOST_CONTROLS:
                self._apply(wire)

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
        if abs(stray) >= ROUNDING:
            return False
        count = len(controls)
        everything = (1 << count) - 1
        parts = [
            _absorb(table, count, everything, (1, 0, 0, high / low)),
            _absorb(table, count, everything >> 1, (1, 0, 0, low if others else 1)),
        ]
        if any(kept for _, kept, _ in parts) or self._controlled_by[framed]:
            return False
        for terms, _, _ in parts:
            self._emit(terms, (*others, target, framed))
        if not others:
            self._add((), framed, (1, 0, 0, low))
        return True

    def _emit(self, terms: Iterable["_Term"], wires: Wires) -> None:
        target = wires[-1]
        for places, angle in terms:
            controls = tuple([wires[place] for place in places])
            if angle is not None:
                self.passes.turn(controls, angle)
                continue
            self.passes.flip(controls, target)
            for wire in sorted(self._controlled_by[target]):
                self._follow(wire, controls, target)

    def _follow(self, wire: int, controls: Wires, flipped: int) -> None:
        """Restate the frame on `wire` for after a flip of one of its controls."""
        wires, table = self._take(wire)
        wires += tuple([control for control in controls if control not in wires])
        mask = sum([1 << wires.index(control) for control in controls])
        bit = 1 << wires.index(flipped)
        values = [v ^ bit if v & mask == mask else v for v in range(1 << len(wires))]
        self._wait(wires, wire, tuple([table[value % len(table)] for value in values]))
        if controls:
            self._add((), wire, IDENTITY)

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
        self._met_a_control.discard(target)
        self.passes.branch(Multiplexer(wires, target, table))

    def is_inside_a_toffoli(self, frame: Multiplexer, gates: Iterable[Gate]) -> bool:
        """Whether the next `gates` on its wire empty a frame that has met a control by then."""
        trial = Fuser((frame,))
        met_a_control = bool(frame.controls) or frame.target in self._met_a_control
        for gate in gates:
            if gate.name in ("measure", "reset", "array") or gate.qubits[-1] != frame.target:
                return False
            met_a_control |= len(gate.qubits) > 1
            trial.extend([gate._replace(bit=None)])
            if not trial._waiting:
                return met_a_control
        return False


def _word_matrix(gates: Sequence[Gate]) -> Matrix | None:
    """The product of gates on the same qubits, if they are plain gates on one."""
    matrix = IDENTITY
    for gate in gates:
        if len(gate.qubits) != 1 or gate.bit is not None or gate.name in ("reset", "check"):
            return None
        matrix = product(target_matrix(gate.name, gate.params), matrix)
    return nearest_unitary(matrix)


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
