"""Cancelling inverse pairs and merging rotations, through the gates that commute with them."""

from collections import defaultdict
from collections.abc import Iterable

from qwcircuits.blocks import GATES, Gate
from qwcircuits.lowering.angles import add_phases
from qwcircuits.tolerances import ANGLE_TOLERANCE

# Gates searched back along a wire for a partner. Any fixed cap keeps the pass linear in time.
_LOOK_BACK = 24
_AXES = {name: kind.axes for name, kind in GATES.items()}
_INVERSE = {name: kind.inverse for name, kind in GATES.items()}
# How many of a gate's first qubits can be exchanged without changing it.
_SYMMETRIC = {"cz": 2, "cp": 2, "ccz": 3, "ccx": 2, "and": 2, "unand": 2}


def cancel(gates: Iterable[Gate]) -> list[Gate]:
    circuit = _Circuit()
    circuit.extend(gates)
    return [gate for gate in circuit.gates if gate is not None]


class _Circuit:
    """The gates kept so far, and on each wire the index, axis and name of those that touch it."""

    def __init__(self) -> None:
        self.gates: list[Gate | None] = []
        self._on_wire: defaultdict[int, list[tuple[int, str, str]]] = defaultdict(list)

    def extend(self, gates: Iterable[Gate]) -> None:
        kept, on_wire = self.gates, self._on_wire
        for gate in gates:
            name, qubits, _, bit, _ = gate
            axes = _AXES[name]
            if qubits and (earlier := on_wire[qubits[-1]]):
                # Most gates neither undo the last one on their wire nor commute with it.
                _, axis, last = earlier[-1]
                may_meet = last == _INVERSE[name] or axis == axes[-1] != "-"
                if may_meet and bit is None and name != "u" and self._absorb(gate):
                    continue
            index = len(kept)
            kept.append(gate)
            for place, wire in enumerate(qubits):
                on_wire[wire].append((index, axes[place], name))

    def _absorb(self, gate: Gate) -> bool:
        index = self._find_partner(gate)
        if index is None:
            return False
        flips = 0
        for wire, axis in zip(gate.qubits[:-1], _AXES[gate.name], strict=False):
            for later, other_axis, _ in reversed(self._on_wire[wire][-_LOOK_BACK:]):
                if later == index:
                    break
                if other_axis != axis:
                    # CX · X on the control · CX leaves an X on the target.
                    if gate.name != "cx" or not _is_plain_x(self.gates[later]):
                        return False
                    flips += 1
            else:
                return False
        self._merge(index, gate)
        if flips % 2:
            self.extend([Gate("x", gate.qubits[1:], part=gate.part)])
        return True

    def _find_partner(self, gate: Gate) -> int | None:
        """The latest gate that could undo this one, as seen along its last wire."""
        axis, inverse, first = _AXES[gate.name][-1], _INVERSE[gate.name], gate.qubits[0]
        for index, other_axis, name in reversed(self._on_wire[gate.qubits[-1]][-_LOOK_BACK:]):
            if name == inverse:
                other = self.gates[index]
                assert other is not None
                # Along a run of CZ on one wire, this first test rules nearly all of them out.
                if first in other.qubits and other.bit is None and _same_qubits(gate, other):
                    return index
            if other_axis != axis or axis == "-":
                break
        return None

    def _merge(self, index: int, gate: Gate) -> None:
        partner = self.gates[index]
        assert partner is not None
        if gate.params:
            first, second = partner.params[0], gate.params[0]
            angle = first + second if gate.name in ("ry", "rz") else add_phases(first, second)
            if abs(angle) >= ANGLE_TOLERANCE:
                self.gates[index] = partner._replace(params=(angle,))
                return
        self.gates[index] = None
        for wire in gate.qubits:
            entries = self._on_wire[wire]
            place = len(entries) - 1
            while entries[place][0] != index:
                place -= 1
            del entries[place]


def _is_plain_x(gate: Gate | None) -> bool:
    return gate is not None and gate.name == "x" and gate.bit is None


def _same_qubits(gate: Gate, other: Gate) -> bool:
    if gate.qubits == other.qubits:
        return True
    free = _SYMMETRIC.get(gate.name, 0)
    return gate.qubits[free:] == other.qubits[free:] and set(gate.qubits) == set(other.qubits)
