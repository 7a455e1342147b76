"""Random blocks and states, and Qiskit's own answer for them."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Statevector

from qwcircuits.blocks import GATES, Block, Gate
from qwcircuits.emulation import SparseState

ANGLES = {"gphase": 1, "p": 1, "cp": 1, "ry": 1, "rz": 1, "u": 3}
UNITARY = [name for name, kind in GATES.items() if kind.inverse]
STANDARD = get_standard_gate_name_mapping()


def gates(text):
    """Gates from lines such as `h 0; cx 0 1; ry(0.3) 2; measure 1; x 0 if 1`."""
    parsed = []
    for item in filter(str.strip, text.split(";")):
        item, _, bit = item.partition(" if ")
        head, *qubits = item.split()
        name, _, angles = head.rstrip(")").partition("(")
        params = tuple(float(angle) for angle in angles.split(",") if angle)
        bit = qubits[0] if name == "measure" else bit
        parsed.append(Gate(name, tuple(map(int, qubits)), params, int(bit) if bit else None))
    return tuple(parsed)


def random_block(rng, width, size, names=UNITARY):
    names = [name for name in names if len(GATES[name].axes) <= width]
    ops = []
    for name in rng.choice(names, size).tolist():
        qubits = tuple(rng.permutation(width)[: len(GATES[name].axes)].tolist())
        ops.append(Gate(name, qubits, tuple(rng.uniform(-4, 4, ANGLES.get(name, 0)).tolist())))
    return Block(tuple(ops))


def random_state(rng, width, rows=None, wires=None):
    wires = range(width) if wires is None else wires
    codes = rng.permutation(1 << len(wires))[:rows]
    amplitudes = rng.normal(size=len(codes)) + 1j * rng.normal(size=len(codes))
    return SparseState.from_fields(width, [(wires, codes)], amplitudes / np.linalg.norm(amplitudes))


def dense(state):
    vector = np.zeros(1 << state.width, complex)
    vector[state.read(range(state.width))] = state.amplitudes
    return vector


def operation(gate):
    name = {"and": "ccx", "unand": "ccx", "gphase": "global_phase"}.get(gate.name, gate.name)
    return STANDARD[name].base_class(*gate.params)


def expected(block, start):
    """The final vector of a unitary block, from Qiskit's matrices."""
    circuit = QuantumCircuit(start.width)
    for gate in block.gates():
        circuit.append(operation(gate), gate.qubits)
    return Statevector(dense(start)).evolve(circuit).data


def calls(monkeypatch, owner, name):
    """The arguments of each call from now on."""
    seen, original = [], getattr(owner, name)

    def watched(*given, **named):
        seen.append(given)
        return original(*given, **named)

    monkeypatch.setattr(owner, name, watched)
    return seen
