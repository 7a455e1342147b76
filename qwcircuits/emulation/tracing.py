"""Tracing the body of a loop over the states that it can reach, for replay."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qwcircuits.emulation.passes import Stage
from qwcircuits.emulation.permutation import ErasureFailed, Permutation
from qwcircuits.emulation.replay import Replay
from qwcircuits.emulation.rows import KeyIndex, Rows, TooManyRows, bytes_per_row, find
from qwcircuits.emulation.segments import Prober, Segment, first_segment
from qwcircuits.emulation.state import sort_columns
from qwcircuits.emulation.stretch import Unitary

# A support that is still growing is traced this many times larger, and then traced again.
_GROWTH = 8
_FEWEST_ROWS_ALLOWED = 1 << 14
# The peak for each traced row, beyond copies of its key.
_TRACE_BYTES = 250
_KEY_COPIES = 6
# How far tables may be from the gates, relative to the norm of a random state.
_AGREEMENT = 1e-13


class _Reach(NamedTuple):
    """The keys within `depth` steps, or all (None), and a random state before and after a step."""

    keys: np.ndarray
    depth: int | None
    before: np.ndarray
    after: np.ndarray
    dropped: float


def trace(body: Unitary, rows: Rows, times: int, fewest: int, memory: int) -> Replay | None:
    """Tables for up to `times` repeats of `body` from `rows`, checked against the gates.

    Returns None if they would not last `fewest` repeats, would not fit, or cannot be made.
    """
    count, words = rows.keys.shape
    most_rows = min(
        max(_GROWTH * count, _FEWEST_ROWS_ALLOWED),
        memory // (_TRACE_BYTES + 8 * words * _KEY_COPIES),
    )
    if not 0 < count <= most_rows:
        return None
    # A random state can spread where the real one cancels: give up early on that.
    prober = Prober(min(memory // 2, 64 * most_rows * bytes_per_row(words + 1)))
    try:
        reach = _reach(body.stages, rows.keys, times, most_rows, prober)
        if reach.depth is not None and reach.depth < fewest:
            return None
        order = _order_for(body.stages, reach.keys, prober)
        keys = reach.keys.take(order, axis=0)
        chain = _segments(body.stages, keys, prober, memory // 2)
    except (TooManyRows, ErasureFailed):
        return None
    if chain is None:
        return None

    replay = Replay(keys, chain, body.phase, reach.depth)
    norm = Rows(keys, reach.before).norm
    error = Rows(keys, replay.image(reach.before[order]) - reach.after[order] * body.phase).norm
    replay.drop_rate = reach.dropped / norm
    return replay if error <= _AGREEMENT * norm else None


def _reach(
    stages: Sequence[Stage], keys: np.ndarray, times: int, most_rows: int, prober: Prober
) -> _Reach:
    """Search breadth first. Nothing cancels in a random state unless it cancels in every state."""
    index = KeyIndex(most_rows, keys.shape[1], expected=len(keys))
    index.add(keys)
    before, after = np.zeros(most_rows, np.complex128), np.zeros(most_rows, np.complex128)
    done = depth = 0
    while done < len(index) and depth < times:
        known = len(index)
        probe = prober.random(known - done)
        image = prober.run(stages, Rows(index.keys[done:].copy(), probe.copy()))
        numbers = index.add(image.keys)
        if numbers.min(initial=0) < 0:
            return _Reach(index.keys[:known], depth, before[:known], after[:known], prober.dropped)
        before[done:known] = probe
        after[numbers] += image.amplitudes
        done, depth = known, depth + 1
    size = len(index)
    return _Reach(
        index.keys, None if done == size else depth, before[:size], after[:size], prober.dropped
    )


def _order_for(stages: Sequence[Stage], keys: np.ndarray, prober: Prober) -> np.ndarray:
    """Sort rows by their keys where they first branch, so that like groups line up."""
    rows = Rows(keys, np.empty(0))
    for stage in stages:
        if not isinstance(stage, Permutation):
            break
        rows = prober.run([stage], Rows(rows.keys.copy(), np.zeros(len(keys), np.complex128)))
    return sort_columns(rows.keys.T)


def _segments(
    stages: Sequence[Stage], keys: np.ndarray, prober: Prober, memory: int
) -> list[tuple[Segment, np.ndarray]] | None:
    """Each segment, with the input of the next that each of its outputs is, or -1."""
    chain = []
    inputs = keys
    while True:
        found = first_segment(stages, inputs, prober)
        if found is None:
            return None
        segment, length, outputs = found
        stages = stages[length:]
        memory -= 4 * segment.nbytes
        if memory < 0:
            return None
        if not stages:
            return [*chain, (segment, find(outputs, keys))]
        order = sort_columns(outputs.T)
        inputs = outputs.take(order, axis=0)
        places = np.empty(len(order), np.int64)
        places[order] = np.arange(len(order))
        chain.append((segment, places))
