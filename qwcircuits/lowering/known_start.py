"""Simplifying the opening gates of a run, while some wires still hold known bits."""

import math
from collections.abc import Callable, Iterable, Sequence

from qwcircuits.blocks import GATES, Block, Call, Gate, Op

# Caps on the tree's size: each peeled round is written out, and known bits rarely outlast a few.
_MOST_ROUNDS_PEELED = 4
_LONGEST_ROUND_PEELED = 5000
_ON_FEWER_WIRES = {
    **dict.fromkeys(("x", "cx", "ccx", "and", "unand"), ("", "x", "cx")),
    **dict.fromkeys(("z", "cz", "ccz"), ("", "z", "cz")),
    **dict.fromkeys(("p", "cp"), ("gphase", "p")),
}


def from_zero(ops: Iterable[Op], width: int, flatten: Callable[[Block], list[Op]]) -> list[Op]:
    """The same run, for a start with every wire at 0. Sealed blocks stay as they are."""
    known = dict.fromkeys(range(width), 0)
    simplified: list[Op] = []
    for op in ops:
        if isinstance(op, Call) and op.wires is None and not op.block.sealed:
            op = _peel(op, flatten, known, simplified)
        if isinstance(op, Gate) or op.times:
            simplified += _simplify([op], known)
    return simplified


def _peel(
    call: Call, flatten: Callable[[Block], list[Op]], known: dict[int, int], out: list[Op]
) -> Call:
    """Write out the first rounds of a repeat, for as long as that saves Toffolis."""
    body = [op if op.part else op._replace(part=call.part) for op in flatten(call.block)]
    if len(body) > _LONGEST_ROUND_PEELED:
        return call
    for _ in range(min(call.times, _MOST_ROUNDS_PEELED)):
        known_after = dict(known)
        simplified = _simplify(body, known_after)
        if _weight(simplified) >= _weight(body):
            break
        out += simplified
        known.clear()
        known.update(known_after)
        call = call._replace(times=call.times - 1)
    return call


def _weight(ops: Sequence[Op]) -> int:
    return sum(len(op.qubits) - 1 for op in ops if isinstance(op, Gate) and len(op.qubits) > 1)


def _simplify(ops: Sequence[Op], known: dict[int, int]) -> list[Op]:
    simplified: list[Op] = []
    for op in ops:
        if isinstance(op, Call):
            simplified.append(op)
            for wire in op.qubits:
                known.pop(wire, None)
            continue
        gate = _without_known_controls(op, known)
        if gate is not None:
            simplified.append(gate)
            _follow(gate, known)
        if op.name == "unand":
            known[op.qubits[2]] = 0
    return simplified


def _without_known_controls(gate: Gate, known: dict[int, int]) -> Gate | None:
    if gate.name not in _ON_FEWER_WIRES or known.keys().isdisjoint(gate.qubits):
        return gate
    controls = [
        q for q, axis in zip(gate.qubits, GATES[gate.name].axes, strict=True) if axis == "z"
    ]
    if any(known.get(wire) == 0 for wire in controls):
        return None
    left = tuple(wire for wire in gate.qubits if wire not in controls or wire not in known)
    if left == gate.qubits:
        return gate
    name = _ON_FEWER_WIRES[gate.name][len(left)]
    return gate._replace(name=name, qubits=left) if name else Gate("gphase", (), (math.pi,))


def _follow(gate: Gate, known: dict[int, int]) -> None:
    if gate.name == "x" and gate.qubits[0] in known:
        known[gate.qubits[0]] ^= 1
    elif gate.qubits and GATES[gate.name].axes[-1] != "z":
        known.pop(gate.qubits[-1], None)
