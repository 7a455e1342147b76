"""Tracing the body of a loop over the states that it can reach, for replay."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qwcircuits.emulation.boundary import best_boundaries
from qwcircuits.emulation.branching import Branching
from qwcircuits.emulation.cascade import Cascade
from qwcircuits.emulation.components import Cut, cuts
from qwcircuits.emulation.layers import Layers
from qwcircuits.emulation.passes import Stage
from qwcircuits.emulation.permutation import Permutation, UncomputationFailed
from qwcircuits.emulation.recording import Recording
from qwcircuits.emulation.replay import Replay
from qwcircuits.emulation.rows import (
    Budget,
    KeyIndex,
    Rows,
    TooManyRows,
    bytes_per_row,
    find,
    key_of,
    sort_keys,
)
from qwcircuits.emulation.schedule import Loop
from qwcircuits.emulation.segments import Prober, Segment, first_segment
from qwcircuits.emulation.stretch import Unitary
from qwcircuits.emulation.tolerances import TABLE_ERROR

# A support that is still growing is traced this many times larger, and then traced again.
_GROWTH = 8
# So many rows are traced in some ten milliseconds, however few the state starts with.
_FEWEST_ROWS_ALLOWED = 1 << 14
# The peak for each traced row, beyond copies of its key.
_TRACE_BYTES = 250
_KEY_COPIES = 6
# A survey runs the body five times or more, which costs little if it has no more passes than this.
_MOST_BRANCHINGS_SURVEYED = 16
# With more passes than this on a few wires, a table selects among several different gates.
_MOST_LOCAL_BRANCHINGS_SURVEYED = 6


class _Reach(NamedTuple):
    """The keys within `depth` steps of those at `start`, or with None all that can be reached.

    `before` is a random state on them, `after` is that state a step later, and `dropped` is the
    norm that the step dropped. `cuts` are known once the keys are in order. `outputs` are the
    keys that a run on all of them gave, with their places among them.
    """

    keys: np.ndarray
    start: np.ndarray
    depth: int | None
    before: np.ndarray
    after: np.ndarray
    dropped: float
    cuts: list[Cut] | None = None
    outputs: tuple[np.ndarray, np.ndarray] | None = None


class _StillSpreading(Exception):
    """The keys that may be traced would last too few repeats."""


class Tracer:
    """Traces the loops of a run. It keeps its last tables, for when an inner loop comes again.

    A body is surveyed, which finds its matrix and gives the quickest tables where that is regular,
    or recorded, which works for any matrix. A way that has failed on a body is not tried again, and
    a state that spread too fast is not traced again until it has doubled.
    """

    def __init__(self, budget: Budget, memory: int) -> None:
        self._budget = budget
        self._memory = memory
        self._last: tuple[object, int, Replay] | None = None
        # By the identity of a loop's body, which the schedule keeps alive.
        self._failed: set[tuple[int, str]] = set()
        self._fewest_rows: dict[int, int] = {}

    def replay_for(
        self, loop: Loop, body: Unitary, rows: Rows, times: int, fewest: int, *, may_turn: bool
    ) -> tuple[Replay, Unitary | None] | None:
        """Tables that are loaded with `rows`, or None.

        If the loop was turned, the first part of one repeat has been run already, and the second
        value is the rest of it, to be run last.
        """
        cut, replay = self._last[1:] if self._last and self._last[0] is loop.body else (0, None)
        self._last = None
        try:
            if replay and not replay.load(self._begun(body, cut, rows)):
                replay = None
        except (UncomputationFailed, TooManyRows):
            return None
        if replay is None:
            cut, replay = self._trace(id(loop.body), body, rows, times, fewest, may_turn)
        if replay is None:
            return None
        if replay.valid_for is None:
            self._last = loop.body, cut, replay
        return replay, Unitary(body.stages[cut:], body.phase) if cut else None

    def _begun(self, body: Unitary, cut: int, rows: Rows) -> Rows:
        rows = rows.copy() if cut else rows
        for stage in body.stages[:cut]:
            rows = stage.apply(rows, self._budget)
        return rows

    def _trace(
        self, name: int, body: Unitary, rows: Rows, times: int, fewest: int, may_turn: bool
    ) -> tuple[int, Replay | None]:
        if len(rows.keys) < self._fewest_rows.get(name, 0):
            return 0, None
        for way in _ways(body.stages, len(rows.keys)):
            if (name, way) in self._failed:
                continue
            try:
                if way == "survey":
                    cut, replay = self._survey(body, rows, times, fewest, may_turn)
                else:
                    cut, replay = 0, _recorded(body, rows, times, fewest, self._memory)
            except _StillSpreading:
                self._fewest_rows[name] = 2 * len(rows.keys)
                break
            except (UncomputationFailed, TooManyRows):
                replay = None
            if replay:
                return cut, replay
            self._failed.add((name, way))
        return 0, None

    def _survey(
        self, body: Unitary, rows: Rows, times: int, fewest: int, may_turn: bool
    ) -> tuple[int, Replay | None]:
        """Take the best boundary at which one pass will do, or else the best with more."""

        def at(cut: int, whole: bool) -> Replay | None:
            turned = body._replace(stages=body.stages[cut:] + body.stages[:cut])
            start = self._begun(body, cut, rows)
            return _surveyed(turned, start, times, fewest, self._memory, whole)

        cuts = best_boundaries(body.stages, rows, Prober(self._memory).budget) if may_turn else [0]
        for cut in cuts if len(cuts) > 1 else []:
            with suppress(_StillSpreading, UncomputationFailed, TooManyRows):
                if replay := at(cut, whole=True):
                    return cut, replay
        return cuts[0], at(cuts[0], whole=False)


def _ways(stages: Sequence[Stage], rows: int) -> list[str]:
    """Best first. A body with an operation for each row holds data, and has no regular matrix."""
    if any(isinstance(stage, Cascade) for stage in stages):
        return ["record"]
    branchings = [stage for stage in stages if isinstance(stage, Branching)]
    # Passes that together span all the rows may be one reflection, which only a survey finds.
    is_local = 1 << len({wire for stage in branchings for wire in stage.written}) < rows // 2
    most = _MOST_LOCAL_BRANCHINGS_SURVEYED if is_local else _MOST_BRANCHINGS_SURVEYED
    holds_data = len(branchings) > most and sum(map(len, stages)) >= rows
    return ["record", "survey"] if holds_data else ["survey", "record"]


def _bounds(body: Unitary, rows: Rows, memory: int) -> tuple[int, Prober]:
    """The most rows to trace, and a prober for so many."""
    count, words = rows.keys.shape
    row_bytes = _TRACE_BYTES + 8 * words * _KEY_COPIES
    # Up to a row for each operation, more rows add little to the time of a run.
    wanted = max(_GROWTH * count, _FEWEST_ROWS_ALLOWED, sum(map(len, body.stages)))
    most_rows = min(wanted, memory // row_bytes)
    if count > most_rows:
        raise TooManyRows(count, count * row_bytes)
    # A random state can spread where the real one cancels: give up early on that.
    return most_rows, Prober(min(memory // 2, 64 * most_rows * bytes_per_row(words + 1)))


def _surveyed(
    body: Unitary, rows: Rows, times: int, fewest: int, memory: int, whole: bool
) -> Replay | None:
    """Tables of the body's matrix for up to `times` repeats from `rows`, loaded with them.

    With `whole` they must take one pass.
    """
    most_rows, prober = _bounds(body, rows, memory)
    reach = _reach(body.stages, rows.keys, times, fewest, most_rows, prober, for_survey=True)
    reach = _in_order(reach, body.stages, prober)
    chain = _segments(body.stages, reach, prober, memory // 2, whole)
    if chain is None:
        return None
    replay = Replay.of_segments(reach.keys, chain, body.phase, reach.depth)
    return _checked(replay, reach, body.phase, rows)


def _recorded(body: Unitary, rows: Rows, times: int, fewest: int, memory: int) -> Replay | None:
    """The body's arithmetic for up to `times` repeats from `rows`, as a table loaded with them.

    Layers of reflections are tried first, since their tables are several times shorter. A start
    often holds every key that can be reached, and then their run spares a search.
    """
    most_rows, prober = _bounds(body, rows, memory)
    index = KeyIndex(*rows.keys.shape)
    start = _add_in_order(index, rows.keys, sort_keys(rows.keys))
    keys, depth = index.keys, None
    run: Layers | Recording = Layers(body.stages, keys, prober)
    if not run.is_closed:
        reach = _reach(body.stages, rows.keys, times, fewest, most_rows, prober, for_survey=False)
        keys, start, depth = reach.keys, reach.start, reach.depth
        run = Layers(body.stages, keys, prober) if depth is None else run
    if isinstance(run, Layers) and (replay := run.replay(body.phase)):
        reach = _Reach(keys, start, None, run.before, run.after, run.dropped)
        if _checked(replay, reach, body.phase, rows):
            return replay
    run = Recording(body.stages, keys, prober)
    reach = _Reach(keys, start, depth, run.before, run.after, run.dropped)
    return _checked(run.replay(body.phase, depth), reach, body.phase, rows)


def _checked(replay: Replay, reach: _Reach, phase: complex, rows: Rows) -> Replay | None:
    """The tables loaded with `rows`, if they do to a random state what the gates did."""
    replay.drop_rate = reach.dropped / Rows(reach.keys, reach.before).norm
    if not replay.error(reach.before, reach.after, phase) <= TABLE_ERROR:
        return None
    replay.load(rows, reach.start)
    return replay


def _inverse(order: np.ndarray) -> np.ndarray:
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places


def _add_in_order(index: KeyIndex, keys: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Number the keys in `order`, and return each one's number."""
    numbers = np.empty_like(order)
    numbers[order] = index.add(keys.take(order, axis=0))
    return numbers


def _reach(
    stages: Sequence[Stage],
    keys: np.ndarray,
    times: int,
    fewest: int,
    most_rows: int,
    prober: Prober,
    *,
    for_survey: bool,
) -> _Reach:
    """Search breadth first. Nothing cancels in a random state unless it cancels in every state.

    A start often holds every key that can be reached. So for a survey its keys are put in order at
    once, and the first round also looks for cuts, which spares a run.
    """
    order = _order_for(stages, keys, prober) if for_survey else np.arange(len(keys))
    index = KeyIndex(most_rows, keys.shape[1], expected=len(keys))
    start = _add_in_order(index, keys, order)
    probes: list[np.ndarray] = []
    images: list[tuple[np.ndarray, np.ndarray]] = []
    done, known, found = 0, len(index), None
    while done < known and len(probes) < times:
        probe = prober.random(known - done)
        rows = Rows(index.keys[done:].copy(), probe.copy())
        if probes or not for_survey:
            image, found = prober.run(stages, rows), None
        else:
            found, image = cuts(stages, rows, prober.budget, to_the_end=True)
        numbers = index.add(image.keys)
        if numbers.min(initial=0) < 0:
            break
        probes.append(probe)
        images.append((numbers, image.amplitudes))
        done, known = known, len(index)
    limit = None if done == known else len(probes)
    if limit is not None and limit < fewest:
        raise _StillSpreading
    is_one_run = len(probes[0]) == known
    before = probes[0] if is_one_run else np.concatenate([*probes, np.zeros(known - done)])
    after = np.zeros(known, np.complex128)
    for depth, (numbers, amplitudes) in enumerate(images):
        after[numbers] = after[numbers] + amplitudes if depth else amplitudes
    reach = _Reach(index.keys[:known], start, limit, before, after, prober.dropped)
    return reach._replace(cuts=found, outputs=(image.keys, numbers)) if is_one_run else reach


def _in_order(reach: _Reach, stages: Sequence[Stage], prober: Prober) -> _Reach:
    if reach.cuts is not None:
        return reach
    order = _order_for(stages, reach.keys, prober)
    keys = reach.keys.take(order, axis=0)
    return reach._replace(
        keys=keys,
        start=_inverse(order)[reach.start],
        before=reach.before[order],
        after=reach.after[order],
        cuts=prober.cuts(stages, keys, to_the_end=True),
        outputs=None,
    )


def _order_for(stages: Sequence[Stage], keys: np.ndarray, prober: Prober) -> np.ndarray:
    """Sort rows by their keys where they first branch, group after group, so that those line up."""
    rows = Rows(keys, np.empty(0))
    for stage in stages:
        if isinstance(stage, Branching):
            return sort_keys(rows.keys, key_of(stage.written, keys.shape[1]))
        if not isinstance(stage, Permutation):
            break
        rows = prober.run([stage], Rows(rows.keys.copy(), np.zeros(len(keys), np.complex128)))
    return sort_keys(rows.keys)


def _segments(
    stages: Sequence[Stage], reach: _Reach, prober: Prober, memory: int, whole: bool
) -> list[tuple[Segment, np.ndarray]] | None:
    """Each segment, with the input of the next that each of its outputs is, or -1."""
    chain: list[tuple[Segment, np.ndarray]] = []
    inputs, candidates = reach.keys, reach.cuts or []
    while True:
        found = first_segment(stages, inputs, candidates[: 1 if whole else None], prober)
        if found is None:
            return None
        segment, length, outputs = found
        stages = stages[length:]
        memory -= 4 * segment.nbytes
        if memory < 0:
            return None
        if not stages:
            if reach.outputs and np.array_equal(outputs, reach.outputs[0]):
                return [*chain, (segment, reach.outputs[1])]
            return [*chain, (segment, find(outputs, reach.keys))]
        order = sort_keys(outputs)
        inputs = outputs.take(order, axis=0)
        chain.append((segment, _inverse(order)))
        candidates = prober.cuts(stages, inputs, to_the_end=False)
