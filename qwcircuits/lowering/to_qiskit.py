"""A lowered block, gate for gate, as a Qiskit circuit."""

import math
from collections.abc import Mapping, Sequence

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, Clbit, IfElseOp
from qiskit.circuit.library import get_standard_gate_name_mapping

from qwcircuits import limits
from qwcircuits.blocks import Block, Gate

_STANDARD = get_standard_gate_name_mapping()


def to_qiskit(
    block: Block, registers: Mapping[str, Sequence[int]], measured: Sequence[int] = ()
) -> QuantumCircuit:
    """Write `block` out on `registers`, which cover the wires in order.

    The `measured` wires are read at the end into the register "meas". A wire that is measured on
    the way gets a one-bit register of its own, since OpenQASM 2 conditions on whole registers.
    """
    limits.GATES.check(
        block.size, "Building this circuit", "cost() and --cost-only count it without building it."
    )
    circuit = QuantumCircuit(*(QuantumRegister(len(w), name) for name, w in registers.items() if w))
    if measured:
        circuit.add_register(ClassicalRegister(len(measured), "meas"))
    bits: dict[int, Clbit] = {}
    instructions: dict[Gate, CircuitInstruction] = {}
    phases = []
    for gate in block.gates():
        if gate.name == "gphase":
            phases.append(gate.params[0])
            continue
        if gate not in instructions:
            if gate.bit is not None and gate.bit not in bits:
                register = ClassicalRegister(1, f"mid{len(bits)}")
                circuit.add_register(register)
                bits[gate.bit] = register[0]
            instructions[gate] = _instruction(gate, circuit, bits)
        circuit._append(instructions[gate])
    circuit.global_phase = math.fsum(phases)
    if measured:
        circuit.measure(measured, range(len(measured)))
    return circuit


def _instruction(
    gate: Gate, circuit: QuantumCircuit, bits: Mapping[int, Clbit]
) -> CircuitInstruction:
    operation = _STANDARD[gate.name]
    if gate.params:
        operation = operation.base_class(*gate.params)
    qubits = [circuit.qubits[q] for q in gate.qubits]
    if gate.bit is None:
        return CircuitInstruction(operation, qubits)
    bit = bits[gate.bit]
    if gate.name != "measure":
        body = QuantumCircuit(qubits, [bit])
        body.append(operation, qubits)
        register = circuit.find_bit(bit).registers[0][0]
        body.add_register(register)
        operation = IfElseOp((register, 1), body)
    return CircuitInstruction(operation, qubits, [bit])
