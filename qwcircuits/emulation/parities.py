"""The long runs of CX in a table, as parities that are worked out once for many rows.

A lookup has a CX for each bit of its table, in runs that add some of the same few wires to one
target. Those wires do not change meanwhile, and many rows agree on all of them. So a run becomes
one operation that adds a parity, and the parities of all runs are one product of bit matrices.
"""

from typing import NamedTuple

import numpy as np

from qwcircuits.blocks.arrays import UNUSED
from qwcircuits.emulation.native import Kernel

# With fewer gates in runs, arranging the rows takes longer than running the gates.
_FEWEST_GATES = 5000
# Unary iteration adds its flags to a wire two or three at a time, and a table's row adds more.
_SHORTEST_RUN = 4

ADD_PARITY, FIND_PARITIES = -2, -1
"""The kinds of the new rows. The first has the wires (parity's number, other control, target)."""


class Parities(NamedTuple):
    """Parity p is the XOR of each `wires[i]` for which `terms[i, p // 64]` has the bit p % 64.

    They stand for so many `gates`.
    """

    wires: np.ndarray
    terms: np.ndarray
    gates: int


def with_parities(
    kinds: np.ndarray, wires: np.ndarray, controls: np.ndarray, width: int
) -> tuple[np.ndarray, np.ndarray, Parities] | None:
    """The rows of a GateArray on `width` wires with its runs replaced, if that is worth doing.

    `controls` says for each kind how many controls it has if it is a plain flip, or else −1.
    """
    if len(kinds) < _FEWEST_GATES:
        return None
    starts = np.empty(len(kinds) + 1, np.int64)
    starts = starts[: _find_runs(kinds, wires, controls, starts) + 1]
    lengths = np.diff(starts)
    long = np.flatnonzero(lengths >= _SHORTEST_RUN)
    if lengths[long].sum() < _FEWEST_GATES:
        return None
    is_steady = np.ones(width + 1, np.uint8)  # The last is for UNUSED, which always holds.
    is_steady[wires[starts[long[0] : long[-1] + 1], 2]] = 0
    is_steady[UNUSED] = 1
    terms = np.zeros((-(-len(long) // 64), width + 1), np.uint64)
    left = np.empty(len(kinds), np.int64)
    runs = starts[long], starts[long + 1]
    left = left[: _collect(kinds, wires, controls, *runs, is_steady, terms, left)]

    heads = starts[long]
    added = np.full((len(long) + 1, 3), UNUSED, np.int32)
    added[1:, 0], added[1:, 2] = np.arange(len(long)), wires[heads, 2]
    added[1:, 1] = np.where(controls[kinds[heads]] == 2, wires[heads, 0], UNUSED)
    places = np.searchsorted(left, np.append(heads[0], heads))
    used = np.flatnonzero(terms.any(axis=0))
    return (
        np.insert(kinds[left].astype(np.int32), places, [FIND_PARITIES] + [ADD_PARITY] * len(long)),
        np.insert(wires[left].astype(np.int32), places, added, axis=0),
        Parities(np.where(used == width, UNUSED, used), terms.T[used], len(kinds) - len(left)),
    )


@Kernel
def _find_runs(
    kinds: np.ndarray, wires: np.ndarray, controls: np.ndarray, starts: np.ndarray
) -> int:
    """Note where each run starts, and the last one ends, and return their number.

    A run flips one wire, under controls that differ in the last alone. Any other row is a run too.
    """
    count, shared, target = 0, UNUSED, UNUSED
    for row in range(len(kinds)):
        own = controls[kinds[row]]
        first = int(wires[row, 0]) if own == 2 else UNUSED
        if own < 0 or target == UNUSED or wires[row, 2] != target or first != shared:
            starts[count] = row
            count += 1
            shared, target = first, int(wires[row, 2]) if own >= 0 else UNUSED
    starts[count] = len(kinds)
    return count


@Kernel
def _collect(
    kinds: np.ndarray,
    wires: np.ndarray,
    controls: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
    is_steady: np.ndarray,
    terms: np.ndarray,
    left: np.ndarray,
) -> int:
    """Enter the runs' steady controls in `terms`, and list and count the rows that are `left`."""
    count, done = 0, 0
    for run in range(len(starts) + 1):
        for row in range(done, starts[run] if run < len(starts) else len(kinds)):
            left[count] = row
            count += 1
        if run == len(starts):
            break
        word, bit, done = terms[run // 64], np.uint64(1) << np.uint64(run % 64), stops[run]
        for row in range(starts[run], done):
            own = controls[kinds[row]]
            wire = int(wires[row, own - 1]) if own else UNUSED
            if is_steady[wire]:
                word[wire] ^= bit
            else:
                left[count] = row
                count += 1
    return count
