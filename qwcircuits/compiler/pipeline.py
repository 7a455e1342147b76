"""From a problem to a compiled circuit: resolve defaults, build candidates, keep the cheapest."""

from collections.abc import Sequence
from dataclasses import replace

from qwcircuits import reference
from qwcircuits.blocks import Plan
from qwcircuits.collecting import rarely_collecting
from qwcircuits.compiler.candidates import constructions
from qwcircuits.compiler.compiled import Compiled
from qwcircuits.compiler.construction import Construction, each_choice
from qwcircuits.compiler.cost import Cost, cost_of
from qwcircuits.compiler.emitted import Emitted
from qwcircuits.compiler.options import CompileOptions
from qwcircuits.compiler.precompute import precomputed
from qwcircuits.compiler.ranking import cheapest, distinct
from qwcircuits.compiler.volume import least_volume
from qwcircuits.lowering import BASES
from qwcircuits.models.base import Problem, require_problem
from qwcircuits.models.walks.problems import Evolution
from qwcircuits.synthesis.walks.pauli_frame import InPauliFrame, suits_pauli_frame

# Past these, a Clifford+T count that is only shown for comparison is estimated: an angle takes
# about 20 ms to synthesise, and longer at the precision that so many rotations need.
_MOST_ANGLES_TO_COMPARE, _MOST_ROTATIONS_TO_COMPARE = 100, 10**30


@rarely_collecting()
def compile_with(problem: Problem, options: CompileOptions, *, quick: bool = False) -> Compiled:
    problem, notes = reference.resolve_defaults(require_problem(problem))
    found, unused = _candidates(problem, options, quick=quick)
    return _noted(problem, cheapest(found, options), notes, unused)


@rarely_collecting()
def device_candidates(problem: Problem, options: CompileOptions) -> list[Compiled]:
    """One circuit in the basis "cx" for each construction that might suit a device."""
    problem, notes = reference.resolve_defaults(require_problem(problem))
    options = replace(options, basis="cx", optimize=options.optimize or "cx")
    found, unused = _candidates(problem, options)
    binary = options.encoding == "binary"
    if isinstance(problem, Evolution) and suits_pauli_frame(problem, binary=binary):
        allowance = 0 if options.max_ancillas == 0 else 1  # more would only add swaps
        plan = Plan("cx", allowance, options.measured_uncompute, False, binary=binary)
        found += each_choice(InPauliFrame(problem), plan)
    return [_noted(problem, Emitted(each, options), notes, unused) for each in distinct(found)]


@rarely_collecting()
def costs_by_basis(compiled: Compiled, bases: Sequence[str] = BASES) -> dict[str, Cost]:
    """The circuit's cost, and that of the same problem compiled for each other one of `bases`."""
    costs = {}
    for basis in bases:
        if basis == compiled.options.basis:
            costs[basis] = cost_of(compiled.emitted)
            continue
        options = replace(compiled.options, basis=basis)
        emitted = cheapest(_candidates(compiled.problem, options)[0], options)
        angles = emitted.inexact_angles
        slow = len(angles) > _MOST_ANGLES_TO_COMPARE or angles.total() > _MOST_ROTATIONS_TO_COMPARE
        costs[basis] = cost_of(emitted, estimate_rotations=slow)
    return costs


def _candidates(
    problem: Problem, options: CompileOptions, *, quick: bool = False
) -> tuple[list[Construction], str]:
    """With `precompute`, also the sentence for a circuit that does without it."""
    dense, unused = precomputed(problem, options) if options.precompute else ([], "")
    if options.objective == "volume":
        return [least_volume(problem, options, dense)], unused
    return constructions(problem, options, quick=quick) + dense, unused


def _noted(problem: Problem, emitted: Emitted, choices: tuple[str, ...], unused: str) -> Compiled:
    compiled = Compiled(problem, emitted)
    notes = [*problem.notes, *choices, *compiled.encoding.notes]
    if unused and not compiled.is_precomputed:
        notes.append(unused)
    return compiled._replace(notes=tuple(dict.fromkeys(notes)))
