"""Undoing the rounding error that Qiskit's passes gather in a long circuit's global phase."""

import cmath
import math

import numpy as np
from qiskit import QuantumCircuit

# A larger gap is no rounding: it comes from operations with no matrix, such as an `if`.
_MOST_DRIFT = 1e-6


def restore_phase(rewritten: QuantumCircuit, source: QuantumCircuit) -> None:
    """`rewritten` is `source` after exact rewrites on one or two qubits at a time.

    Each rewrite keeps the determinant, and so keeps `_mean_phase` up to a quarter turn. What is
    left over is rounding: the passes add up thousands of phases before they reduce the sum.
    """
    drift = math.remainder(_mean_phase(rewritten) - _mean_phase(source), math.pi / 2)
    if abs(drift) < _MOST_DRIFT:
        rewritten.global_phase -= drift


def _mean_phase(circuit: QuantumCircuit) -> float:
    """The global phase once every gate is scaled to determinant 1, up to a quarter turn."""
    known: dict[tuple[object, ...], float] = {}
    total = float(circuit.global_phase)
    for instruction in circuit.data:
        if not instruction.is_standard_gate():
            continue
        key = (instruction.name, *instruction.params)
        if key not in known:
            matrix = instruction.matrix
            known[key] = cmath.phase(np.linalg.det(matrix)) / len(matrix)
        total = math.remainder(total + known[key], math.pi / 2)
    return total
