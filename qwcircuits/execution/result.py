"""The outcomes of a run, whether from gates, from matrices or from a device."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qwcircuits import reference
from qwcircuits.collecting import rarely_collecting
from qwcircuits.errors import InputError
from qwcircuits.execution.amplitudes import Amplitudes, labelled
from qwcircuits.limits import MEMORY, format_count
from qwcircuits.markup import Html, box, element, table
from qwcircuits.models.base import Problem, no_better_than_guess, require_problem
from qwcircuits.models.readout import label_to_json

# The square of an amplitude that is all rounding error. Such an outcome is not listed.
_UNLISTED = 1e-24
_OUTCOMES_SHOWN = 10
# A generous size for a dictionary entry with its label and number, for the limit on memory.
_BYTES_PER_OUTCOME = 150


class Distribution(dict[Hashable, float]):
    """Probabilities by outcome. An outcome that is not listed has probability 0."""

    def __missing__(self, outcome: Hashable) -> float:
        return 0.0


def tally(outcomes: Sequence[Hashable], weights: NDArray[np.float64]) -> Distribution:
    found = Distribution(zip(outcomes, weights.tolist(), strict=True))
    if len(found) < len(outcomes):
        found.clear()
        for outcome, weight in zip(outcomes, weights.tolist(), strict=True):
            found[outcome] += weight
    for index in np.flatnonzero(weights <= _UNLISTED).tolist():
        if found[outcomes[index]] <= _UNLISTED:
            found.pop(outcomes[index], None)
    return found


class Result:
    """The outcomes of a run, as `simulate`, `run` and `reference_result` give them.

    Args:
        problem: What ran, with its step counts filled in.
        probabilities: The probability of each outcome, or with shots its frequency. An outcome
            that is not listed has 0. A function is called on first use.
        engine: Where the result comes from.
        counts: The shots of each outcome, if any were drawn.
        dropped: A bound on the norm that the sparse engine dropped.
        history: The results after 0, 1, 2 … steps, if they were asked for.
        absorbed: The probability of absorption after step 1, 2 and so on, if any vertex absorbs.
        amplitudes: A function that gives the state, if the run ends in one that is known.

    >>> import qwcircuits as qw
    >>> result = qw.reference_result(qw.Grover(qw.Oracle.marked(8, [5])))
    >>> result.most_likely()[0][0], round(result.success_probability, 4)
    (5, 0.9453)
    """

    errors: Any = None
    """The standard error of each probability, where they were estimated, and else None."""

    trajectories: int | None = None
    """How many runs were averaged, where decoherence was sampled."""

    def __init__(
        self,
        problem: Problem,
        probabilities: Mapping[Hashable, float] | Callable[[], Distribution],
        *,
        engine: str,
        counts: Mapping[Hashable, int] | None = None,
        dropped: float = 0.0,
        history: Iterable["Result"] = (),
        absorbed: Iterable[float] = (),
        amplitudes: Callable[[], Amplitudes] | None = None,
    ) -> None:
        self.problem, self.engine, self.counts, self.dropped = problem, engine, counts, dropped
        self.history, self.is_precomputed = tuple(history), False
        self.absorbed = tuple(map(float, absorbed))
        self._probabilities, self._amplitudes = probabilities, amplitudes

    @cached_property
    @rarely_collecting()
    def probabilities(self) -> Distribution:
        given = self._probabilities
        return given() if callable(given) else Distribution(given)

    @cached_property
    def amplitudes(self) -> Amplitudes:
        """The final state: by (vertex, coin), by vertex with no coin, or by Szegedy's (x, y).

        Further coordinates, such as Tulsi's qubit, follow in the keys. A state that is not listed
        has 0.
        """
        if self.problem.is_decoherent:
            raise InputError(
                "Decoherence leaves a mixture, which has no amplitudes. Use probabilities, or "
                "leave dephasing and broken_links out."
            )
        if self._amplitudes is None:
            raise InputError(
                f"This result from {self.engine} holds outcomes alone. For amplitudes, call "
                "program.simulate() with no shots."
            )
        return self._amplitudes()

    @property
    def method(self) -> str:
        """How the probabilities were found, in a few words."""
        if self.shots is not None:
            how = f"{self.shots:,} shots"
        elif self.trajectories is not None:
            largest = max((self.errors or {}).values(), default=0)
            how = f"{self.trajectories:,} sampled trajectories, standard errors up to {largest:.2g}"
        else:
            how = "exact"
        how += "; precomputed operator" * self.is_precomputed
        return how + "; no gates ran" * (self.engine == "reference")

    def sampling_to_json(self) -> dict[str, Any]:
        if self.trajectories is None or self.errors is None:
            return {}
        errors = [[label_to_json(outcome), error] for outcome, error in self.errors.items()]
        return {"trajectories": self.trajectories, "errors": errors}

    @property
    def shots(self) -> int | None:
        return None if self.counts is None else sum(self.counts.values())

    @cached_property
    def success_probability(self) -> float | None:
        """For a search, the probability of an outcome that the classical check accepts."""
        if not self.problem.is_search:
            return None
        is_solution = self.problem.is_solution
        return float(sum(p for outcome, p in self.probabilities.items() if is_solution(outcome)))

    def most_likely(self, count: int = 1) -> list[tuple[Hashable, float]]:
        """The likeliest outcomes with their probabilities. Those that tie keep their order."""
        ranked = sorted(self.probabilities.items(), key=lambda item: -round(item[1], 12))
        return ranked[:count]

    def _repr_html_(self) -> str:
        return result_table(self)

    def __repr__(self) -> str:
        likeliest = ", ".join(f"{outcome!r}: {p:.6f}" for outcome, p in self.most_likely(3))
        more = ", …" if len(self.probabilities) > 3 else ""
        is_unusual = self.engine == "reference" or self.trajectories or self.is_precomputed
        how = f" ({self.method})" if is_unusual else ""
        return f"<Result from {self.engine}{how}: {likeliest}{more}>"


def reference_result(problem: Problem) -> Result:
    """The result of a problem from its matrices, with no gates involved.

    Args:
        problem: Anything that `compile` takes, except a bare walk, which has no start.

    Returns:
        Exact probabilities, with the engine "reference".

    >>> import qwcircuits as qw
    >>> walk = qw.Evolution(qw.CoinedWalk(qw.Line()), steps=3, start=0)
    >>> round(qw.reference_result(walk).probabilities[1], 6)
    0.625
    """
    problem, _ = reference.resolve_defaults(require_problem(problem))
    system = reference.system(problem)
    if system.start is None:
        raise InputError("A bare walk has no start and no result; give Evolution(walk, steps=…).")
    state = system.final_state()
    weights = system.distribution(state)
    return Result(
        problem,
        lambda: tally(system.outcomes, weights),
        engine="reference",
        absorbed=system.absorbed(state),
        amplitudes=lambda: labelled(problem, system.basis, state),
    )


def check_history_fits(results: int, outcomes: int) -> None:
    MEMORY.check(
        results * (outcomes + 10) * _BYTES_PER_OUTCOME,
        f"A history of {format_count(results)} results",
        "Choose a shorter run or a smaller problem.",
    )


def result_table(result: Result) -> Html:
    problem, likeliest = result.problem, result.most_likely(_OUTCOMES_SHOWN)
    errors, ideal = result.errors, getattr(result, "ideal", None)
    digits = 6 if result.shots is None else 4
    summary = f"Result from {result.engine}, {result.method}"
    if result.success_probability is not None:
        summary += f": success probability {result.success_probability:.{digits}f}"
        if (error := getattr(result, "success_error", None)) is not None:
            summary += f" ± {error:.4f}"
    rows = []
    for outcome, probability in likeliest:
        solves = problem.is_search and outcome is not None and problem.is_solution(outcome)
        width = 100 * max(probability, 0) / likeliest[0][1]
        rows.append(
            [
                ("(invalid)" if outcome is None else str(outcome)) + " ✓" * solves,
                f"{probability:.{digits}f}"
                + ("" if errors is None else f" ± {errors[outcome]:.4f}"),
                *([] if ideal is None else [f"{ideal[outcome]:.4f}"]),
                element("div", style=f"background:#0072B2;height:.8em;width:{width:.0f}px"),
            ]
        )
    more = len(result.probabilities) - len(likeliest)
    # On a device, noise is the likelier cause, and the advice would mislead.
    success = result.success_probability if errors is None else None
    warning = no_better_than_guess(problem, success, result.shots)
    return box(
        element("p", element("b", summary)),
        *([element("p", warning)] if warning else []),
        table(rows, ("outcome", "probability", *["ideal"] * (ideal is not None), "")),
        *[element("p", f"… and {more:,} more outcomes.")] * bool(more),
    )
