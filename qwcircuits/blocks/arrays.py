"""A long run of gates as arrays, so that no pass has to visit them one by one."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qwcircuits.blocks.gates import Gate, Wires
from qwcircuits.blocks.tree import Block

Pattern = tuple[Gate, ...]
"""A few gates on the wires 0, 1 and 2."""

UNUSED = -1
"""The wire in a place that its row's pattern does not use."""

# Rows are read this many at a time, so that the copies that are made of them stay in the cache.
_ROWS_AT_A_TIME = 1 << 16


class GateArray(Block):
    """A sealed block whose row i is the pattern `patterns[kinds[i]]` on the three `wires[i]`.

    Lowering rewrites the few patterns and shares the arrays, and counting weighs each pattern by
    how often it occurs. `ops` writes the gates out for code that needs them one by one.

    >>> patterns = (Gate("cx", (0, 2)),), (Gate("h", (2,)), Gate("ccx", (0, 1, 2)))
    >>> array = GateArray(patterns, np.array([0, 1]), np.array([[4, UNUSED, 5], [5, 6, 7]]))
    >>> [gate[:2] for gate in array.inverse.gates()]
    [('ccx', (5, 6, 7)), ('h', (7,)), ('cx', (4, 5))]
    """

    patterns: tuple[Pattern, ...]
    kinds: NDArray[np.integer]
    wires: NDArray[np.integer]

    def __init__(
        self, patterns: Sequence[Pattern], kinds: NDArray[np.integer], wires: NDArray[np.integer]
    ) -> None:
        vars(self).update(patterns=tuple(patterns), kinds=kinds, wires=wires, sealed=True)

    def __repr__(self) -> str:
        return f"<GateArray of {len(self.kinds)} rows>"

    @cached_property
    def ops(self) -> tuple[Gate, ...]:
        return tuple(self.gates())

    @cached_property
    def occurrences(self) -> list[int]:
        """How many rows have each pattern."""
        counts = np.zeros(len(self.patterns), np.int64)
        for part in self._parts():
            counts += np.bincount(self.kinds[part], minlength=len(counts))
        return counts.tolist()

    @cached_property
    def qubits(self) -> Wires:
        highest = max(int(column.max(initial=UNUSED)) for column in self.wires.T)
        is_used = np.zeros(highest + 2, bool)  # The last is for UNUSED.
        for part in self._parts():
            for column in self.wires[part].T:
                is_used[column.astype(np.intp)] = True
        return tuple(np.flatnonzero(is_used[:UNUSED]).tolist())

    @cached_property
    def size(self) -> int:
        return sum(count for _, count in self.own_gates())

    @cached_property
    def inverse(self) -> "GateArray":
        patterns = [tuple(gate.inverse() for gate in pattern[::-1]) for pattern in self.patterns]
        return self.undone_by(self._like(patterns, slice(None, None, -1)))

    def undone_by(self, other: "GateArray") -> "GateArray":
        """Declare that each is the other's inverse on the states that occur, and return `other`."""
        vars(self)["inverse"], vars(other)["inverse"] = other, self
        return other

    @cached_property
    def calls(self) -> tuple[()]:
        return ()

    def own_gates(self) -> Iterable[tuple[Gate, int]]:
        """The gates of the patterns, each with the number of rows that it stands for."""
        counted = zip(self.patterns, self.occurrences, strict=True)
        return [(gate, count) for pattern, count in counted if count for gate in pattern]

    def rewritten(self, rewrite: Callable[[Pattern], Iterable[Gate]]) -> "GateArray":
        """The same rows, with each pattern that occurs rewritten."""
        counted = zip(self.patterns, self.occurrences, strict=True)
        patterns = [tuple(rewrite(pattern)) if count else () for pattern, count in counted]
        return self._like(patterns, slice(None))

    def _like(self, patterns: Sequence[Pattern], order: slice) -> "GateArray":
        array = GateArray(patterns, self.kinds[order], self.wires[order])
        vars(array).update(occurrences=self.occurrences, qubits=self.qubits)
        return array

    def on(self, wires: Wires) -> "GateArray":
        """The same rows with wire i moved to `wires[i]`."""
        size = np.int16 if max(wires) < 1 << 15 else np.int32
        moved: NDArray[np.integer] = np.array([*wires, UNUSED], size)
        array = GateArray(self.patterns, self.kinds, moved.take(self.wires))
        qubits = tuple(sorted(wires[q] for q in self.qubits))
        vars(array).update(occurrences=self.occurrences, qubits=qubits)
        return array

    def ties(self) -> Iterator[list[int]]:
        """The wires of each distinct gate, and the complement of its classical bit."""
        for kind, pattern in enumerate(self.patterns):
            wires = self.wires[self.kinds == kind].astype(np.int64) - UNUSED
            firsts = np.unique(wires @ [1 << 40, 1 << 20, 1], return_index=True)[1]
            for row in (wires[firsts] + UNUSED).tolist():
                for gate in pattern:
                    bits = [] if gate.bit is None else [~row[gate.bit]]
                    if gate.qubits:
                        yield [*(row[place] for place in gate.qubits), *bits]

    def rows(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, int, int, int]]:
        """Each row's kind and three wires."""
        for part in self._parts(start, stop):
            yield from zip(self.kinds[part].tolist(), *self.wires[part].T.tolist(), strict=True)

    def _parts(self, start: int = 0, stop: int | None = None) -> Iterator[slice]:
        stop = len(self.kinds) if stop is None else stop
        for first in range(start, stop, _ROWS_AT_A_TIME):
            yield slice(first, min(first + _ROWS_AT_A_TIME, stop))

    def gates(self) -> Iterator[Gate]:
        known: dict[tuple[int, ...], list[Gate]] = {}
        for row in self.rows():
            if row not in known:
                known[row] = [gate.on(row[1:]) for gate in self.patterns[row[0]]]
            yield from known[row]
