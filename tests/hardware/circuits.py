"""Circuits, problems and a small device for the hardware tests."""

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

import qwcircuits as qw

LINE = """
qubits = 6
couplers = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5]]
t1 = 100e-6
t2 = 80e-6
repetition_delay = 250e-6
dynamic_circuits = true

[gates]
rz = { error = 0, duration = 0 }
sx = { error = 0.001, duration = 30e-9 }
x = { error = 0.001, duration = 30e-9 }
cz = { error = 0.01, duration = 100e-9 }
measure = { error = 0.02, duration = 1e-6 }
"""


def device_file(folder, old="", new=""):
    """The six-qubit line, with the text `old` changed to `new`."""
    assert old in LINE
    path = folder / "line.toml"
    path.write_text(LINE.replace(old, new, 1))
    return path


def cycle_walk(size, steps):
    return qw.Evolution(qw.CoinedWalk(qw.Cycle(size)), steps=steps, start=0)


def random_circuit(width, gates, seed):
    """CX and U gates, with many that commute so that the router reorders them."""
    rng = np.random.default_rng(seed)
    circuit = QuantumCircuit(width, global_phase=0.3)
    for _ in range(gates):
        qubit, angles = int(rng.integers(width)), rng.uniform(-3, 3, 3)
        kind = rng.integers(4)
        if kind < 3:
            circuit.u(*[angles, (0, 0, angles[0]), (angles[0], -np.pi / 2, np.pi / 2)][kind], qubit)
        if width > 1:
            circuit.cx(*rng.choice(width, 2, replace=False).tolist())
    return circuit


def measured(circuit):
    width = circuit.num_qubits
    result = QuantumCircuit(QuantumRegister(width), ClassicalRegister(width, "meas"))
    result.compose(circuit, inplace=True)
    result.measure(range(width), range(width))
    return result
