"""Which rows the stages mix with one another, and where a list of stages is best cut."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qwcircuits.emulation.branching import MOST_TARGETS, Branching
from qwcircuits.emulation.native import Kernel, inner_subroutine
from qwcircuits.emulation.passes import Stage
from qwcircuits.emulation.rows import Budget, Rows

# Up to this mean size of components, one pass over longer stages beats two over shorter ones.
_CHEAP_SIZE = 8
# Branching stages to look past the last cheap cut, for the end of a wide reflection.
_LOOK_AHEAD = 48


class Cut(NamedTuple):
    """The first `length` stages, and a label for each input row that those it mixes with share.

    The `largest` number of rows share one label. With `in_effect`, rows with different labels may
    meet on the way, in terms that cancel.
    """

    length: int
    labels: np.ndarray
    largest: int
    in_effect: bool = False


def cuts(
    stages: Sequence[Stage], rows: Rows, budget: Budget, *, to_the_end: bool
) -> tuple[list[Cut], Rows]:
    """Where to end the first segment, best first, and what became of the random state `rows`.

    Best is the very end, which is looked at if it is near or if `to_the_end` says so. Next, a
    reflection V·D·V† joins rows until its middle and no more after it, so a segment ends well after
    branching stages that joined nothing: the most such, or the last that leave small components.
    """
    count = len(rows.keys)
    parent, sizes = np.arange(count, dtype=np.int32), np.ones(count, np.int32)
    labels = parent.copy()
    found: dict[str, Cut] = {}
    squares, largest, seen, calm, longest_calm, patience = count, 1, 0, 0, 0, _LOOK_AHEAD
    size_in_place = 0
    for length, stage in enumerate(stages):
        if not isinstance(stage, Branching):
            rows = stage.apply(rows, budget)
            continue
        cut = Cut(length, parent.copy(), largest)
        rows, groups = stage.apply_in_groups(rows, budget)
        if groups.in_place and size_in_place == len(stage.written):  # The same groups as before.
            growth, joined = 0, 1
        else:
            labels, growth, joined = _join(parent, sizes, labels, *groups[:2])
        size_in_place = len(stage.written) if groups.in_place else 0
        cheap = squares <= _CHEAP_SIZE * count
        if growth and seen:
            if calm > longest_calm:
                found["calmest"], longest_calm = cut, calm
            if calm and cheap:
                found["cheap"] = cut
            if largest <= 1 << MOST_TARGETS:
                found["narrow"] = cut
        squares, largest = squares + growth, max(largest, joined)
        seen, calm, patience = seen + 1, 0 if growth else calm + 1, patience - (not cheap)
        if patience < 0 and not to_the_end:
            break
    else:
        found["whole"] = Cut(len(stages), parent, largest)
    if "cheap" in found and found["calmest"].length < found["cheap"].length:
        del found["calmest"]
    ranked = [found[kind] for kind in ("whole", "calmest", "cheap", "narrow") if kind in found]
    return list({cut.length: cut for cut in ranked}.values()), rows


def cut_in_effect(length: int, count: int, inputs: np.ndarray, outputs: np.ndarray) -> Cut | None:
    """The components of a matrix with entries at (`outputs`, `inputs`), if most are small."""
    parent, sizes = np.arange(count, dtype=np.int32), np.ones(count, np.int32)
    none_out = np.zeros(outputs.max() + 1, np.int64)
    _, growth, largest = _join(parent, sizes, inputs.astype(np.int32), outputs, none_out)
    return Cut(length, parent, largest, in_effect=True) if growth <= count << MOST_TARGETS else None


@inner_subroutine
def _root(parent: np.ndarray, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@Kernel
def _join(
    parent: np.ndarray,
    sizes: np.ndarray,
    labels: np.ndarray,
    group_of: np.ndarray,
    output_sizes: np.ndarray,
) -> tuple[np.ndarray, int, int]:
    """Unite the labels within each group, and leave every `parent` at its root.

    Returns the outputs' labels, the growth of the sum of squared sizes, and the largest union.
    """
    label_of_group = np.full(len(output_sizes), -1, np.int32)
    growth, largest = 0, 1
    for row in range(len(labels)):
        group = group_of[row]
        if label_of_group[group] < 0:
            label_of_group[group] = labels[row]
        elif label_of_group[group] != labels[row]:
            one, other = _root(parent, label_of_group[group]), _root(parent, labels[row])
            if one != other:
                low, high = min(one, other), max(one, other)
                growth += 2 * np.int64(sizes[low]) * sizes[high]
                parent[high] = low
                sizes[low] += sizes[high]
                largest = max(largest, sizes[low])
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]
    total = 0
    for size in output_sizes:
        total += size
    new_labels = np.empty(total, np.int32)
    row = 0
    for group in range(len(output_sizes)):
        for _ in range(output_sizes[group]):
            new_labels[row] = parent[label_of_group[group]]
            row += 1
    return new_labels, growth, largest
