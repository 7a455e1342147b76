"""Circuits in OpenQASM 2, OpenQASM 3 and QPY, through Qiskit's readers."""

import os
import re
from dataclasses import replace
from typing import TYPE_CHECKING

from qwcircuits.errors import InputError
from qwcircuits.formats.text import FilePath, read_text

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_VERSION = re.compile(r"\bOPENQASM\s+(\d)")
_CALLED = re.compile(r"[;{}]\s*(\w+)")
_DECLARED = re.compile(r"\b(?:gate|opaque|qreg|creg)\s+(\w+)")
_ONLY_IN_VERSION_3 = re.compile(r"stdgates\.inc|\bqubit\s*\[|\bqubit\s+\w+\s*;|\$\d|@")


def is_circuit_file(name: str) -> bool:
    return name.lower().endswith((".qasm", ".qpy"))


def read_circuit(path: FilePath) -> "QuantumCircuit":
    """The one circuit in a file. Without a version line, OpenQASM's version is told by its text."""
    from qiskit import qpy

    text = None if os.fspath(path).lower().endswith(".qpy") else read_text(path)
    try:
        if text is not None:
            return _parse_qasm(text)
        with open(path, "rb") as file:
            (circuit,) = qpy.load(file)
        return circuit
    except Exception as error:  # Qiskit's readers raise many kinds on a damaged file
        raise InputError(
            f"{path} cannot be read ({str(error) or type(error).__name__}); "
            "give one circuit as OpenQASM or QPY."
        ) from None


def _parse_qasm(text: str) -> "QuantumCircuit":
    from qiskit import qasm2, qasm3

    code = _COMMENT.sub(" ", text)
    if stated := _VERSION.search(code):
        return _parse_version_2(text, code) if stated[1] == "2" else qasm3.loads(text)
    if _ONLY_IN_VERSION_3.search(code):
        return qasm3.loads(text)
    try:
        return _parse_version_2(text, code)
    except qasm2.QASM2ParseError:
        if "qelib1.inc" in code:
            raise
        return qasm3.loads(text)


def _parse_version_2(text: str, code: str) -> "QuantumCircuit":
    """Qiskit's standard gates, such as c3sx, need no definition in the file."""
    from qiskit import qasm2
    from qiskit.circuit import Gate
    from qiskit.circuit.library import get_standard_gate_name_mapping

    undefined = {*_CALLED.findall(code)} - {*_DECLARED.findall(code)}
    known = [
        replace(gate, builtin=True) if gate.name in undefined and "qelib1.inc" not in code else gate
        for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS
    ]
    undefined -= {gate.name for gate in known}
    known += [
        qasm2.CustomInstruction(
            name, len(gate.params), gate.num_qubits, gate.base_class, builtin=True
        )
        for name, gate in get_standard_gate_name_mapping().items()
        if name in undefined and isinstance(gate, Gate)
    ]
    return qasm2.loads(text, include_path=(), custom_instructions=known)
