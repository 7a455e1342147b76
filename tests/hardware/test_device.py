import math
from pathlib import Path

import numpy as np
import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import Target

from qwcircuits.errors import InputError
from qwcircuits.hardware import native
from qwcircuits.hardware.config import shipped_files
from qwcircuits.hardware.device import as_device
from tests.hardware.circuits import LINE, device_file

SHIPPED = {
    "ibm_boston": (156, "cz rz sx x", 176, 0.0013),
    "ibm_brisbane": (127, "ecr rz sx x", 144, 0.0077),
    "ibm_kingston": (156, "cz rz sx x", 176, 0.0018),
    "ibm_miami": (120, "cz rz sx x", 218, 0.0030),
    "ibm_torino": (133, "cz rz sx x", 150, 0.0042),
    "ionq_forte": (36, "gpi gpi2 rz zz", 630, 0.0068),
    "iqm_crystal": (20, "cz r", 30, 0.0147),
    "quantinuum_h2": (56, "rx ry rz rzz", 1540, 0.0015),
    "rigetti_ankaa": (84, "iswap rxpi rxpi2 rxpi2dg rz", 138, 0.0538),
}


def test_a_device_file_of_version_1_is_read():
    device = as_device(Path(__file__).parent / "samples" / "lab-v1.toml")
    assert (device.name, device.repetition_delay, device.is_dynamic) == ("lab", 250e-6, True)
    assert (device.error("cz", (2, 1)), device.duration("reset", (0,))) == (0.003, 2e-6)
    assert (device.lifetimes[2], device.misread(0)) == ((80e-6, 90e-6), (0.01, 0.01))


@pytest.mark.parametrize("name", shipped_files())
def test_shipped_devices(name):
    qubits, gates, couplers, error = SHIPPED[name]
    facts = as_device(name).describe()
    assert (facts["name"], facts["qubits"], facts["couplers"]) == (name, qubits, couplers)
    assert facts["gates"] == gates.split()
    assert facts["median_two_qubit_error"] == pytest.approx(error, abs=5e-5)
    assert facts["source"] and facts["approximate"]


def test_snapshots_bring_their_delay_and_both_misreads():
    assert as_device("ibm_miami").repetition_delay == 0.004
    boston = as_device("ibm_boston")
    assert boston.repetition_delay == 250e-6
    up, down = boston.misread(0)
    assert up < down
    assert (up + down) / 2 == pytest.approx(boston.error("measure", (0,)))


def test_a_file_can_give_a_figure_per_coupler(tmp_path):
    device = as_device(device_file(tmp_path, "error = 0.01,", "error = [0.1, 0.2, 1, 0.3, 0.4],"))
    assert device.name == "line"
    assert device.error("cz", (2, 1)) == 0.2
    assert device.duration("measure", (5,)) == 1e-6
    assert device.lifetimes[3] == (100e-6, 80e-6)
    assert device.describe()["dead_couplers"] == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "Zürich.TOML"
    path.write_text(f'version = 1\nsource = "Café"{LINE}', encoding=encoding, newline="\r\n")
    device = as_device(str(path))
    assert (device.name, device.error("cz", (0, 1))) == ("Zürich", 0.01)
    assert device.source.startswith("Café")
    assert ("Windows-1252" in device.source) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("qubits = 6", "qubits = ", "not valid TOML.*line 2"),
        ("qubits = 6", "", "lacks qubits"),
        ("qubits = 6", "qbits = 6", "unknown key 'qbits'. Did you mean 'qubits'"),
        ("qubits = 6", "qubits = 6.5", "qubits is 6.5"),
        ("qubits = 6", "qubits = 1000000000", "at most 5000"),
        ("qubits = 6", "qubits = 6\nversion = 2", "version is 2"),
        ("qubits = 6", "qubits = 6\nname = 3", "name is 3"),
        ("qubits = 6", 'qubits = 6\nsnapshot = "FakeBoston"', "brings its own figures"),
        (LINE, 'snapshot = "FakeNowhere"', "snapshot is 'FakeNowhere'"),
        ("[4, 5]", "[4, 6]", r"coupler \[4, 6\] is not two different qubits from 0 to 5"),
        ("[4, 5]", "[4, 4]", r"coupler \[4, 4\]"),
        ("[4, 5]", "[1, 0]", "twice"),
        ("error = 0.01,", "error = 1.5,", "gates.cz.error is 1.5; give a probability"),
        ("error = 0.01,", "error = nan,", "gates.cz.error is nan"),
        ("error = 0.01,", "error = [0.01],", r"1 values.*one per coupler \(5\)"),
        ("100e-9", "100", "gates.cz.duration is 100; give seconds"),
        ("t1 = 100e-6", "t1 = 0", "t1 or t2 is 0"),
        ("cz =", "cnot =", "a gate is 'cnot'"),
        ("cz =", "# ", "no two-qubit gate"),
        ("sx =", "# ", "every one-qubit rotation"),
        ("measure =", "# ", "lacks measure"),
        ("= true", '= "yes"', "dynamic_circuits is 'yes'"),
    ],
)
def test_a_faulty_file_is_named_with_its_fault(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=f"line.toml.*{cause}"):
        as_device(device_file(tmp_path, old, new))


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("ibm_bostn", "Did you mean 'ibm_boston'"),
        ("", "no device called ''"),
        ("missing.toml", "no such file"),
        (7, "target is 7"),
        (Target(), "no qubits"),
    ],
)
def test_unknown_devices(target, cause):
    with pytest.raises(InputError, match=cause):
        as_device(target)


def test_any_target_or_backend_is_a_device():
    backend = GenericBackendV2(3, seed=1)
    assert as_device(backend).target is as_device(backend.target).target is backend.target


def test_ionq_gates_have_their_published_matrices():
    phase = np.exp(2j * math.pi * 0.2)
    half = np.array([[1, -1j / phase], [-1j * phase, 1]]) / math.sqrt(2)
    assert Operator(native.gpi(0.2)) == Operator([[0, 1 / phase], [phase, 0]])
    assert Operator(native.gpi2(0.2)) == Operator(half)
    assert Operator(native.zz(0.2)) == Operator(np.diag(phase ** np.array([-0.5, 0.5, 0.5, -0.5])))
