"""A walk as a part of a larger algorithm."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from qwcircuits.blocks import Builder
from qwcircuits.models.walks.problems import Evolution
from qwcircuits.synthesis.walks.base import TimedCircuit, WalkCircuit


def prepare_start(circuit: WalkCircuit, run: Evolution) -> None:
    if run.start_kind == "arcs":
        circuit.prepare_arcs(run.start_by_arc)
    elif run.start_kind == "names":
        circuit.prepare_named(run.start or {})
    else:
        circuit.prepare(run.start_by_index, run.coin_state)


def advance(circuit: WalkCircuit, run: Evolution) -> None:
    """All of the evolution's steps, or its time."""
    if isinstance(circuit, TimedCircuit):
        assert run.time is not None
        circuit.evolve(run.time, ())
    else:
        assert run.steps is not None
        with circuit.b.repeat(run.steps):
            circuit.step()


@contextmanager
def used(b: Builder, times: int, *, of: int) -> Iterator[None]:
    """The body will run `times` times, among `of` such runs that share the error budget."""
    plan, before = b.plan, b.error_spent
    b.plan = replace(plan, epsilon=plan.epsilon / min(of, 1 << 1000))
    yield
    b.plan = plan
    if b.error_spent > before:
        b.error_spent = before + (b.error_spent - before) * times
