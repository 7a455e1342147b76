"""The arithmetic of one run of a loop's body, as a table for replay.

This asks nothing of the body's matrix, so it serves where no two parts of that are alike.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qwcircuits.emulation.branching import Multiplexer, operations_of
from qwcircuits.emulation.cascade import Cascade
from qwcircuits.emulation.passes import Stage
from qwcircuits.emulation.permutation import Permutation
from qwcircuits.emulation.replay import Replay
from qwcircuits.emulation.rows import Budget, KeyIndex, Partition, Rows, TooManyRows, find, key_of
from qwcircuits.emulation.rowwise import Sums, run_rowwise
from qwcircuits.emulation.segments import Prober
from qwcircuits.emulation.streams import TERMS, Table
from qwcircuits.emulation.tables import phase_of_largest
from qwcircuits.emulation.tape import Tape

# With their terms and the rows that they make, so many rows stay in a second-level cache.
_PIECE = 1 << 12


class Recording:
    """A run of `stages` from the random state `before` on distinct `keys`.

    `after` is what it left on those keys, and `is_closed` says that it left nothing elsewhere.
    `dropped` is the norm that it dropped.
    """

    def __init__(self, stages: Sequence[Stage], keys: np.ndarray, prober: Prober) -> None:
        count, budget, dropped = len(keys), prober.budget, prober.dropped
        self._keys, self._tape = keys, Tape(count, TERMS)
        self.before = prober.random(count)
        sums = Sums(
            keys.copy(),
            np.zeros((count, 1 + TERMS), np.complex128),
            np.full((count, TERMS), -1, np.int32),
        )
        sums.values[:, 0], sums.values[:, 1], sums.slots[:, 0] = self.before, 1, np.arange(count)
        clock = itertools.count(1)
        latest: dict[int, int] = {}
        phases = np.ones(count, np.complex128)  # by which the sums are still to be multiplied
        for stage in stages:
            if isinstance(stage, Permutation):
                stage.apply(Rows(sums.keys, phases), budget)
                continue
            if isinstance(stage, Cascade):
                sums.values[:] *= phases[:, None]
                sums = stage.apply_to_sums(sums, budget, self._tape)
            else:
                gates = _closing_first(stage.gates, latest)
                sums = self._in_pieces(gates, sums, phases, budget)
                latest |= {gate.target: next(clock) for gate in gates}
            phases = np.ones(len(sums.keys), np.complex128)
        sums.values[:] *= phases[:, None]
        places = find(sums.keys, keys)
        self.is_closed = places.min(initial=0) >= 0
        if not self.is_closed:
            sums, places = sums.take(np.flatnonzero(places >= 0)), places[places >= 0]
        self._outputs, self._places = sums, places
        self.dropped = prober.dropped - dropped
        self.after = np.zeros(count, np.complex128)
        self.after[places] = sums.values[:, 0]

    @property
    def size(self) -> int:
        """The addresses that its table reads: those of the keys, and then of the sums."""
        return self._tape.first + self._tape.length + len(self._places)

    def table(self, targets: np.ndarray, factors: np.ndarray) -> Table:
        """It writes what the stages leave on key i, times `factors[i]`, at `targets[i]`."""
        _, values, slots = self._outputs
        weights = values[:, 1:] * factors[self._places, None]
        return self._tape.table(slots, weights, targets[self._places])

    def replay(self, phase: complex, valid_for: int | None) -> Replay:
        count, size = len(self._keys), self.size
        taken_out = phase_of_largest(self._outputs.values[:_PIECE, 1:].ravel())
        table = self.table(np.arange(count), np.full(count, taken_out.conjugate()))
        unreached = np.flatnonzero(np.bincount(self._places, minlength=count) == 0)
        phase *= taken_out
        return Replay(self._keys, [[table]], np.arange(count), size, unreached, phase, valid_for)

    def _in_pieces(
        self, gates: Sequence[Multiplexer], sums: Sums, phases: np.ndarray, budget: Budget
    ) -> Sums:
        """The gates after the `phases`, on a few groups of rows at a time, which stay in the cache.

        The groups keep their order, so that a sum on the tape stands near the sums that it adds up.
        """
        count, words = sums.keys.shape
        operations, targets = operations_of(gates), {gate.target for gate in gates}
        if count <= _PIECE:
            sums.values[:] *= phases[:, None]
            return run_rowwise(operations, sums, budget, self._tape)
        index = KeyIndex(count, words)
        groups = index.add(sums.keys, ~key_of(targets, words))
        each = max(1, _PIECE * len(index) // count)
        pieces = Partition(groups // each, -(-len(index) // each))
        # Pages that are never written take no memory, so there is room for the worst case.
        row_bytes = sums.nbytes // count
        room = min(len(index) << len(targets), budget.memory // row_bytes - count)
        after = Sums(*[np.empty((max(room, 0), array.shape[1]), array.dtype) for array in sums])
        made, dropped = 0, 0.0
        for rows in np.split(pieces.rows, pieces.starts[1:]):
            piece, own = sums.take(rows), replace(budget, dropped=0.0)
            piece.values[:] *= phases[rows, None]
            piece = run_rowwise(operations, piece, own, self._tape)
            if (end := made + len(piece.keys)) > room:
                raise TooManyRows(end, (count + end) * row_bytes)
            for whole, part in zip(after, piece, strict=True):
                whole[made:end] = part
            # Pieces are orthogonal, so what they drop adds in squares.
            made, dropped = end, math.hypot(dropped, own.dropped)
        budget.dropped += dropped
        return Sums(*[array[:made] for array in after])


def _closing_first(gates: Sequence[Multiplexer], latest: dict[int, int]) -> Sequence[Multiplexer]:
    """Where gates commute, those on wires that branched lately go first, as they may undo that."""
    if any(gate.controls for gate in gates):
        return gates
    return sorted(gates, key=lambda gate: -latest.get(gate.target, 0))
