"""A bare step, an evolution and a spatial search, for any walk model."""

from dataclasses import replace

from qwcircuits.blocks import Builder
from qwcircuits.models.walks.base import Walk
from qwcircuits.models.walks.problems import Evolution, SpatialSearch
from qwcircuits.synthesis.layout import Basis, Fields, Layout, synthesize
from qwcircuits.synthesis.preparation import unprepared
from qwcircuits.synthesis.walks.base import WalkCircuit, walk_circuit


@synthesize.register
def _one_step(walk: Walk, b: Builder) -> Layout:
    circuit = walk_circuit(walk, b, steps_only=True)
    with circuit.stepping(), b.section("step"):
        circuit.step()
    return replace(circuit.layout(), measured=())


@synthesize.register
def _evolution(problem: Evolution, b: Builder) -> Layout:
    assert problem.steps is not None
    circuit = walk_circuit(problem.walk, b, steps_only=True)
    with b.section("preparation"):
        circuit.prepare(problem.start_by_index, problem.coin_state)
    with circuit.stepping(), b.repeat(problem.steps), b.section("step"):
        circuit.step()
    return circuit.layout()


@synthesize.register
def _spatial_search(problem: SpatialSearch, b: Builder) -> Layout:
    assert problem.steps is not None
    circuit = walk_circuit(problem.walk, b)
    if problem.tulsi:
        return _tulsi_search(problem, circuit)
    with b.section("preparation"):
        circuit.prepare_uniform()
    with b.repeat(problem.steps), b.section("step"):
        _query(problem, circuit)
        _walk(problem, circuit)
    return circuit.layout()


def _tulsi_search(problem: SpatialSearch, circuit: WalkCircuit) -> Layout:
    """Reflect about |η⟩|marked⟩, walk where the extra qubit is 0, then Z on it (Tulsi, 2008)."""
    assert problem.steps is not None
    b, sine = circuit.b, float(problem.tulsi)
    (qubit,) = b.register("tulsi", 1)
    with b.section("preparation"):
        circuit.prepare_uniform()
    with b.repeat(problem.steps), b.section("step"):
        with (
            b.section("oracle", queries=1),
            unprepared(b, b.split, qubit, (sine**2, 1 - sine**2)),
            b.controlled(~qubit),
        ):
            circuit.mark(problem.marked_indices, problem.marking)
        with b.controlled(~qubit):
            _walk(problem, circuit)
        with b.section("tulsi"):
            b.negate(qubit)

    def encode(basis: Basis) -> Fields:
        return [*circuit.encode(basis), ((qubit,), basis["tulsi"])]

    return replace(circuit.layout(), encode=encode)


def _query(problem: SpatialSearch, circuit: WalkCircuit) -> None:
    with circuit.b.section("oracle", queries=1):
        circuit.mark(problem.marked_indices, problem.marking)


def _walk(problem: SpatialSearch, circuit: WalkCircuit) -> None:
    with circuit.b.repeat(problem.steps_per_query or 1):
        circuit.step()
