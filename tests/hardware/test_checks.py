import pytest
from qiskit import QuantumCircuit

from qwcircuits.errors import InputError
from qwcircuits.hardware import checks
from qwcircuits.hardware.checks import Sampling, check_job
from qwcircuits.hardware.device import as_device
from tests.hardware.circuits import device_file


@pytest.fixture
def device(tmp_path):
    return as_device(device_file(tmp_path, "error = 0.01,", "error = [0.01, 0.01, 1, 0.01, 0.01],"))


def coupling(a, b):
    circuit = QuantumCircuit(6, 1)
    circuit.cz(a, b)
    circuit.measure(a, 0)
    return circuit


def test_gates_must_be_the_devices_and_in_order(device):
    check_job([coupling(0, 1)], device, Sampling())
    with pytest.raises(InputError, match=r"does not fit line.*cz on qubits \(0, 2\)"):
        check_job([coupling(0, 2)], device, Sampling())
    with pytest.raises(InputError, match="out of order"):
        check_job([coupling(2, 3)], device, Sampling())


def test_service_limits(device, monkeypatch):
    circuits = [coupling(0, 1)] * 3
    check_job(circuits, device, Sampling(4_000_000, batch=True))
    with pytest.raises(InputError, match="12,000,000 executions"):
        check_job(circuits, device, Sampling(4_000_000))
    with pytest.raises(InputError, match="10,000,032 executions"):
        check_job(circuits, device, Sampling(3_333_333, twirling=True))
    monkeypatch.setitem(checks.MOST_GATES, "two-qubit", 0)
    with pytest.raises(InputError, match="1 two-qubit gates"):
        check_job(circuits, device, Sampling())


def test_what_dynamic_circuits_rule_out(device):
    plain, measuring = coupling(0, 1), coupling(0, 1)
    with plain.if_test((0, 1)):
        plain.x(1)
    with measuring.if_test((0, 1)):
        measuring.measure(1, 0)
    check_job([plain], device, Sampling())
    for option in ("decoupling", "twirling"):
        with pytest.raises(InputError, match=f"cannot apply {option}"):
            check_job([plain], device, Sampling(**{option: True}))
    with pytest.raises(InputError, match="no measurement"):
        check_job([measuring], device, Sampling())


@pytest.mark.parametrize("options", [{"shots": 0}, {"shots": 1.5}, {"twirling": "no"}])
def test_bad_sampling(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Sampling(**options)
