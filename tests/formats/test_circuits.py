"""Circuit files as public sets have them."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import C3SXGate
from qiskit.quantum_info import Operator

import qwcircuits as qw
from qwcircuits.formats.circuits import read_circuit


def read(tmp_path, text):
    (tmp_path / "circuit.qasm").write_text(text)
    return read_circuit(tmp_path / "circuit.qasm")


@pytest.mark.parametrize(
    "text",
    [
        'include "qelib1.inc";\nqreg a[3];\nccz a[0],a[1],a[2];',
        '// Was OPENQASM 3, by a@b\ninclude "qelib1.inc"; qreg r[3]; ccz r[0],r[1],r[2];',
        'OPENQASM 2.0; include "qelib1.inc"; gate cs a,b,c { h c; ccx a,b,c; h c; }\n'
        "qreg q[3]; cs q[0],q[1],q[2];",
        "qreg q[3]; h q[2]; ccx q[0],q[1],q[2]; h q[2];",
        'include "stdgates.inc";\nqubit[3] q;\nctrl @ cz q[0],q[1],q[2];',
        'include "stdgates.inc";\nh $2; ccx $0,$1,$2; h $2;',
    ],
)
def test_openqasm_needs_no_version_line_and_no_standard_definitions(text, tmp_path):
    wanted = QuantumCircuit(3)
    wanted.ccz(0, 1, 2)
    assert Operator(read(tmp_path, text)) == Operator(wanted)
    assert qw.Oracle.circuit(read(tmp_path, text)).accepts(7)


@pytest.mark.parametrize("name", ["c3sx", "c3sqrtx"])
def test_both_names_of_the_controlled_root_of_x(name, tmp_path):
    text = f'include "qelib1.inc"; qreg q[4]; {name} q[0],q[1],q[2],q[3];'
    assert Operator(read(tmp_path, text)) == Operator(C3SXGate())


def test_an_empty_file_is_no_oracle(tmp_path):
    with pytest.raises(qw.InputError, match="is empty"):
        qw.Oracle.circuit(read(tmp_path, ""))


def test_an_unknown_gate_is_named(tmp_path):
    with pytest.raises(qw.InputError, match="'mystery' is not defined"):
        read(tmp_path, 'include "qelib1.inc"; qreg q[1]; mystery q[0];')
