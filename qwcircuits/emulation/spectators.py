"""Stages that leave some wires alone, run once for all values of those spectator wires.

In phase estimation each power of the walk reads one wire of the phase register. The state is then
a table, with a row for each value of the wires that are touched and a column for each value of the
rest. Classical gates and hashing work on the few keys, and only the arithmetic on every column.
"""

from collections.abc import Sequence

import numpy as np

from qwcircuits.emulation.branching import Branching
from qwcircuits.emulation.cascade import Cascade
from qwcircuits.emulation.passes import Stage
from qwcircuits.emulation.rows import Budget, KeyIndex, Rows, key_of
from qwcircuits.emulation.rowwise import Sums, run_rowwise
from qwcircuits.emulation.tape import Tape

# With fewer of any of these, making the table takes as long as it saves.
_FEWEST_STAGES, _FEWEST_ROWS, _FEWEST_COLUMNS = 8, 1 << 12, 16
# The table's zeros are worked on too, and a gate on it holds room for several copies.
_MOST_ENTRIES_PER_ROW = 2
_BYTES_PER_ROW = 1000


def run_as_table(stages: Sequence[Stage], rows: Rows, budget: Budget) -> Rows | None:
    """The rows after the stages, or None if they make no such table and are as they were."""
    count, words = rows.keys.shape
    is_long = len(stages) >= _FEWEST_STAGES or any(isinstance(each, Cascade) for each in stages)
    fits = _FEWEST_ROWS <= count <= budget.memory // _BYTES_PER_ROW
    if not (is_long and fits) or budget.most_leaked:  # A leak must be weighed row by row.
        return None
    touched = key_of(set().union(*(stage.wires for stage in stages)), words)
    if not (rows.keys & ~touched != rows.keys[0] & ~touched).any():
        return None
    local = KeyIndex(count // _FEWEST_COLUMNS, words)
    if (row_of := local.add(rows.keys, touched)).min() < 0:
        return None
    others = KeyIndex(_MOST_ENTRIES_PER_ROW * count // len(local), words)
    if (column_of := others.add(rows.keys, ~touched)).min() < 0:
        return None
    values = np.zeros((len(local), len(others)), np.complex128)
    np.add.at(values.reshape(-1), row_of * len(others) + column_of, rows.amplitudes)

    table = Sums(local.keys, values, np.empty((len(local), 0), np.int32))
    for stage in stages:
        if isinstance(stage, Cascade):
            table = stage.apply_to_sums(table, budget, Tape())
        elif isinstance(stage, Branching):
            table = run_rowwise(stage.operations, table, budget, Tape())
        else:
            phases = stage.apply(Rows(table.keys, np.ones(len(table.keys), complex)), budget)[1]
            turned = np.flatnonzero(phases != 1)
            table.values[turned] *= phases[turned, None]

    amplitudes = table.values.reshape(-1)
    weights = amplitudes.real**2 + amplitudes.imag**2
    kept = np.flatnonzero(weights > budget.tolerance**2)
    weights[kept] = 0
    budget.dropped += float(weights.sum()) ** 0.5
    row_of, column_of = np.divmod(kept, len(others))
    keys = table.keys.take(row_of, axis=0) | others.keys.take(column_of, axis=0)
    return Rows(keys, amplitudes.take(kept))
