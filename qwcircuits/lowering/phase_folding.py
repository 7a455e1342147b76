"""Merging the phases that turn about the same axis, however far apart they stand.

Seen from the start of the circuit, through its Clifford gates, each phase turns about a product of
Paulis. Two with the same product merge if it commutes with all that lies between them (Zhang and
Chen, 2019). That includes the folding of phases on equal parities.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

from qwcircuits.blocks import GATES, Gate
from qwcircuits.lowering.angles import add_phases, eighths

# Non-Clifford gates that a phase may move past. Any fixed cap keeps the pass linear in time.
_LONGEST_REACH = 2000

_Pauli = tuple[int, int, int]
"""i^k·X^x·Z^z as the masks x and z, and k."""


def fold_phases(gates: Sequence[Gate]) -> list[Gate]:
    """The global phases become one, at the end."""
    folder = _Folder()
    for gate in gates:
        folder.add(gate)
    kept = [gate for gate in folder.gates if gate is not None]
    return [*kept, Gate("gphase", (), (folder.phase,))] if folder.phase else kept


class _Folder:
    def __init__(self) -> None:
        self.gates: list[Gate | None] = []
        self.phase = 0.0
        self._frames: defaultdict[int, list[_Pauli]] = defaultdict(_untouched().__next__)
        """Each wire's X and Z, in terms of the Paulis at the start."""
        self._axes: list[tuple[int, int]] = []
        """The Paulis that the gates other than Cliffords are made of, in order."""
        self._open: dict[tuple[int, int], list[tuple[int, int, int]]] = {}
        """The phases about each axis: the place in `gates`, the place in `_axes`, and k."""

    def add(self, gate: Gate) -> None:
        name, qubits, params, bit, _ = gate
        if name == "gphase":
            self.phase = add_phases(self.phase, params[0])
            return
        frames, kind = self._frames, name if bit is None else None
        if kind == "p":
            self._add_phase(gate, frames[qubits[0]])
            return
        self.gates.append(gate)
        if kind == "cx":
            control, target = frames[qubits[0]], frames[qubits[1]]
            control[0], target[1] = _times(control[0], target[0]), _times(control[1], target[1])
        elif kind == "h":
            frames[qubits[0]].reverse()
        elif kind == "x":
            frame = frames[qubits[0]]
            frame[1] = _times(frame[1], (0, 0, 2))
        elif kind == "cz":
            first, second = frames[qubits[0]], frames[qubits[1]]
            first[0], second[0] = _times(first[0], second[1]), _times(second[0], first[1])
        else:
            axes = "z" if gate.name == "measure" else GATES[gate.name].axes
            for (x, z), axis in zip(map(frames.__getitem__, qubits), axes, strict=True):
                paulis = [x] if axis == "x" else [z] if axis == "z" else [x, z]
                self._axes += [pauli[:2] for pauli in paulis]

    def _add_phase(self, gate: Gate, frame: list[_Pauli]) -> None:
        (angle,) = gate.params
        axis, sign = frame[1][:2], frame[1][2]
        if (turns := eighths(angle)) not in (0, 2, 4, 6):
            angle = add_phases(angle, self._take_earlier(axis, sign) if axis in self._open else 0.0)
            turns = eighths(angle)
        if turns in (0, 2, 4, 6):
            for _ in range(turns // 2):  # S†·X·S = −i·X·Z
                frame[0] = _times(_times(frame[0], frame[1]), (0, 0, 3))
        else:
            self._open.setdefault(axis, []).append((len(self.gates), len(self._axes), sign))
            self._axes.append(axis)
        if turns != 0:
            self.gates.append(gate if angle == gate.params[0] else gate._replace(params=(angle,)))

    def _take_earlier(self, axis: tuple[int, int], sign: int) -> float:
        """Remove the last phase about this axis if it can move here, and return its angle."""
        if not self._open[axis]:
            return 0.0
        index, place, sign_then = self._open[axis][-1]
        x, z = axis
        if len(self._axes) - place > _LONGEST_REACH:
            return 0.0
        for later in range(place + 1, len(self._axes)):
            other_x, other_z = self._axes[later]
            if (x & other_z ^ z & other_x).bit_count() & 1:
                return 0.0
        self._open[axis].pop()
        earlier = self.gates[index]
        assert earlier is not None
        self.gates[index], self._axes[place] = None, (0, 0)
        (angle,) = earlier.params
        if sign == sign_then:
            return angle
        self.phase = add_phases(self.phase, angle)  # θ·(1 − x) = θ − θ·x
        return -angle


def _untouched() -> Iterator[list[_Pauli]]:
    """The X and Z of one new wire after another."""
    return ([(1 << place, 0, 0), (0, 1 << place, 0)] for place in count())


def _times(left: _Pauli, right: _Pauli) -> _Pauli:
    swaps = (left[1] & right[0]).bit_count()
    return left[0] ^ right[0], left[1] ^ right[1], left[2] + right[2] + 2 * swaps & 3
