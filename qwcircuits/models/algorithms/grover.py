"""Grover's search (Portugal, chapter 4)."""

from collections.abc import Hashable
from dataclasses import dataclass

from qwcircuits.errors import InputError, require_integer
from qwcircuits.models.algorithms.oracle import Oracle, require_oracle
from qwcircuits.models.base import Problem, set_fields


@dataclass(frozen=True, init=False)
class Grover(Problem):
    """Apply (2|D⟩⟨D| − I)·R to the uniform state |D⟩, where R negates the oracle's solutions.

    With no `iterations`, the first peak of the success probability is chosen, for the number of
    `solutions` given or for the number of marked items.
    """

    oracle: Oracle
    iterations: int | None
    solutions: int | None

    is_search = True

    def __init__(
        self, oracle: Oracle, *, iterations: int | None = None, solutions: int | None = None
    ) -> None:
        oracle = require_oracle(oracle)
        if iterations is not None:
            iterations = require_integer("iterations", iterations)
        if solutions is not None:
            solutions = require_integer("solutions", solutions, minimum=1)
            if solutions > oracle.size:
                raise InputError(f"solutions is {solutions}; give at most the size, {oracle.size}.")
        elif iterations is None and not oracle.solutions:
            raise InputError("Nothing is marked; mark an item, or give iterations.")
        set_fields(self, oracle=oracle, iterations=iterations, solutions=solutions)

    def is_solution(self, outcome: Hashable) -> bool:
        return isinstance(outcome, int) and self.oracle.accepts(outcome)

    def describe(self) -> dict[str, object]:
        return {"problem": "grover", **self.oracle.describe(), "iterations": self.iterations}
