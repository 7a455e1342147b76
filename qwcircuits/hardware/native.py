"""Native gates that Qiskit lacks.

Each equals a standard gate up to a phase or a unit. Circuits are optimised in the standard gates,
which the transpiler knows how to merge, and renamed at the end.
"""

import math
from collections.abc import Callable, Collection
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, IfElseOp

TURN = 2 * math.pi


def _defined(name: str, params: list[float], definition: QuantumCircuit) -> Gate:
    gate = Gate(name, definition.num_qubits, params)
    gate.definition = definition
    return gate


def gpi(turns: float) -> Gate:
    """IonQ's π pulse: cos φ X + sin φ Y, with φ in turns."""
    body = QuantumCircuit(1)
    body.x(0)
    body.rz(2 * TURN * turns, 0)
    return _defined("gpi", [turns], body)


def gpi2(turns: float) -> Gate:
    """IonQ's π/2 pulse about the same axis as `gpi`."""
    body = QuantumCircuit(1)
    body.rz(-TURN * turns, 0)
    body.rx(math.pi / 2, 0)
    body.rz(TURN * turns, 0)
    return _defined("gpi2", [turns], body)


def zz(turns: float) -> Gate:
    """IonQ's entangler: rzz, with its angle in turns."""
    body = QuantumCircuit(2)
    body.cx(0, 1)
    body.rz(TURN * turns, 1)
    body.cx(0, 1)
    return _defined("zz", [turns], body)


def _fixed_rx(name: str, angle: float) -> Callable[[], Gate]:
    body = QuantumCircuit(1)
    body.rx(angle, 0)
    return lambda: _defined(name, [], body)


class Native(NamedTuple):
    """The gate `standard`(*angles) equals e^(i·phase) · `make`(*`arguments`(*angles))."""

    make: Callable[..., Gate]
    parameters: int
    standard: str
    phase: float = 0.0
    arguments: Callable[..., tuple[float, ...]] = lambda: ()


NATIVE_GATES = {
    "gpi": Native(gpi, 1, "x", 0.0, lambda: (0.0,)),
    "gpi2": Native(gpi2, 1, "sx", math.pi / 4, lambda: (0.0,)),
    "zz": Native(zz, 1, "rzz", 0.0, lambda angle: (angle / TURN,)),
    "rxpi": Native(_fixed_rx("rxpi", math.pi), 0, "x", math.pi / 2),
    "rxpi2": Native(_fixed_rx("rxpi2", math.pi / 2), 0, "sx", math.pi / 4),
    "rxpi2dg": Native(_fixed_rx("rxpi2dg", -math.pi / 2), 0, "sxdg", -math.pi / 4),
}


def to_native(circuit: QuantumCircuit, offered: Collection[str]) -> QuantumCircuit:
    """Rewrite the standard gates that the device, with the gates `offered`, has by another name."""
    renames = {
        native.standard: native
        for name, native in NATIVE_GATES.items()
        if name in offered and native.standard not in offered
    }
    if not renames:
        return circuit
    result = circuit.copy_empty_like()
    made: dict[tuple[object, ...], Gate] = {}
    for instruction in circuit.data:
        if native := renames.get(instruction.name):
            key = (instruction.name, *instruction.params)
            if key not in made:
                made[key] = native.make(*native.arguments(*instruction.params))
            instruction = instruction.replace(operation=made[key])
            result.global_phase += native.phase
        elif isinstance(branch := instruction.operation, IfElseOp):
            bodies = [to_native(body, offered) for body in branch.blocks]
            instruction = instruction.replace(operation=branch.replace_blocks(bodies))
        result._append(instruction)
    return result
