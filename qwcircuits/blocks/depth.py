"""Depth, as Qiskit counts it, without writing repeats out.

The front holds the depth reached on each wire. A repeated block acts on it as a max-plus linear
map, so after a few rounds it advances periodically, and the remaining rounds follow exactly.
"""

from array import array as typed_array
from collections.abc import Container, Iterable, MutableSequence, Sequence
from typing import NamedTuple

import numpy as np

from qwcircuits.blocks.arrays import GateArray
from qwcircuits.blocks.gates import Gate, Wires
from qwcircuits.blocks.tree import Block, Call

# A cap on time, since each visit is a step of a Python loop. Past it the depth is an upper bound.
_GATES_TO_VISIT = 1_000_000
# The calls to NumPy for a run take as long as so many rows of an array take one by one.
_SHORTEST_RUN = 48

_Front = MutableSequence[int]
_Row = tuple[int, int, int, int]


class Depth(NamedTuple):
    layers: int
    is_bound: bool


def depth(block: Block, width: int, counted: Container[str] | None = None) -> Depth:
    """The longest chain of gates, counting only the names in `counted` if that is given.

    Where following every chain would take too long, calls count as solid blocks, and the figure is
    an upper bound.
    """
    walker = _Walker(counted)
    if walker.visits_needed(block) <= _GATES_TO_VISIT:
        try:
            return Depth(walker.exact(block, width), False)
        except _TooLongError:
            pass
    return Depth(walker.bound(block), True)


def _visits(block: Block) -> int:
    return block.size if isinstance(block, GateArray) else len(block.ops)


class _TooLongError(Exception):
    pass


class _Walker:
    """Fronts have an entry per wire, and after those (from the end) one per classical bit."""

    def __init__(self, counted: Container[str] | None) -> None:
        self._counted = counted
        self._visits_left = 4 * _GATES_TO_VISIT
        self._needed: dict[Block, int] = {}
        self._bounds: dict[Block, int] = {}
        self._groups: dict[Block, list[list[int]]] = {}

    def visits_needed(self, block: Block) -> int:
        if block not in self._needed:
            inside = sum(self.visits_needed(op.block) * min(op.times, 3) for op in block.calls)
            self._needed[block] = _visits(block) + inside
        return self._needed[block]

    def exact(self, block: Block, width: int) -> int:
        front = [0] * (2 * width)
        self._advance(block, front, None)
        return max(front, default=0)

    def bound(self, block: Block) -> int:
        if block not in self._bounds:
            size = 2 * max(block.qubits, default=0) + 2
            if isinstance(block, GateArray):
                self._bounds[block] = self._of_array(block, size)
                return self._bounds[block]
            front = [0] * size
            for op in block.ops:
                if isinstance(op, Gate):
                    self._place(op, front, None)
                elif wires := op.qubits:
                    level = max([front[q] for q in wires]) + self.bound(op.block) * op.times
                    for wire in wires:
                        front[wire] = front[~wire] = level
            self._bounds[block] = max(front)
        return self._bounds[block]

    def _advance(self, block: Block, front: list[int], wires: Wires | None) -> None:
        self._visits_left -= _visits(block)
        if self._visits_left < 0:
            raise _TooLongError
        if isinstance(block, GateArray):
            rows = (block if wires is None else block.on(wires)).rows()
            self._place_rows(block, rows, front, self._weights(block))
            return
        for op in block.ops:
            if isinstance(op, Gate):
                self._place(op, front, wires)
            else:
                self._repeat(op if wires is None else op.on(wires), front)

    def _place(self, gate: Gate, front: _Front, wires: Wires | None) -> None:
        touched: Sequence[int] = gate.qubits if wires is None else [wires[q] for q in gate.qubits]
        if gate.bit is not None:
            touched = [*touched, ~(gate.bit if wires is None else wires[gate.bit])]
        level = 0
        for wire in touched:  # faster than max(), and this is the innermost loop
            if front[wire] > level:
                level = front[wire]
        level += self._counted is None or gate.name in self._counted
        for wire in touched:
            front[wire] = level

    def _weights(self, array: GateArray) -> list[int | None]:
        """For each pattern that is one gate from its first wire to its last, whether it counts."""
        return [
            self._counted is None or each[0].name in self._counted
            if [gate[1:4] for gate in each] == [((0, 2), (), None)]
            else None
            for each in array.patterns
        ]

    def _place_rows(
        self, array: GateArray, rows: Iterable[_Row], front: _Front, weights: list[int | None]
    ) -> None:
        for kind, first, middle, last in rows:
            if (weight := weights[kind]) is not None:
                one, other = front[first], front[last]
                front[first] = front[last] = (one if one > other else other) + weight
            else:
                for gate in array.patterns[kind]:
                    self._place(gate, front, (first, middle, last))

    def _of_array(self, array: GateArray, size: int) -> int:
        """Its own depth. Nearly all its rows come in runs onto one wire, each a running maximum."""
        kinds, (firsts, _, lasts), weights = array.kinds, array.wires.T, self._weights(array)
        front = typed_array("q", bytes(8 * size))
        levels = np.frombuffer(front, np.int64)
        changes = np.flatnonzero((kinds[1:] != kinds[:-1]) | (lasts[1:] != lasts[:-1])) + 1
        runs = np.column_stack([np.append(0, changes), np.append(changes, len(kinds))])
        done = 0
        for start, stop in runs[runs[:, 1] - runs[:, 0] >= _SHORTEST_RUN].tolist():
            if (weight := weights[kinds[start]]) is None:
                continue
            self._place_rows(array, array.rows(done, start), front, weights)
            controls, target, done = firsts[start:stop].astype(np.intp), int(lasts[start]), stop
            rises = weight * np.arange(stop - start)
            reached = levels[controls] - rises
            reached[0] = max(reached[0], front[target])
            levels[controls] = reached = np.maximum.accumulate(reached) + rises + weight
            front[target] = int(reached[-1])
        self._place_rows(array, array.rows(done), front, weights)
        return max(front)

    def _repeat(self, call: Call, front: list[int]) -> None:
        if call.times < 3:
            for _ in range(call.times):
                self._advance(call.block, front, call.wires)
            return
        groups = self._connected_groups(call.block)
        if call.wires is not None:
            groups = [[call.wires[q] if q >= 0 else ~call.wires[~q] for q in g] for g in groups]
        seen: dict[tuple[int, ...], tuple[int, list[int]]] = {}
        left = call.times
        while left:
            self._advance(call.block, front, call.wires)
            left -= 1
            levels = [front[group[0]] for group in groups]
            shape = tuple(front[q] - front[group[0]] for group in groups for q in group)
            if shape in seen:
                left_then, levels_then = seen[shape]
                periods, left = divmod(left, left_then - left)
                for group, now, then in zip(groups, levels, levels_then, strict=True):
                    for wire in group:
                        front[wire] += periods * (now - then)
                seen.clear()
            else:
                seen[shape] = left, levels

    def _connected_groups(self, block: Block) -> list[list[int]]:
        """The wires and bits that gates tie together, which advance at one rate."""
        if block not in self._groups:
            group_of: dict[int, list[int]] = {}
            for ties in (
                [block.ties()] if isinstance(block, GateArray) else map(self._ties, block.ops)
            ):
                for tied in ties:
                    home = group_of.setdefault(tied[0], [tied[0]])
                    for wire in tied[1:]:
                        other = group_of.setdefault(wire, [wire])
                        if other is not home:
                            home += other
                            group_of.update(dict.fromkeys(other, home))
            self._groups[block] = list({id(group): group for group in group_of.values()}.values())
        return self._groups[block]

    def _ties(self, op: Gate | Call) -> Sequence[Sequence[int]]:
        if isinstance(op, Gate):
            tied = op.qubits if op.bit is None else (*op.qubits, ~op.bit)
            return [tied] if tied else []
        groups, wires = self._connected_groups(op.block), op.wires
        if wires is None:
            return groups
        return [[wires[q] if q >= 0 else ~wires[~q] for q in group] for group in groups]
