"""What the sizes alone say about a run: that it cannot fit, or that it will take minutes."""

from functools import cache

from qwcircuits import reference
from qwcircuits.blocks import Block
from qwcircuits.compiler.compiled import Compiled
from qwcircuits.execution.sparse import check_memory
from qwcircuits.limits import format_count
from qwcircuits.models.base import Problem
from qwcircuits.models.walks.base import Walk
from qwcircuits.models.walks.powers import StepPower

# Rough figures for simulating and cross-checking on one core, good enough to tell minutes from
# hours. An update is one basis state in one step, and tracing and comparing count as further steps.
_UPDATES_PER_SECOND, _STEPS_OF_OVERHEAD = 10**8, 300
_LONG_SECONDS = 90


def refuse_if_too_large(problem: Problem) -> None:
    """Before compiling. It supposes the narrowest circuit, so it refuses nothing that could run."""
    if not isinstance(problem, Walk | StepPower):  # an operator is not simulated
        check_memory(problem, width=1)


def long_run_warning(compiled: Compiled) -> str | None:
    states, steps = reference.dimension(compiled.problem), _steps(compiled)
    if not compiled.measured or (compiled.problem.start_is_local and steps**2 < states):
        return None  # how far a walk spreads shows only as it runs
    updates = states * (steps + _STEPS_OF_OVERHEAD)  # an integer, since it may be astronomical
    if updates < _LONG_SECONDS * _UPDATES_PER_SECOND:
        return None
    units = ((86_400, "days"), (3600, "hours"))
    seconds = updates // _UPDATES_PER_SECOND
    length = next((name for unit, name in units if seconds >= 2 * unit), "minutes")
    return (
        f"This run takes {format_count(states)} basis states through {format_count(steps)} steps, "
        f"which may take {length}. Ctrl-C stops it. --cost-only counts the gates at once, and "
        "--no-verify saves about half."
    )


def _steps(compiled: Compiled) -> int:
    """How often the innermost loops run."""

    @cache
    def repeats(block: Block) -> int:
        return sum(op.times * (repeats(op.block) or op.times > 1) for op in block.calls)

    return repeats(compiled.emitted.construction.block)
