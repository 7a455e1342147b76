"""OpenQASM text that a plain parser accepts: every gate outside the standard header is defined."""

import re
from collections.abc import Iterable, Iterator, Mapping

from qiskit import ClassicalRegister, QuantumCircuit, qasm3
from qiskit.circuit import Bit, IfElseOp

from qwcircuits.errors import InputError
from qwcircuits.hardware.active import flattened

_QELIB1 = frozenset(
    "u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz cu1 cu3".split()  # noqa: SIM905
)
_IN_QELIB1 = {"u": "u3", "p": "u1", "cp": "cu1"}
_KEYWORDS = frozenset(
    "barrier creg gate if include measure opaque pi qreg reset cos exp ln sin sqrt tan".split()  # noqa: SIM905
)
# These read the same in both versions of the language.
_NATIVE = {
    "gpi": "gate gpi(turns) a { x a; rz(4*pi*turns) a; }",
    "gpi2": "gate gpi2(turns) a { rz(-2*pi*turns) a; rx(pi/2) a; rz(2*pi*turns) a; }",
    "zz": "gate zz(turns) a, b { cx a, b; rz(2*pi*turns) b; cx a, b; }",
    "rxpi": "gate rxpi a { rx(pi) a; }",
    "rxpi2": "gate rxpi2 a { rx(pi/2) a; }",
    "rxpi2dg": "gate rxpi2dg a { rx(-pi/2) a; }",
}
_DEFINITIONS = _NATIVE | {
    "sx": "gate sx a { rx(pi/2) a; }",
    "r": "gate r(theta, phi) a { rz(-phi) a; rx(theta) a; rz(phi) a; }",
    "rzz": "gate rzz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }",
    "rxx": "gate rxx(theta) a, b { cx a, b; rx(theta) a; cx a, b; }",
    "ecr": "gate ecr a, b { s a; rx(pi/2) b; cx a, b; x a; }",
    "iswap": "gate iswap a, b { s a; s b; h a; cx a, b; cx b, a; h b; }",
}


def to_qasm3(circuit: QuantumCircuit, comment: str) -> str:
    """The global phase is kept where it can matter: in a circuit that measures nothing."""
    native = _used(circuit, _NATIVE)
    text = qasm3.dumps(circuit, basis_gates=["U", *native], disable_constants=True)
    version, include, rest = text.split("\n", 2)
    lines = [version, f"// {comment}", include, *map(_NATIVE.__getitem__, native), rest.rstrip()]
    if circuit.global_phase and not circuit.num_clbits:
        lines.append(f"gphase({float(circuit.global_phase)!r});")
    return "\n".join(lines) + "\n"


def to_qasm2(circuit: QuantumCircuit, comment: str) -> str:
    """Qiskit's own writer uses gates that its parser rejects, and renames native ones."""
    lines = ["OPENQASM 2.0;", f"// {comment}", 'include "qelib1.inc";']
    names: dict[Bit, str] = {}
    declarations = []
    taken = {*_QELIB1, *_KEYWORDS, *_DEFINITIONS}
    for kind, registers in (("creg", circuit.cregs), ("qreg", circuit.qregs)):
        for register in registers:
            name = re.sub(r"^(?![a-z])|\W", "q_", register.name, flags=re.ASCII)
            while name in taken:
                name += "_"
            taken.add(name)
            declarations.append(f"{kind} {name}[{register.size}];")
            names.update((bit, f"{name}[{index}]") for index, bit in enumerate(register))
    statements = list(_statements(circuit, names))
    called = {re.split(r"[ (]", re.sub(r"^if\(.*?\) ", "", line))[0] for line in set(statements)}
    lines += [text for name, text in _DEFINITIONS.items() if name in called]
    return "\n".join([*lines, *declarations, *statements]) + "\n"


def _used(circuit: QuantumCircuit, names: Iterable[str]) -> list[str]:
    present = {instruction.name for instruction, _ in flattened(circuit)}
    return [name for name in names if name in present]


def _statements(circuit: QuantumCircuit, names: Mapping[Bit, str]) -> Iterator[str]:
    for instruction in circuit.data:
        name = _IN_QELIB1.get(instruction.name, instruction.name)
        wires = [names[bit] for bit in (*instruction.qubits, *instruction.clbits)]
        if name == "measure":
            yield f"measure {wires[0]} -> {wires[1]};"
        elif name in _QELIB1 or name in _DEFINITIONS or name in ("reset", "barrier"):
            angles = ", ".join(map(_real, instruction.params))
            yield f"{name}{f'({angles})' if angles else ''} {', '.join(wires)};"
        else:
            operation, prefix = instruction.operation, ""
            if isinstance(operation, IfElseOp):
                body, prefix = operation.blocks[0], _condition(operation, names)
            elif (body := operation.definition) is None:
                raise InputError(f"OpenQASM 2 cannot express {name}; save as OpenQASM 3 or QPY.")
            inner = dict(zip((*body.qubits, *body.clbits), wires, strict=True))
            yield from (prefix + line for line in _statements(body, inner))


def _condition(branch: IfElseOp, names: Mapping[Bit, str]) -> str:
    register, value = branch.condition
    if not isinstance(register, ClassicalRegister) or len(branch.blocks) > 1:
        raise InputError(
            "This circuit branches on single bits of a register, which OpenQASM 2 cannot express. "
            "Save it as OpenQASM 3 or QPY, or compile without dynamic."
        )
    return f"if({names[register[0]].partition('[')[0]}=={value}) "


def _real(angle: float) -> str:
    """OpenQASM 2 wants a decimal point even in 1e-05."""
    digits, e, exponent = repr(float(angle)).partition("e")
    return f"{digits if '.' in digits else digits + '.0'}{e}{exponent}"
