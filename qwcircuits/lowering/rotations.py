"""Translating phases to a basis: S and T where they are exact, else rz or gridsynth."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from qwcircuits.blocks import Call, Gate, Op
from qwcircuits.lowering.angles import eighths
from qwcircuits.lowering.gridsynth import word_for

_EXACT = ((), ("t",), ("s",), ("s", "t"), ("z",), ("z", "t"), ("sdg",), ("tdg",))


def translate_phases(gates: Iterable[Gate], precision: Fraction | None) -> Iterator[Op]:
    """Replace every `p`. With a `precision`, the inexact ones become Clifford+T words."""
    for gate in gates:
        if gate.name != "p":
            yield gate
            continue
        (angle,) = gate.params
        if (turns := eighths(angle)) is not None:
            for name in _EXACT[turns]:
                yield Gate(name, gate.qubits, (), None, gate.part)
            continue
        yield Gate("gphase", (), (angle / 2,))
        if precision is None:
            yield gate._replace(name="rz")
        else:
            word = word_for(abs(angle), precision)
            yield Call(word if angle > 0 else word.inverse, 1, gate.qubits, gate.part)


def share_of(budget: float, rotations: int) -> Fraction:
    """Each rotation's precision, which a float cannot hold if there are astronomically many."""
    return Fraction(budget) / max(rotations, 1)
