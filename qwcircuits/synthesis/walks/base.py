"""What the problems need from the circuit of any walk model."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import singledispatch

from qwcircuits.blocks import Builder, Wires
from qwcircuits.models.amplitudes import Vector
from qwcircuits.models.readout import Readout
from qwcircuits.models.walks.base import Walk
from qwcircuits.synthesis.layout import Basis, Fields, Layout


class WalkCircuit(ABC):
    """Declares its registers when it is made. Its methods emit gates under the controls in force."""

    b: Builder
    measured: Wires
    readout: Readout

    @abstractmethod
    def encode(self, basis: Basis) -> Fields:
        """Where the reference's basis states lie."""

    @abstractmethod
    def step(self) -> None:
        """One step, with a section for each of the reference's factors."""

    @abstractmethod
    def prepare_uniform(self) -> None:
        """From zero to the state in which a search starts."""

    @abstractmethod
    def prepare(self, start: Mapping[int, complex] | None, coin_state: Vector | None) -> None:
        """From zero to the start of an evolution, given by vertex indices."""

    @abstractmethod
    def mark(self, vertices: Sequence[int], marking: str) -> None:
        """The search's reflection R."""

    @contextmanager
    def stepping(self) -> Iterator[None]:
        """The scope in which `step` is valid. A circuit that steps in another basis enters it."""
        yield

    def layout(self) -> Layout:
        return Layout(self.encode, self.measured, self.readout)


@singledispatch
def walk_circuit(walk: Walk, b: Builder, *, steps_only: bool = False) -> WalkCircuit:
    """The circuit of a walk. `steps_only` promises that nothing comes between its steps."""
    raise NotImplementedError(f"{type(walk).__name__} has no circuit")
