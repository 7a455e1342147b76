"""A stretch of gates as the engine's steps: fused passes, and the measurements between them."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, cast

from qwcircuits.blocks import Gate
from qwcircuits.emulation.fusion import Frames, Fuser
from qwcircuits.emulation.passes import Stage
from qwcircuits.emulation.patterns import Placed, is_x


class Unitary(NamedTuple):
    """Stages and a global phase, for the branches in which `bit`, if there is one, is 1."""

    stages: list[Stage]
    phase: complex
    bit: int | None = None


class Forget(NamedTuple):
    """Nothing reads this bit again, so branches that differ only in it may merge."""

    bit: int


Step = Unitary | Forget | Gate
"""The gates that remain as steps are measurements and resets."""


class Stretch:
    """Consecutive gates, fused.

    The frames `entering` wait at its start, and `choose` picks those to wait at its end, given the
    Fuser there. `shared_bits` are the bits that any stretch of the run needs from another.

    `shortcut` takes it that every measured uncomputation leaves one state whatever its outcome, and
    raises UncomputationFailed when run if one does not. `steps` follows every outcome.
    """

    def __init__(
        self,
        gates: Sequence[Gate],
        shared_bits: set[int],
        entering: Frames,
        choose: Callable[[Fuser], Frames],
    ) -> None:
        self._arrays = [gate for gate in cast(Sequence[object], gates) if isinstance(gate, Placed)]
        self.size = len(gates) + sum(each.array.size - 1 for each in self._arrays)
        self._gates = gates
        self._shared_bits = shared_bits
        self._entering = entering
        self.shortcut, self.leaving = self._plan(self._uncomputations, choose)

    @cached_property
    def steps(self) -> list[Step]:
        if self._measured_in_arrays:
            gates = [one for gate in self._gates for one in _written_out(gate)]
            return Stretch(gates, self._shared_bits, self._entering, lambda _: self.leaving).steps
        return self._plan({}, lambda _: self.leaving)[0] if self._uncomputations else self.shortcut

    @property
    def has_arrays(self) -> bool:
        return bool(self._arrays)

    @cached_property
    def width_outside_arrays(self) -> int:
        """One more than the highest wire that a single gate touches."""
        return 1 + max(
            (q for gate in self._gates if gate.name != "array" for q in gate.qubits), default=0
        )

    @property
    def has_uncomputations(self) -> bool:
        return bool(self._uncomputations or self._measured_in_arrays)

    @cached_property
    def uncomputed_bits(self) -> list[int]:
        """The bits that end as the outcome of an uncomputation, and so as a fair coin."""
        last = {gate.bit: at for at, gate in enumerate(self._gates) if gate.name == "measure"}
        bits = [bit for bit, at in last.items() if bit is not None and at in self._uncomputations]
        return list(dict.fromkeys(bits + self._measured_in_arrays))

    @cached_property
    def _measured_in_arrays(self) -> list[int]:
        return [wire for each in self._arrays for wire in each.measured]

    @cached_property
    def _last_reads(self) -> dict[int, int]:
        """For each measurement whose outcome dies in this stretch, the last gate that needs it."""
        last_reads = {}
        last_read = dict.fromkeys(self._shared_bits, len(self._gates))
        for at in reversed([at for at, gate in enumerate(self._gates) if gate.bit is not None]):
            gate = self._gates[at]
            assert gate.bit is not None
            last_read.setdefault(gate.bit, at)
            if gate.name == "measure" and (end := last_read.pop(gate.bit)) < len(self._gates):
                last_reads[at] = end
        return last_reads

    @cached_property
    def _uncomputations(self) -> dict[int, int]:
        """The first and last gate of each measurement, correction and return to 0 of one wire.

        Those of a whole register may overlap, if no other measurement or reset lies among them.
        """
        uncomputations = {}
        for start, end in self._last_reads.items():
            measure = self._gates[start]
            span = self._gates[start + 1 : end + 1]
            if any(gate.name == "array" for gate in span):
                continue
            on_wire = [gate for gate in span if measure.qubits[0] in gate.qubits]
            after = self._gates[end + 1] if end + 1 < len(self._gates) else measure
            if len(on_wire) == 1 and on_wire[0].bit == measure.bit and is_x(on_wire[0]):
                uncomputations[start] = end
            elif not on_wire and after[:4] == ("reset", measure.qubits, (), None):
                uncomputations[start] = end + 1
        for first, last in _overlapping(uncomputations).items():
            if not self._are_alone(first, last, uncomputations):
                for start in range(first, last):
                    uncomputations.pop(start, None)
        return uncomputations

    def _are_alone(self, first: int, last: int, uncomputations: dict[int, int]) -> bool:
        """Whether all that measures, resets or reads a bit there is part of an uncomputation."""
        ends: dict[int | None, int] = {}
        for at, gate in enumerate(self._gates[first : last + 1], first):
            if at in uncomputations:
                ends[gate.bit] = uncomputations[at]
            is_stray_reset = gate.name == "reset" and at not in ends.values()
            is_stray_measure = gate.name == "measure" and at not in uncomputations
            is_stray_read = gate.bit is not None and ends.get(gate.bit, -1) < at
            if is_stray_reset or is_stray_measure or is_stray_read:
                return False
        return True

    def _plan(
        self, uncomputations: dict[int, int], choose: Callable[[Fuser], Frames]
    ) -> tuple[list[Step], Frames]:
        steps: list[Step] = []
        fuser = Fuser(self._entering)
        deaths = {end for start, end in self._last_reads.items() if start not in uncomputations}

        def close(fuser: Fuser, bit: int | None = None) -> None:
            stages, phase = fuser.passes.take()
            if stages or phase != 1:
                steps.append(Unitary(stages, phase, bit))

        done, deferred = 0, _overlapping(uncomputations)
        unitary: list[Gate] = []
        for at, gate in enumerate(self._gates):
            if at < done or (gate.bit is None and gate.name != "reset"):
                continue
            unitary += self._gates[done:at]
            done = deferred.get(at, at) + 1
            if at in deferred:
                _defer(self._gates[at:done], unitary)
                continue
            fuser.extend(unitary)
            unitary = []
            fuser.release(gate.qubits)
            close(fuser)
            if gate.name in ("measure", "reset"):
                steps.append(gate)
            else:
                alone = Fuser()
                alone.extend([gate._replace(bit=None)])
                alone.finish()
                close(alone, gate.bit)
            if at in deaths and gate.bit is not None:
                steps.append(Forget(gate.bit))
        unitary += self._gates[done:]
        fuser.extend(unitary)
        leaving = choose(fuser)
        fuser.finish(leaving)
        close(fuser)
        return steps, leaving


def inherited_reads(gates: Iterable[Gate]) -> dict[int, int]:
    """The bits that are read before they are measured, each with the place of its last read."""
    reads, written = {}, set()
    for at, gate in enumerate(gates):
        if gate.bit is None:
            continue
        if gate.name == "measure":
            written.add(gate.bit)
        elif gate.bit not in written:
            reads[gate.bit] = at
    return reads


def _written_out(gate: Gate | Placed) -> Iterable[Gate]:
    return gate.array.on(gate.wires).gates() if isinstance(gate, Placed) else [gate]


def _overlapping(spans: dict[int, int]) -> dict[int, int]:
    """The first and last place of each group of spans that overlap."""
    groups: dict[int, int] = {}
    first = -1
    for start in sorted(spans):
        first = first if start < groups.get(first, -1) else start
        groups[first] = max(groups.get(first, -1), spans[start])
    return groups


def _defer(uncomputation: Sequence[Gate], gates: list[Gate]) -> None:
    """Add uncomputations as a Fuser takes them: each measured wire controls its corrections.

    H, a CZ under the outcome and the return from |+⟩ are a Toffoli whose target is then found at 0.
    """
    (wire,) = uncomputation[0].qubits
    between = [gate for gate in uncomputation if wire not in gate.qubits]
    if len(between) == 1 and gates and gates[-1][:4] == ("h", (wire,), (), None):
        (correction,) = between
        if correction.name == "cz" and correction.bit is not None:
            gates[-1:] = Gate("unand", (*correction.qubits, wire)), Gate("check", (wire,))
            return
    wire_of: dict[int | None, int | None] = {None: None}
    for gate in uncomputation:
        if gate.name == "measure":
            wire_of[gate.bit] = gate.qubits[0]
        elif gate.name == "reset" or gate.qubits == (wire_of[gate.bit],):
            gates.append(Gate("reset", gate.qubits))
        else:
            gates.append(gate._replace(bit=wire_of[gate.bit]))
