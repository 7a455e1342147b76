"""The candidate circuits for a problem, before any is lowered to a basis."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from qwcircuits.blocks import Block, Builder, Call, Plan, Wires
from qwcircuits.blocks.counts import distinct_blocks
from qwcircuits.errors import InputError
from qwcircuits.models.base import Problem
from qwcircuits.program.options import CompileOptions
from qwcircuits.synthesis import Layout, synthesize

_FAVOURS = ("t", "cx", "depth")
# A large circuit is built only under the plans that can win. A small one is built under all.
_FAVOURS_WORTH_TRYING = {"t": 1, "qubits": 1, "cx": 2, "depth": 3}
_MOST_OPS_OF_A_SMALL_CIRCUIT = 400
# With no ancilla, gates as wide as this take many times as much on every measure.
_MOST_ANCILLAS_TO_DO_WITHOUT = 12


@dataclass(frozen=True, eq=False)
class Construction:
    """A problem built under one plan. `error` is what it spent on approximations of its own."""

    plan: Plan
    block: Block
    sections: Mapping[str, Block]
    registers: Mapping[str, Wires]
    layout: Layout
    choices: Mapping[str, tuple[str, ...]]
    error: float

    @classmethod
    def build(cls, problem: Problem, plan: Plan) -> "Construction":
        b = Builder(plan)
        layout = synthesize(problem, b)
        registers = {**b.registers, "anc": tuple(range(b.width - b.most_ancillas, b.width))}
        return cls(plan, b.block(), b.sections, registers, layout, b.options_met, b.error_spent)

    @property
    def ancillas(self) -> int:
        return len(self.registers["anc"])

    @property
    def width(self) -> int:
        return sum(map(len, self.registers.values()))

    @cached_property
    def is_small(self) -> bool:
        ops = sum(len(block.ops) for block in distinct_blocks(self.block))
        return ops <= _MOST_OPS_OF_A_SMALL_CIRCUIT

    @cached_property
    def has_sealed_blocks(self) -> bool:
        return any(block.sealed for block in distinct_blocks(self.block))

    def blinded(self) -> "Construction":
        """With its sealed blocks emptied, so that the data inside them cannot sway a choice."""
        if not self.has_sealed_blocks:
            return self
        known: dict[Block, Block] = {}

        def blind(block: Block) -> Block:
            if block not in known:
                ops = () if block.sealed else block.ops
                calls = (
                    op._replace(block=blind(op.block)) if isinstance(op, Call) else op for op in ops
                )
                known[block] = replace(block, ops=tuple(calls))
            return known[block]

        return replace(self, block=blind(self.block))


def constructions(problem: Problem, options: CompileOptions) -> list[Construction]:
    """Those that fit `max_ancillas` and could be the best for the objective."""
    budget, objective = options.max_ancillas, options.objective
    plan = Plan(
        measured=options.measured_uncompute,
        whole_toffolis=options.basis == "toffoli",
        epsilon=options.epsilon / 2,
    )
    first = replace(plan, allowance=0 if objective == "qubits" else budget)
    found = list(_each_choice(problem, first))
    favours, allowances = _FAVOURS[: _FAVOURS_WORTH_TRYING[objective]], [first.allowance]
    if objective == "qubits":  # the ancillas that it cannot do without may serve elsewhere too
        budget = min(each.ancillas for each in found) if budget is None else budget
        allowances.append(min(budget, *(each.ancillas for each in found)))
    if found[0].is_small and not found[0].has_sealed_blocks:
        favours = _FAVOURS
        most = found[0].ancillas
        allowances += [0] * (0 < most <= _MOST_ANCILLAS_TO_DO_WITHOUT) + [1] * (most > 1)
    for favour in favours:
        for allowance in dict.fromkeys(allowances):
            if (each_plan := replace(plan, favour=favour, allowance=allowance)) != first:
                found += _each_choice(problem, each_plan)
    if budget is None:
        return found
    shrunk = [_shrink(problem, each, budget) for each in found]
    if fitting := [each for each in shrunk if each.ancillas <= budget]:
        return fitting
    least = min(each.ancillas for each in shrunk)
    raise InputError(
        f"max_ancillas is {budget}, and this circuit needs at least {least}. "
        f"Give max_ancillas={least} (--max-ancillas {least}) or more."
    )


def _each_choice(problem: Problem, plan: Plan) -> Iterator[Construction]:
    """Every combination of the choices that come up, beyond those that `plan` has fixed."""
    built = Construction.build(problem, plan)
    yield built
    fixed = dict(plan.choices)
    for name, options in built.choices.items():
        if name not in fixed:
            for option in options[1:]:
                yield from _each_choice(problem, replace(plan, choices={**fixed, name: option}))
            fixed[name] = options[0]


def _shrink(problem: Problem, built: Construction, budget: int) -> Construction:
    """Allow fewer optional ancillas until those that are required fit as well, or none is left."""
    while built.ancillas > budget and built.plan.allowance:
        allowance = max(built.plan.allowance - (built.ancillas - budget), 0)
        built = Construction.build(problem, replace(built.plan, allowance=allowance))
    return built
