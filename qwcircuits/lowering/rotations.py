"""Spelling phases in the gates of a basis: S and T where they are exact, else rz or gridsynth."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache

from qwcircuits.blocks import Block, Call, Gate, Op
from qwcircuits.errors import InputError
from qwcircuits.lowering.angles import eighths

_FINEST_PRECISION = 1e-100
_EXACT = ((), ("t",), ("s",), ("s", "t"), ("z",), ("z", "t"), ("sdg",), ("tdg",))


def spell_phases(gates: Iterable[Gate], precision: Fraction | None) -> Iterator[Op]:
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


def share_of(budget: float, rotations: int) -> Fraction:
    """Each rotation's precision, which a float cannot hold if there are astronomically many."""
    return Fraction(budget) / max(rotations, 1)


def t_per_rotation(precision: Fraction) -> int:
    """The typical T count of one word (Ross and Selinger, 2016), for estimates."""
    return round(3 * (math.log2(precision.denominator) - math.log2(precision.numerator))) + 2


@lru_cache(maxsize=1 << 14)
def _gridsynth(angle: float, precision: Fraction) -> Block:
    from qiskit.synthesis import gridsynth_rz

    if precision < _FINEST_PRECISION:
        raise InputError(
            "There are so many rotations that each one's share of epsilon is below "
            f"{_FINEST_PRECISION:g}. Use basis='toffoli' or 'cx', which keep rotations exact."
        )
    circuit = gridsynth_rz(angle, float(precision))
    word = [Gate(instruction.name, (0,)) for instruction in circuit.data]
    return Block((*word, Gate("gphase", (), (float(circuit.global_phase),))), "rz")
