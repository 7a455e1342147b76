"""The commands of the search algorithms."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import qwcircuits as qw
from qwcircuits.cli.job import JobOptions, do_job
from qwcircuits.cli.numbers import whole_number, whole_numbers
from qwcircuits.cli.report import Report
from qwcircuits.cli.sections import likeliest_solution

if TYPE_CHECKING:
    from qwcircuits.program.result import Result


def grover(
    *,
    size: Annotated[str, Option(help="How many items, such as 1000 or 2^20.")],
    mark: Annotated[list[str], Option(help="Marked items, such as 3,17.")],
    iterations: Annotated[int | None, Option(help="By default, the first peak.")] = None,
    job: JobOptions,
) -> Report:
    """Search for an oracle's solutions with Grover's algorithm."""
    items = [item for text in mark for item in whole_numbers(text, "A marked item")]
    oracle = qw.Oracle.marked(whole_number(size, "--size"), items)
    return do_job(qw.Grover(oracle, iterations=iterations), job)


def distinct(
    values: Annotated[str, Argument(help="A list such as 2,3,2,1, or a file that holds one.")],
    *,
    r: Annotated[int | None, Option("--r", help="The size of the subsets.")] = None,
    t1: Annotated[int | None, Option(help="How many rounds.")] = None,
    t2: Annotated[int | None, Option(help="Walk steps in each round.")] = None,
    job: JobOptions,
) -> Report:
    """Find two equal values in a list with Ambainis's walk."""
    from qwcircuits.formats.values import parse_values, read_values

    notes: list[str] = []
    is_file = "," not in values and Path(values).suffix
    listed = read_values(values, notes=notes) if is_file else parse_values(values)
    problem = qw.ElementDistinctness(listed, r=r, t1=t1, t2=t2)  # type: ignore[arg-type]

    def show_pair(report: Report, result: "Result") -> None:
        found = likeliest_solution(result)
        pair = problem.collision(found[0]) if found else None  # type: ignore[arg-type]
        if pair is None:
            report.section("Answer: no outcome of this run holds two equal values.", answer=None)
            return
        value = problem.values[pair[0]]
        report.section(
            f"Answer: indices {pair[0]} and {pair[1]} both hold {value}, checked classically",
            answer={"indices": pair, "value": value},
        )

    return do_job(problem, job, notes=notes, answer=show_pair)
