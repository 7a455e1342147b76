"""Merging the phases that act on the same parity of bits, however far apart they stand."""

from collections.abc import Sequence
from itertools import count

from qwcircuits.blocks import GATES, Gate
from qwcircuits.lowering.angles import add_phases

_LONGEST_PARITY = 12

_Parity = frozenset[int]


def fold_phases(gates: Sequence[Gate]) -> list[Gate]:
    """Follow each wire as an XOR of variables (Nam et al., 2018). Global phases become one."""
    fresh = count()
    values: dict[int, tuple[_Parity, bool]] = {}
    first_on: dict[_Parity, tuple[int, bool]] = {}
    folded: list[Gate] = []
    global_phase = 0.0

    def value_of(wire: int) -> tuple[_Parity, bool]:
        if wire not in values:
            values[wire] = frozenset([next(fresh)]), False
        return values[wire]

    for gate in gates:
        name = gate.name if gate.bit is None else None
        if name == "gphase":
            global_phase = add_phases(global_phase, gate.params[0])
            continue
        if name == "p":
            parity, flipped = value_of(gate.qubits[0])
            if parity in first_on:
                index, flipped_then = first_on[parity]
                (angle,) = gate.params
                if flipped != flipped_then:  # θ·(1 − x) = θ − θ·x
                    global_phase, angle = add_phases(global_phase, angle), -angle
                total = add_phases(folded[index].params[0], angle)
                folded[index] = folded[index]._replace(params=(total,))
                continue
            first_on[parity] = len(folded), flipped
        elif name == "x":
            parity, flipped = value_of(gate.qubits[0])
            values[gate.qubits[0]] = parity, not flipped
        elif name == "cx":
            (control, control_flipped), (target, flipped) = map(value_of, gate.qubits)
            values[gate.qubits[1]] = control ^ target, control_flipped != flipped
            if len(control ^ target) > _LONGEST_PARITY:
                del values[gate.qubits[1]]
        elif GATES[gate.name].axes[-1] != "z":
            values.pop(gate.qubits[-1], None)
        folded.append(gate)
    kept = [gate for gate in folded if gate.name != "p" or gate.params[0]]
    return [*kept, Gate("gphase", (), (global_phase,))] if global_phase else kept
