"""A compiled circuit's gates on the sparse engine, with the leaks of approximate rotations."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from qwcircuits import emulation, limits, reference
from qwcircuits.blocks import Block
from qwcircuits.collecting import rarely_collecting
from qwcircuits.compiler.emitted import Emitted
from qwcircuits.emulation.state import TOLERANCE, SparseState, words_for
from qwcircuits.errors import LimitError
from qwcircuits.models.base import Problem

_COPIES_OF_THE_STATE = 3  # the rows before and after a pass, and the lists that sort them
_MEMORY_FOR_LEAKS = 256 << 20  # a leak that outgrows this is quicker to drop than to follow

_Outcome = TypeVar("_Outcome")


@rarely_collecting()
def run_sparse(
    emitted: Emitted,
    block: Block,
    width: int,
    allowed: float,
    start: SparseState | None = None,
    *,
    progress: bool = False,
) -> SparseState:
    """Run gates that stand for some of `emitted`, and are within the error `allowed`."""
    norm = 1.0 if start is None else float(np.linalg.norm(start.amplitudes))
    most_leaked = leak_allowed(emitted, allowed * norm)
    run = partial(
        emulation.run_sparse, block, width, start, progress=progress, most_leaked=most_leaked
    )
    return containing_leaks(emitted, run, lambda state: state.dropped <= allowed)


def run_one_branch(block: Block, width: int, start: SparseState, seed: int) -> SparseState:
    """Follow one outcome of each measurement, drawn at random."""
    from qwcircuits.emulation.engine import Run
    from qwcircuits.emulation.mixture import Shots

    run = Run(block, width, start, shots=Shots(1, np.random.default_rng(seed)))
    state = run.state(run.to_the_end())
    scale = np.linalg.norm(start.amplitudes) / np.linalg.norm(state.amplitudes)
    return replace(state, amplitudes=state.amplitudes * scale, sampled=True)


def leak_allowed(emitted: Emitted, error: float) -> float:
    """An approximate rotation flips an ancilla a little, which measured uncomputation finds."""
    return error if emitted.has_approximate_rotations else 0.0


def containing_leaks(
    emitted: Emitted, run: Callable[..., _Outcome], is_accurate: Callable[[_Outcome], bool]
) -> _Outcome:
    """Call `run`, which takes the sparse engine's `memory` and `tolerance`.

    Approximate rotations leak into states that the exact circuit never visits, where ancillas stay
    dirty and the leak keeps spreading. If it swamps the run, amplitudes below one rotation's
    precision are dropped, as long as the outcome is still accurate.
    """
    if emitted.has_approximate_rotations:
        with suppress(LimitError):
            return run(memory=min(limits.MEMORY.value, _MEMORY_FOR_LEAKS))
        outcome = run(tolerance=max(float(emitted.precision or 0), TOLERANCE))
        if is_accurate(outcome):
            return outcome
    return run()


def check_memory(problem: Problem, width: int) -> None:
    """Refuse a run that fills its space from the start. The engine watches those that spread."""
    if problem.start_is_local:
        return
    states = reference.dimension(problem)
    limits.MEMORY.check(
        states * (16 + 8 * words_for(width)) * _COPIES_OF_THE_STATE,
        f"Simulating {limits.format_count(states)} basis states",
        "cost() and --cost-only work at any size.",
    )
