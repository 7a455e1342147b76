import random
from fractions import Fraction

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import RZGate
from qiskit.quantum_info import Operator
from qiskit.transpiler.passes import SynthesizeRZRotations

from qwcircuits.lowering import gridsynth

CASES = [(0.1 * k + 0.013, Fraction(1, 10**digits)) for k in range(30) for digits in (2, 4, 8)]


def matrix_of(word):
    *gates, phase = word.ops
    circuit = QuantumCircuit(1, global_phase=phase.params[0])
    for gate in gates:
        getattr(circuit, gate.name)(0)
    return Operator(circuit).data


def test_words_use_their_precision_and_keep_within_it():
    shares = []
    for angle, precision in CASES:
        word = gridsynth.word_for(angle, precision)
        error = np.linalg.norm(matrix_of(word) - RZGate(angle).to_matrix(), 2)
        assert gridsynth.distance(word, angle) == pytest.approx(error, abs=1e-13)
        shares.append(error / precision)
    assert 0.9 < max(shares) <= 1


def test_a_word_that_misses_is_made_again(monkeypatch):
    exact = gridsynth._synthesised
    monkeypatch.setattr(
        gridsynth, "_synthesised", lambda angle, eps: exact(angle, 1e-2 if eps > 1e-6 else eps)
    )
    word = gridsynth.word_for.__wrapped__(0.3, Fraction(1, 10**6))
    assert np.linalg.norm(matrix_of(word) - RZGate(0.3).to_matrix(), 2) <= 1e-6


def test_a_word_does_not_depend_on_those_before_it():
    def words(seed):
        rotation = QuantumCircuit(1)
        rotation.rz(0.1, 0)
        SynthesizeRZRotations()(rotation)  # as in a new process
        cases = random.Random(seed).sample(CASES, len(CASES))
        return {case: gridsynth.word_for.__wrapped__(*case).ops for case in cases}

    assert words(1) == words(2)


def test_a_precision_past_floats_is_met():
    precision = Fraction(1, 10**40)
    assert gridsynth.distance(gridsynth.word_for(0.77, precision), 0.77) <= precision
