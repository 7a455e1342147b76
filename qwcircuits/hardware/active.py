"""The few qubits of a device that a circuit uses, and when it uses them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, IfElseOp

from qwcircuits.hardware.device import Device, Qubits


def located(
    circuit: QuantumCircuit, qubits: Qubits | None = None
) -> Iterator[tuple[CircuitInstruction, Qubits]]:
    """Each instruction with the numbers of its qubits: their positions, or these `qubits`."""
    numbers = dict(zip(circuit.qubits, qubits or range(circuit.num_qubits), strict=True))
    for instruction in circuit.data:
        yield instruction, tuple([numbers[qubit] for qubit in instruction.qubits])


def flattened(
    circuit: QuantumCircuit, qubits: Qubits | None = None
) -> Iterator[tuple[CircuitInstruction, Qubits]]:
    """Like `located`, with the gates inside each `if` in place of the `if`."""
    for instruction, where in located(circuit, qubits):
        if instruction.is_control_flow():
            for body in instruction.operation.blocks:
                yield from flattened(body, where)
        elif instruction.name != "barrier":
            yield instruction, where


def active_qubits(circuit: QuantumCircuit) -> Qubits:
    return tuple(sorted({qubit for _, qubits in flattened(circuit) for qubit in qubits}))


def moved(circuit: QuantumCircuit, places: Mapping[int, int], width: int) -> QuantumCircuit:
    """`circuit` on `width` qubits, with qubit q moved to `places[q]`."""
    result = QuantumCircuit(
        QuantumRegister(width, "q"), *circuit.cregs, global_phase=circuit.global_phase
    )
    for instruction, qubits in located(circuit):
        result._append(instruction.replace(qubits=[result.qubits[places[q]] for q in qubits]))
    return result


def measured_qubits(circuit: QuantumCircuit, register: str) -> Qubits:
    """The qubit that each bit of the classical `register` is read from."""
    sources = {i.clbits[0]: qubits[0] for i, qubits in located(circuit) if i.name == "measure"}
    return tuple(sources[bit] for bits in circuit.cregs if bits.name == register for bit in bits)


class Schedule(NamedTuple):
    """`waits` maps an instruction's index to the seconds that each of its qubits idles before it.

    `duration` is None if the device gives no durations.
    """

    duration: float | None
    waits: dict[int, dict[int, float]]


def schedule(circuit: QuantumCircuit, device: Device) -> Schedule:
    """Start every gate as late as possible, so that qubits rest in |0⟩ until they are needed."""
    # Time runs backwards from the end. A qubit or bit is free up to its entry in `busy_from`.
    busy_from: dict[object, float] = {}
    next_use: dict[int, int] = {}
    waits: dict[int, dict[int, float]] = {}
    for index, (instruction, qubits) in reversed(list(enumerate(located(circuit)))):
        wires = (*qubits, *instruction.clbits)
        end = max((busy_from.get(wire, 0.0) for wire in wires), default=0.0)
        for qubit in qubits:
            if qubit in next_use and end - busy_from[qubit] > 1e-12:
                waits.setdefault(next_use[qubit], {})[qubit] = end - busy_from[qubit]
            next_use[qubit] = index
        start = end + _duration(instruction, qubits, device)
        busy_from.update(dict.fromkeys(wires, start))
    return Schedule(max(busy_from.values(), default=0.0) or None, waits)


def _duration(instruction: CircuitInstruction, qubits: Qubits, device: Device) -> float:
    if instruction.is_control_flow() and isinstance(branch := instruction.operation, IfElseOp):
        return sum(_duration(*inner, device) for inner in located(branch.blocks[0], qubits))
    return device.duration(instruction.name, qubits) or 0.0
