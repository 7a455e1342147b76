"""Thousands of rotations under a table's flags, in time near linear in the gates and the rows.

Every gate of a multiplexed rotation acts on every row, but for most rows most of them cancel. So
the rows are split by a wire that the gates only read, the gates are specialised for each half, and
so on down. Where the wire is a bit of the table's index, each half keeps half of the gates.
"""

from collections.abc import Iterable

import numpy as np

from qwcircuits.emulation.rows import Budget, Rows, TooManyRows
from qwcircuits.emulation.rowwise import Operations, Sums, run_rowwise
from qwcircuits.emulation.specialisation import Specialised, best_split, specialised
from qwcircuits.emulation.tape import Tape

# About one case of a table. A recording splits so far, or the other cases would fill its tape.
_SHORT = 96
# In operations × rows: less takes no longer than splitting once more.
_LITTLE_WORK = 30_000
# Splits in a row that may leave both halves nearly all their gates, before the rest is just run.
_PATIENCE = 4


class Cascade:
    """A stage of any gates, which is quick if each row needs few of them."""

    def __init__(self, operations: Operations, wires: Iterable[int]) -> None:
        self._operations, self.wires = operations, set(wires)

    def __len__(self) -> int:
        return len(self._operations.table)

    def apply(self, rows: Rows, budget: Budget) -> Rows:
        no_terms = np.empty((len(rows.keys), 0), np.int32)
        sums = Sums(rows.keys, rows.amplitudes.reshape(-1, 1), no_terms)
        keys, values, _ = self.apply_to_sums(sums, budget, Tape())
        return Rows(keys, values.reshape(-1))

    def apply_to_sums(self, sums: Sums, budget: Budget, tape: Tape) -> Sums:
        return _Descent(budget, tape).run(self._operations, sums, _PATIENCE)


class _Descent:
    def __init__(self, budget: Budget, tape: Tape) -> None:
        self._budget, self._tape = budget, tape

    def run(self, operations: Operations, sums: Sums, patience: int) -> Sums:
        if not len(operations.table) or not len(sums.keys):
            return sums
        return self._run_specialised(specialised(operations, sums.keys), sums, patience)

    def _run_specialised(self, plan: Specialised, sums: Sums, patience: int) -> Sums:
        operations, negated, phase = plan
        length = len(operations.table)
        # A state that is being prepared gains a row for every few operations.
        is_little = length * max(len(sums.keys), length // 8) <= _LITTLE_WORK
        if length <= _SHORT or not patience or (is_little and not sums.slots.size):
            sums = run_rowwise(operations, sums, self._budget, self._tape)
        else:
            wire, start, stop = best_split(operations, 64 * len(negated))
            if 8 * (stop - start) < length:  # Several tables, one after another.
                start = stop = length // 2
            sums = self.run(operations.part(0, start), sums, patience)
            sums = self._in_halves(operations.part(start, stop), sums, wire, patience)
            sums = self.run(operations.part(stop, None), sums, patience)
        keys, values, _ = sums
        keys ^= negated
        if phase != 1:
            values *= phase
        return sums

    def _in_halves(self, operations: Operations, sums: Sums, wire: int, patience: int) -> Sums:
        if not len(operations.table) or not len(sums.keys):
            return sums
        is_one = sums.keys[:, wire // 64] & np.uint64(1 << wire % 64) != 0
        halves = [sums.take(rows) for side in (~is_one, is_one) if len(rows := side.nonzero()[0])]
        plans = [specialised(operations, half.keys) for half in halves]
        shrank = any(10 * len(plan.operations.table) < 9 * len(operations.table) for plan in plans)
        patience = _PATIENCE if shrank else patience - 1
        done = [
            self._run_specialised(plans.pop(0), halves.pop(0), patience) for _ in range(len(plans))
        ]
        if (size := 2 * sum(half.nbytes for half in done)) > self._budget.memory:
            raise TooManyRows(sum(len(half.keys) for half in done), size)
        return Sums.joined(done)
