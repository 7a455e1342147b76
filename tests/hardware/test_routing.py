import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector, random_statevector
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeFractionalBackend
from qiskit_ibm_runtime.utils import validate_isa_circuits

from qwcircuits.errors import InputError
from qwcircuits.hardware import routing
from qwcircuits.hardware.active import measured_qubits, moved
from qwcircuits.hardware.config import shipped_files
from qwcircuits.hardware.device import as_device
from qwcircuits.hardware.gate_set import gate_set
from tests.hardware.circuits import device_file, measured, random_circuit


def routed_for(circuit, target, fractional=False, seed=0):
    device = as_device(target)
    routed = routing.route(circuit, gate_set(device, fractional), seed)
    validate_isa_circuits([routed.circuit], device.target)
    return routed


def assert_same_amplitudes(circuit, routed):
    """A random state goes in at `start`, and comes out at `end` with every other qubit at 0."""
    qubits = sorted({*routed.used.qubits, *routed.start})
    index = {qubit: i for i, qubit in enumerate(qubits)}

    def spread(state, places):
        vector = np.zeros(1 << len(qubits), complex)
        for code, amplitude in enumerate(state.data):
            vector[sum((code >> j & 1) << index[q] for j, q in enumerate(places))] = amplitude
        return Statevector(vector)

    state = random_statevector(1 << circuit.num_qubits, seed=5)
    actual = spread(state, routed.start).evolve(moved(routed.circuit, index, len(qubits)))
    np.testing.assert_allclose(actual, spread(state.evolve(circuit), routed.end), atol=1e-10)
    assert routed.circuit.layout.initial_index_layout(filter_ancillas=True) == list(routed.start)
    assert routed.circuit.layout.final_index_layout() == list(routed.end)


@pytest.mark.parametrize("name", shipped_files())
def test_routing_keeps_amplitudes_on_every_device(name):
    circuit = random_circuit(4, 10, seed=len(name))
    assert_same_amplitudes(circuit, routed_for(circuit, name))


@pytest.mark.parametrize(("width", "seed"), [(1, 0), (2, 1), (3, 2), (5, 3), (6, 4), (6, 5)])
def test_every_route_tried_keeps_amplitudes(tmp_path, monkeypatch, width, seed):
    circuit, finish, tried = random_circuit(width, 25, seed), routing._finish, []
    monkeypatch.setattr(routing, "_finish", lambda *args: tried.append(finish(*args)) or tried[-1])
    routed_for(circuit, device_file(tmp_path))
    assert len(tried) == (1 if width == 1 else 3)
    for routed in tried:
        routed.circuit._layout = routing._layout(circuit, routed)
        assert_same_amplitudes(circuit, routed)


@pytest.mark.parametrize(
    "make",
    [
        AerSimulator,
        lambda: GenericBackendV2(5, coupling_map=[[0, 1], [2, 1], [2, 3], [4, 3]], seed=1),
        lambda: Target.from_configuration(["cx", "u", "measure"], num_qubits=4),
    ],
)
def test_targets_of_other_kinds(make):
    circuit = random_circuit(4, 10, seed=1)
    assert_same_amplitudes(circuit, routed_for(circuit, make()))


def test_a_target_that_cannot_express_the_circuit():
    target = Target.from_configuration(["cx", "rz", "measure"], num_qubits=4)
    with pytest.raises(InputError, match="cannot express"):
        routed_for(random_circuit(3, 5, seed=1), target)


def test_fractional_gates_are_used_only_when_allowed():
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.u(0, 0, -0.7, 1)
    circuit.cx(0, 1)
    plain, fractional = (routed_for(circuit, FakeFractionalBackend(), f) for f in (False, True))
    assert plain.circuit.count_ops().keys() <= {"cx", "rz", "sx", "x"}
    assert plain.used.two_qubit == 2
    assert fractional.used.two_qubit == fractional.circuit.count_ops()["rzz"] == 1
    assert_same_amplitudes(circuit, fractional)


def test_dead_couplers_are_avoided_and_the_best_qubits_chosen(tmp_path):
    path = device_file(tmp_path, "error = 0.01,", "error = [0.02, 0.02, 1, 0.01, 0.01],")
    routed = routed_for(measured(random_circuit(3, 10, seed=1)), path)
    assert routed.used.qubits == (3, 4, 5)
    assert measured_qubits(routed.circuit, "meas") == routed.end
    assert gate_set(as_device(path), False).capacity == 3


def test_a_triangle_on_a_line_costs_one_more_gate(tmp_path):
    circuit = QuantumCircuit(3)
    for pair in ((0, 1), (1, 2), (2, 0)):
        circuit.cx(*pair)
    assert routed_for(circuit, device_file(tmp_path)).used.two_qubit == 4


def test_steps_on_one_pair_are_not_multiplied_together(tmp_path):
    circuit = QuantumCircuit(2)
    for _ in range(12):
        circuit.u(1, 2, 3, 1)
        circuit.cx(0, 1)
    routed = routed_for(circuit, device_file(tmp_path))
    assert routed.circuit.count_ops()["cz"] == 12
    assert "barrier" not in routed.circuit.count_ops()


def test_a_circuit_too_long_for_the_beam_is_still_routed(tmp_path, monkeypatch):
    monkeypatch.setattr(routing, "BEAM_STATES", 1)
    circuit = random_circuit(5, 20, seed=9)
    assert_same_amplitudes(circuit, routed_for(circuit, device_file(tmp_path)))


@pytest.mark.parametrize("angle", [1e-3, 2e-5, np.pi / 2 - 2e-5])
def test_small_angles_are_not_rounded_away(tmp_path, angle):
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    circuit.u(0, 0, angle, 1)
    circuit.cx(0, 1)
    assert_same_amplitudes(circuit, routed_for(circuit, device_file(tmp_path)))


def test_a_small_rotation_between_gates_is_kept(tmp_path):
    circuit = QuantumCircuit(3)
    circuit.cx(1, 0)
    circuit.u(0, 0, 1e-6, 1)
    circuit.cx(1, 2)
    assert_same_amplitudes(circuit, routed_for(circuit, device_file(tmp_path)))


def test_a_conditional_gate_gets_a_coupler(tmp_path):
    circuit = measured(QuantumCircuit(3))
    circuit.cx(0, 1)
    circuit.cx(1, 2)
    with circuit.if_test((0, 1)):
        circuit.cx(0, 2)
    assert routed_for(circuit, device_file(tmp_path)).used.two_qubit == 4
