"""Taking a large state through several stages, one bucket of rows at a time.

Rows never meet while they differ on a wire that no stage writes. So rows that are put in buckets by
a hash of those wires can go through all the stages while they are in the cache.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qwcircuits.emulation.branching import MOST_ROWS, Branching
from qwcircuits.emulation.native import Kernel
from qwcircuits.emulation.passes import Stage
from qwcircuits.emulation.permutation import Permutation
from qwcircuits.emulation.rows import (
    Budget,
    KeyIndex,
    Rows,
    TooManyRows,
    bytes_per_row,
    key_of,
    mix,
)

# With their hash table, so many rows stay in a second-level cache.
_BUCKET_ROWS = 1 << 13
_MOST_BUCKETS = 1 << 16  # they are numbered in uint16
# In rows × branching passes: with less, the passes save less than sorting the rows costs.
_LEAST_WORK = 1 << 20
_FEWEST_ROWS = 1 << 17
# Enough to see whether a row shares its kept wires with more rows than fill a bucket.
_SAMPLE_ROWS = 1 << 13
# For each row: its bucket, and its place in the order.
_INDEX_BYTES = 6


def advance(stages: Sequence[Stage], first: int, rows: Rows, budget: Budget) -> tuple[int, Rows]:
    """Apply one or more stages from `first` on. Returns where the next one is, and the new rows."""
    if len(rows.keys) >= _FEWEST_ROWS and isinstance(stages[first], Branching):
        run, kept = _longest_run(stages[first:], rows.keys)
        if len(rows.keys) * sum(isinstance(stage, Branching) for stage in run) >= _LEAST_WORK:
            return first + len(run), _in_buckets(run, kept, rows, budget)
    return first + 1, stages[first].apply(rows, budget)


def _longest_run(stages: Sequence[Stage], keys: np.ndarray) -> tuple[Sequence[Stage], np.ndarray]:
    """The most stages that keep enough wires to tell buckets apart, and those wires as a key."""
    count, words = keys.shape
    sample = keys[np.unique(np.random.default_rng(0).integers(count, size=_SAMPLE_ROWS))]
    length, kept = 0, np.full(words, ~np.uint64(0))
    fewer = kept.copy()
    for index, stage in enumerate(stages):
        if not isinstance(stage, Branching | Permutation):
            break
        if isinstance(stage, Permutation) and stage.has_parities:  # which many rows must share
            break
        fewer &= ~key_of(stage.written, words)
        if isinstance(stage, Branching):
            sizes = np.bincount(KeyIndex(*sample.shape).add(sample, fewer))
            if count * int(sizes @ (sizes - 1)) > _BUCKET_ROWS * len(sample) ** 2:
                break
            length, kept = index + 1, fewer.copy()
    return stages[:length], kept


def _in_buckets(stages: Sequence[Stage], kept: np.ndarray, rows: Rows, budget: Budget) -> Rows:
    count, words = rows.keys.shape
    row_bytes = bytes_per_row(words)
    held = count * (row_bytes + _INDEX_BYTES)
    if held > budget.memory:
        raise TooManyRows(count, held)
    starts = np.zeros(min(-(-count // _BUCKET_ROWS), _MOST_BUCKETS), np.int64)
    order = np.empty(count, np.int32)
    _sort_into_buckets(rows.keys, kept, np.empty(count, np.uint16), starts, order)

    # Pages that are never written take no memory, so there is room for the worst case.
    growth = len(
        {wire for stage in stages if isinstance(stage, Branching) for wire in stage.written}
    )
    room = min(count << growth, (budget.memory - held) // row_bytes, MOST_ROWS)
    after = Rows(np.empty((room, words), np.uint64), np.empty(room, np.complex128))
    made, dropped = 0, 0.0
    for members in np.split(order, starts[1:]):
        part = rows.take(members)
        own = replace(budget, dropped=0.0, memory=budget.memory - held - made * row_bytes)
        try:
            for stage in stages:
                part = stage.apply(part, own) if len(part.keys) else part
        except TooManyRows as error:
            raise TooManyRows(made + error.rows, budget.memory - own.memory + error.size) from None
        end = made + len(part.keys)
        if end > room:
            raise TooManyRows(end, held + end * row_bytes)
        after.keys[made:end], after.amplitudes[made:end] = part
        # Buckets are orthogonal, so what they drop adds in squares.
        made, dropped, budget.leaked = end, math.hypot(dropped, own.dropped), own.leaked
    budget.dropped += dropped
    return Rows(after.keys[:made], after.amplitudes[:made])


@Kernel
def _sort_into_buckets(
    keys: np.ndarray, kept: np.ndarray, bucket_of: np.ndarray, starts: np.ndarray, order: np.ndarray
) -> None:
    """A counting sort. `starts` comes as zeros, and ends as where each bucket begins in `order`."""
    for row in range(len(keys)):
        code = np.uint64(0)
        for word in range(keys.shape[1]):
            code = mix(code ^ keys[row, word] & kept[word])
        bucket = (code >> np.uint64(32)) * np.uint64(len(starts)) >> np.uint64(32)
        bucket_of[row] = bucket
        starts[bucket] += 1
    for number in range(1, len(starts)):
        starts[number] += starts[number - 1]
    for row in range(len(keys) - 1, -1, -1):
        starts[bucket_of[row]] -= 1
        order[starts[bucket_of[row]]] = row
