"""The paragraphs that every problem's command prints."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import qwcircuits as qw
from qwcircuits.cli.options import EstimateOptions
from qwcircuits.cli.report import Report, table
from qwcircuits.cli.waiting import waiting
from qwcircuits.compiler.figures import COUNTS, FIGURES, SIGNS, write_figure
from qwcircuits.errors import LimitError
from qwcircuits.limits import HUGE, format_count

if TYPE_CHECKING:
    from qwcircuits.execution.result import Result
    from qwcircuits.models.base import Problem
    from qwcircuits.program.estimating import Estimate
    from qwcircuits.program.program import Program

_SOURCES = {
    "aer": "the Aer simulator",
    "sparse": "the sparse simulator",
    "reference": "the reference",
}
_OUTCOMES_SHOWN = 8
_ITEMS_SHOWN = 8
# Past this, compiling for the two other bases takes seconds, and longer than the run.
_MOST_OPS_COMPARED = 10_000


def show_problem(report: Report, problem: "Problem") -> None:
    report.problem, settings = problem, problem.describe()
    title = str(settings.get("problem", "one step")).capitalize()
    shown = {
        name.replace("_", " "): _setting(value)
        for name, value in settings.items()
        if name != "problem" and value is not None and value is not False
    }
    width = max(map(len, shown), default=0)
    report.section(
        title, *(f"  {n:{width}}  {value}" for n, value in shown.items()), problem=settings
    )


def show_costs(report: Report, program: "Program", *, in_detail: bool) -> None:
    """A run's text does not wait for a large problem to be compiled for the other bases."""
    from qwcircuits.compiler.pipeline import costs_by_basis
    from qwcircuits.lowering import BASES

    basis, built = program.options.basis, program.compiled.emitted.construction
    compares = in_detail or report.as_json or built.ops <= _MOST_OPS_COMPARED
    with waiting("Counting gates"):
        costs = costs_by_basis(program.compiled, BASES if compares else [basis])
    rows = [
        (label, *(write_figure(getattr(c, name), c.inexact.get(name)) for c in costs.values()))
        for name, label in FIGURES.items()
    ]
    kinds = {kind for cost in costs.values() for kind in cost.inexact.values()}
    report.section(
        f"Cost in each basis (the circuit is in {basis})"
        if compares
        else f"Cost in {basis} (--cost-only compiles for the other bases too)",
        *table([("", *costs), *rows]),
        *(f"  {sign} marks {meaning}" for kind, (sign, meaning) in SIGNS.items() if kind in kinds),
        basis=basis,
        cost=costs[basis].to_json(),
        cost_by_basis={name: cost.to_json() for name, cost in costs.items()},
    )
    if in_detail:
        cost = costs[basis]
        parts = {
            **cost.by_component,
            **({"one step alone": cost.per_step} if cost.per_step else {}),
        }
        rows = [(part, *(getattr(c, name) for name in COUNTS)) for part, c in parts.items()]
        report.section(
            f"By component, in {basis}, on {cost.qubits:,} qubits",
            *table([("", *COUNTS.values()), *rows]),
        )


def show_estimate(
    report: Report, program: "Program", options: EstimateOptions
) -> "Estimate | None":
    try:
        estimate = qw.estimate(program, options.error_budget, options.hardware)
    except LimitError as error:  # the counts above still stand
        report.section(f"No estimate. {error}", estimate={"error": str(error)})
        return None
    report.section(
        "On a fault-tolerant machine",
        *table(estimate.figures().items()),
        *(f"  {sentence}" for sentence in estimate.assumptions),
        estimate=estimate.to_json(),
    )
    return estimate


def show_result(report: Report, result: "Result") -> None:
    from qwcircuits.models.base import no_better_than_guess
    from qwcircuits.models.readout import label_to_json

    total = len(result.probabilities)
    rows = [(outcome_text(o), f"{p:.6f}") for o, p in result.most_likely(_OUTCOMES_SHOWN)]
    source = _SOURCES.get(result.engine, result.engine)
    lines = [
        f"Probabilities ({result.method}), from {source}",
        *table([("outcome", "probability"), *rows]),
    ]
    if total > _OUTCOMES_SHOWN:
        lines.append(f"  … and {total - _OUTCOMES_SHOWN:,} more, which --json lists")
    if result.success_probability is not None:
        lines.append(f"  Success probability {result.success_probability:.6f}")
    warning = no_better_than_guess(result.problem, result.success_probability, result.shots)
    if warning:
        lines.append(f"  {warning}")
    lines += absorbed_lines(result.absorbed, places=6)
    if result.dropped > 1e-11:
        lines.append(f"  The engine dropped a norm of at most {result.dropped:.1e}")
    listed = result.probabilities.items() if report.as_json else ()
    report.section(
        *lines,
        result={
            "engine": result.engine,
            "shots": result.shots,
            "dropped_norm": result.dropped,
            "success_probability": result.success_probability,
            **({"no_better_than_guess": warning} if warning else {}),
            "absorbed": result.absorbed,
            "probabilities": [[label_to_json(outcome), p] for outcome, p in listed],
            **result.sampling_to_json(),
        },
    )


def show_amplitudes(report: Report, result: "Result") -> None:
    from qwcircuits import analysis
    from qwcircuits.models.readout import label_to_json

    ranked = sorted(result.amplitudes.items(), key=lambda item: -round(abs(item[1]), 12))
    rows = [(str(key), f"{a.real:z.6f}{a.imag:+z.6f}i") for key, a in ranked[:_OUTCOMES_SHOWN]]
    lines = ["Amplitudes", *table([("state", "amplitude"), *rows])]
    if len(ranked) > _OUTCOMES_SHOWN:
        lines.append(f"  … and {len(ranked) - _OUTCOMES_SHOWN:,} more, which --json lists")
    ratio, entropy = analysis.participation_ratio(result), None
    lines.append(f"  Participation ratio {ratio:.6f}")
    if result.problem.underlying_walk.slot:
        entropy = analysis.entanglement_entropy(result)
        lines.append(f"  Entropy of the coin {entropy:.6f} bits")
    report.section(
        *lines,
        amplitudes=[[label_to_json(key), amplitude] for key, amplitude in ranked],
        participation_ratio=ratio,
        entanglement_entropy=entropy,
    )


def absorbed_lines(shares: Sequence[float], *, places: int) -> list[str]:
    by_step = _setting([f"{share:.{places}f}" for share in shares])
    return [f"  Absorbed {sum(shares):.{places}f} in all; by step {by_step}"] if shares else []


def show_answer(report: Report, result: "Result") -> None:
    """For a search, the likeliest outcome that passes the classical check."""
    from qwcircuits.models.readout import label_to_json

    if not result.problem.is_search:
        return
    if (found := likeliest_solution(result)) is None:
        report.section("Answer: no outcome of this run is a solution.", answer=None)
    else:
        text = f"Answer: {outcome_text(found[0])}, checked classically (probability {found[1]:.6f})"
        report.section(text, answer=label_to_json(found[0]))


def likeliest_solution(result: "Result") -> tuple[object, float] | None:
    is_solution = result.problem.is_solution
    solutions = (item for item in result.probabilities.items() if is_solution(item[0]))
    return max(solutions, key=lambda item: round(item[1], 12), default=None)


def listed(items: Sequence[object]) -> str:
    return f"{', '.join(map(str, items[:-1]))} and {items[-1]}"


def outcome_text(outcome: object) -> str:
    return "(nothing)" if outcome is None else str(outcome)


def _setting(value: object) -> str:
    if isinstance(value, list):
        more = f" … ({len(value):,} in all)" if len(value) > _ITEMS_SHOWN else ""
        return ", ".join(map(_setting, value[:_ITEMS_SHOWN])) + more
    if isinstance(value, float):
        return f"{round(value, 15):.6g}"
    if isinstance(value, int) and abs(value) >= HUGE:
        return format_count(value)
    return "yes" if value is True else str(value)
