"""Spelling phases in the gates of a basis: S and T where they are exact, else rz or gridsynth."""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache

from qwcircuits.blocks import Block, Call, Gate, Op
from qwcircuits.lowering.angles import eighths

_EXACT = ((), ("t",), ("s",), ("s", "t"), ("z",), ("z", "t"), ("sdg",), ("tdg",))


def spell_phases(gates: Iterable[Gate], precision: float | None) -> Iterator[Op]:
    """Replace every `p`. With a `precision`, the inexact ones become Clifford+T words."""
    for gate in gates:
        if gate.name != "p":
            yield gate
            continue
        (angle,) = gate.params
        if (turns := eighths(angle)) is not None:
            yield from (Gate(name, gate.qubits, part=gate.part) for name in _EXACT[turns])
            continue
        yield Gate("gphase", (), (angle / 2,))
        if precision is None:
            yield gate._replace(name="rz")
        else:
            word = _gridsynth(abs(angle), precision)
            yield Call(word if angle > 0 else word.inverse, 1, gate.qubits, gate.part)


def t_per_rotation(precision: float) -> int:
    """The typical T count of one word (Ross and Selinger, 2016), for estimates."""
    return max(round(3 * math.log2(1 / precision)) + 2, 0)


@lru_cache(maxsize=1 << 14)
def _gridsynth(angle: float, precision: float) -> Block:
    from qiskit.synthesis import gridsynth_rz

    circuit = gridsynth_rz(angle, precision)
    word = [Gate(instruction.name, (0,)) for instruction in circuit.data]
    return Block((*word, Gate("gphase", (), (float(circuit.global_phase),))), "rz")
