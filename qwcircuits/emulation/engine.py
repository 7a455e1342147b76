"""The sparse engine: runs a schedule on the basis states that have an amplitude."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Real

import numpy as np

from qwcircuits import limits
from qwcircuits.blocks import Block, Gate
from qwcircuits.emulation.buckets import advance
from qwcircuits.emulation.mixture import Branch, Collapse, Shots
from qwcircuits.emulation.native import keep_freed_memory
from qwcircuits.emulation.permutation import KeysTooNarrow, UncomputationFailed
from qwcircuits.emulation.progress import Progress
from qwcircuits.emulation.replay import Replay
from qwcircuits.emulation.rows import Budget, Rows, TooManyRows
from qwcircuits.emulation.schedule import Loop, Node, Observe, as_unitary, schedule
from qwcircuits.emulation.spectators import run_as_table
from qwcircuits.emulation.state import TOLERANCE, SparseState, starting_state, words_for
from qwcircuits.emulation.stretch import Forget, Step, Stretch, Unitary
from qwcircuits.emulation.tracing import Tracer
from qwcircuits.errors import InputError, LimitError, require_choice

Observer = tuple[Block, Callable[[SparseState], object]]

# Tracing costs as much as four to eight direct runs of the loop's body, and replay next to nothing.
_FEWEST_REPEATS_TRACED = 10
# An outer loop is traced as a whole unless its inner loops, written out, come to more stages.
_MOST_STAGES_TRACED = 2000
# A longer body is traced too, if it is at most this share of what running the loop would take.
_MOST_SHARE_TRACED = 0.01


def run_sparse(
    block: Block,
    width: int,
    start: SparseState | None = None,
    *,
    tolerance: float = TOLERANCE,
    replay: str = "auto",
    observe: Observer | None = None,
    progress: bool = False,
    memory: int | None = None,
    most_leaked: float = 0.0,
) -> SparseState:
    """The state that `block` makes from `start`, which may be unnormalised and wider than it.

    Amplitudes up to `tolerance` are dropped and counted in the result's `dropped`. `replay` says
    when to trace a repeated block once and replay its tables: "auto", "always" or "never".
    `observe` is a block and a function that gets the state after every application of that block.
    `memory` takes the place of the memory limit.

    A measured uncomputation splits the state if any part of it holds the wrong value. Such parts
    are left out instead, and counted in the result's `leaked`, while their norm is within
    `most_leaked`.

    >>> from qwcircuits.blocks import Gate
    >>> state = run_sparse(Block((Gate("h", (0,)), Gate("cx", (0, 999)))), 1000)
    >>> state.read([0, 999]).tolist()
    [0, 3]
    """
    if not isinstance(tolerance, Real) or not 0 <= float(tolerance) < 1:
        raise InputError(f"tolerance is {tolerance!r}; give a number from 0 up to 1, like 1e-14.")
    require_choice("replay", replay, ("auto", "always", "never"))
    start = starting_state(start, width, block.qubits)
    settings = tolerance, replay, observe, progress, None, memory, most_leaked
    run = Run(block, width, start, *settings)
    run.narrow_keys()
    try:
        return run.state(run.to_the_end())
    except KeysTooNarrow:
        observed = run.observed
    run = Run(block, width, start, *settings)
    run.observed = -observed  # so that no state is observed twice
    return run.state(run.to_the_end())


class Run:
    """One run of a block. With `shots` it follows only the outcomes that some shot takes."""

    def __init__(
        self,
        block: Block,
        width: int,
        start: SparseState,
        tolerance: float = TOLERANCE,
        replay: str = "auto",
        observe: Observer | None = None,
        progress: bool = False,
        shots: Shots | None = None,
        memory: int | None = None,
        most_leaked: float = 0.0,
    ) -> None:
        keep_freed_memory()
        self._root = schedule(block, observe[0] if observe else None)
        self._width = max(width, start.width)
        self._words = words_for(self._width)
        self._start = start
        self.observed = 0
        self._replay = replay
        self._observer = observe[1] if observe else None
        self._shots = shots
        self._progress = Progress(self._root.size, show=progress)
        self._memory = memory or limits.MEMORY.value
        # Rounding error goes with the size of the amplitudes, and so does the tolerance.
        weights = start.probabilities
        scale = min(weights.sum(), max(1.0, weights.max(initial=0.0))) ** 0.5
        self._budget = Budget(
            float(tolerance * scale), self._memory, start.dropped, start.leaked, most_leaked
        )
        self._collapse = Collapse(self._budget, shots)
        self._tracer = Tracer(self._budget, self._memory)

    def narrow_keys(self) -> None:
        """Leave out of the keys the wires that only arrays touch, taking them to be ancillas.

        A table can have thousands. If one is ever left at 1, the run raises KeysTooNarrow.
        """
        stretches = self._root.stretches
        if any(stretch.has_arrays for stretch in stretches):
            in_start = np.flatnonzero(self._start.keys.any(axis=0)).max(initial=0) + 1
            width = max(stretch.width_outside_arrays for stretch in stretches)
            self._words = max(words_for(width), int(in_start))

    def to_the_end(self) -> list[Branch]:
        with self._saying_how_far():
            return self._collapse.forget(None, self._loop(self._root, self._first_branches()))

    def state(self, branches: Sequence[Branch]) -> SparseState:
        sizes = [len(branch.rows.keys) for branch in branches]
        if len(branches) == 1:
            keys, amplitudes = branches[0].rows
        else:
            empty = Rows(np.empty((0, self._words), np.uint64), np.empty(0))
            keys, amplitudes = map(
                np.concatenate, zip(empty, *(b.rows for b in branches), strict=True)
            )
        if self._words < words_for(self._width):
            # Column by column, so that the ancillas' pages are never written and take no memory.
            narrow, keys = keys, np.zeros((words_for(self._width), len(keys)), np.uint64).T
            keys[:, : self._words] = narrow
        return SparseState(
            keys,
            amplitudes,
            self._width,
            self._budget.dropped,
            max(len(branches), 1),
            leaked=self._budget.leaked,
            branch_of=np.repeat(np.arange(len(sizes)), sizes) if len(sizes) > 1 else None,
            exact_phase=self._start.exact_phase and self._collapse.exact_phase,
            sampled=self._start.sampled,
        )

    @contextmanager
    def _saying_how_far(self) -> Iterator[None]:
        try:
            yield
        except TooManyRows as error:
            size = error.size + self._memory - self._budget.memory
            raise LimitError(
                f"After {self._progress} the state grows to {limits.format_count(error.rows)} "
                f"basis states, which needs {limits.format_bytes(size)}, and the limit is "
                f"{limits.format_bytes(self._memory)}. Try a smaller problem or fewer steps, or "
                f"count its cost without running it. {limits.MEMORY.variable} sets the limit."
            ) from None
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"The simulation stopped after {self._progress}.")
            raise
        finally:
            self._progress.close()

    def _first_branches(self) -> list[Branch]:
        start = self._start
        keys = np.zeros((len(start), self._words), np.uint64)
        keys[:, : start.keys.shape[1]] = start.keys[:, : self._words]
        rows = Rows(keys, start.amplitudes)
        labels = np.zeros(len(start), int) if start.branch_of is None else start.branch_of
        parts = [(labels == label) & (start.amplitudes != 0) for label in range(start.branches)]
        shots = np.arange(self._shots.count) if self._shots else None
        return [
            Branch(rows.take(np.flatnonzero(part)), shots=shots) for part in parts if part.any()
        ]

    def _nodes(self, nodes: Sequence[Node], branches: list[Branch]) -> list[Branch]:
        for node in nodes:
            if isinstance(node, Stretch):
                branches = self._stretch(node, branches)
            elif isinstance(node, Loop):
                branches = self._loop(node, branches)
            elif self._observer:
                copies = [Branch(branch.rows.copy()) for branch in branches]
                self._observe(self._collapse.merge(copies))
        return branches

    def _observe(self, branches: Sequence[Branch]) -> None:
        self.observed += 1
        if self._observer and self.observed > 0:
            self._observer(self.state(branches))

    def _stretch(self, stretch: Stretch, branches: list[Branch]) -> list[Branch]:
        done, leaked = self._progress.done, self._budget.leaked
        # Drawing outcomes afresh after a failed shortcut would bias them against failure.
        draws = self._shots and any(isinstance(step, Gate) for step in stretch.shortcut)
        if draws or not stretch.has_uncomputations:
            return self._steps(stretch.steps, branches, stretch.size)
        try:
            copies = [Branch(branch.rows.copy(), branch.bits, branch.shots) for branch in branches]
            branches = self._steps(stretch.shortcut, copies, stretch.size)
        except UncomputationFailed:
            if self._words < words_for(self._width):
                raise KeysTooNarrow from None
            self._progress.reach(done)
            self._budget.leaked = leaked
            return self._steps(stretch.steps, branches, stretch.size)
        for branch in branches:
            branch.bits = branch.bits.difference(stretch.uncomputed_bits)
            if self._shots:
                for bit in stretch.uncomputed_bits:
                    self._shots.toss(bit, branch.shots, 0.5)
        return branches

    def _steps(self, steps: Sequence[Step], branches: list[Branch], size: int) -> list[Branch]:
        done = self._progress.done
        for index, step in enumerate(steps):
            if isinstance(step, Unitary):
                self._unitary(step, branches, size // len(steps))
            elif isinstance(step, Forget):
                branches = self._collapse.forget(step.bit, branches)
            else:
                branches = self._collapse.apply(step, branches)
            self._progress.reach(done + size * (index + 1) // len(steps))
        return branches

    def _unitary(self, unitary: Unitary, branches: list[Branch], size: int) -> None:
        done = self._progress.done
        active = [b for b in branches if unitary.bit is None or unitary.bit in b.bits]
        stages, held = unitary.stages, sum(map(_bytes_of, branches))
        for number, branch in enumerate(active):
            held -= _bytes_of(branch)
            self._budget.memory = self._memory - held
            index = 0
            if whole := run_as_table(stages, branch.rows, self._budget):
                index, branch.rows = len(stages), whole
            while index < len(stages):
                index, branch.rows = advance(stages, index, branch.rows, self._budget)
                passed = number * len(stages) + index
                self._progress.reach(done + size * passed // (len(active) * len(stages)))
            held += _bytes_of(branch)
        if unitary.phase != 1:
            for branch in active:
                branch.rows.amplitudes[:] *= unitary.phase

    def _loop(self, loop: Loop, branches: list[Branch]) -> list[Branch]:
        """Replay what is worth tracing. After a trace that is not, run directly for a while."""
        fewest = 2 if self._replay == "always" else _FEWEST_REPEATS_TRACED
        observed = bool(loop.body) and isinstance(loop.body[-1], Observe)
        body = None
        if self._replay != "never" and loop.times >= fewest and not self._shots:
            most = max(_MOST_STAGES_TRACED, int(_MOST_SHARE_TRACED * loop.stages * loop.times))
            body = as_unitary(loop.body[:-1] if observed else loop.body, most)
        left = loop.times if loop.size or observed else 0
        pause = 1
        while left and branches:
            is_pure = len(branches) == 1 and not branches[0].bits and len(branches[0].rows.keys)
            if body and left >= fewest and is_pure:
                if done := self._replayed(loop, body, branches[0], left, fewest, observed):
                    left -= done
                    continue
                pause *= 2
            times = min(left, pause) if body else left
            for _ in range(times):
                branches = self._nodes(loop.body, branches)
            left -= times
        return branches

    def _replayed(
        self, loop: Loop, body: Unitary, branch: Branch, times: int, fewest: int, observed: bool
    ) -> int:
        """Take `branch` through up to `times` repeats by replay, and return how many."""
        found = self._tracer.replay_for(
            loop, body, branch.rows, times, fewest, may_turn=not observed
        )
        if found is None:
            return 0
        replay, ending = found
        times = min(times, replay.valid_for or times)
        steps = times - bool(ending)
        if not observed and replay.leap(steps, self._memory):
            self._count(replay, loop, steps)
        else:
            batch = 1 if observed else replay.steps_at_a_time
            for done in range(0, steps, batch):
                count = min(batch, steps - done)
                for _ in range(count):
                    replay.step()
                self._count(replay, loop, count)
                if observed and self._observer:
                    self._observe([Branch(replay.rows(self._budget.tolerance)[0])])
        branch.rows, dropped = replay.rows(self._budget.tolerance)
        self._budget.dropped += dropped
        if ending:
            self._steps([ending], [branch], loop.body_size)
        return times

    def _count(self, replay: Replay, loop: Loop, steps: int) -> None:
        self._budget.dropped += steps * replay.drops_per_step
        self._progress.reach(self._progress.done + steps * loop.body_size)


def _bytes_of(branch: Branch) -> int:
    return branch.rows.keys.nbytes + branch.rows.amplitudes.nbytes
