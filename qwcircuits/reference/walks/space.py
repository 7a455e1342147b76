"""What evolution and search need from the reference of a walk model."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from qwcircuits.models.walks.base import Walk
from qwcircuits.models.walks.problems import Evolution, SpatialSearch
from qwcircuits.reference.algebra import Algebra, Array, basis_states
from qwcircuits.reference.system import Operator
from qwcircuits.reference.walks.spectrum import Sums


class Space(ABC):
    """A walk's basis states and operators. `class X(Space, model=XWalk)` registers a model.

    A subclass sets `basis`, and `position`: the vertex index of each basis state.
    """

    basis: dict[str, Array]
    position: Array

    _registry: ClassVar[dict[type, type["Space"]]] = {}

    def __init_subclass__(cls, model: type[Walk]) -> None:
        Space._registry[model] = cls

    @staticmethod
    def of(walk: Walk) -> type["Space"]:
        return next(Space._registry[c] for c in type(walk).__mro__ if c in Space._registry)

    def __init__(self, walk: Any, algebra: Algebra) -> None:
        self.walk = walk
        self.algebra = algebra

    @classmethod
    def count(cls, walk: Any) -> int:
        """The number of basis states, without building any."""
        return walk.graph.order

    @classmethod
    def known_sums(cls, search: SpatialSearch) -> Sums | None:
        """The spectral sums of a search, where its structure gives them without the operator."""
        return None

    @property
    def size(self) -> int:
        return len(self.position)

    @abstractmethod
    def factors(self) -> dict[str, Operator]:
        """The factors of one step, in the order in which they act."""

    def uniform(self) -> Array:
        """The state that a search starts from."""
        return np.full(self.size, self.size**-0.5)

    def vertex_states(self) -> sparse.csc_array:
        """Column v is the state that stands for "at vertex v", such as |D_v⟩ ⊗ |v⟩."""
        return basis_states(self.size, np.arange(self.size))

    def start(self, evolution: Evolution) -> Array:
        if evolution.start is None:
            return self.uniform()
        return self.vertex_states() @ self.vertex_amplitudes(evolution)

    def vertex_amplitudes(self, evolution: Evolution) -> Array:
        amplitudes = np.zeros(self.walk.graph.order, dtype=complex)
        for index, amplitude in (evolution.start_by_index or {}).items():
            amplitudes[index] = amplitude
        return amplitudes

    def at(self, vertices: Sequence[int]) -> Array:
        """The basis states at these vertices."""
        return np.flatnonzero(np.isin(self.position, vertices))

    def marked_states(self, search: SpatialSearch) -> sparse.csc_array:
        """Orthonormal columns: the states that the oracle negates."""
        if search.marking == "phase":
            return basis_states(self.size, self.at(search.marked_indices))
        return self.vertex_states()[:, list(search.marked_indices)]

    def successes(self, search: SpatialSearch) -> Array:
        """The basis states whose outcome is a solution."""
        return self.at(search.marked_indices)

    @cached_property
    def readout(self) -> tuple[Sequence[Hashable], Array]:
        """The outcomes, and the one that each basis state gives."""
        return Labels(self.walk.graph.order, self.walk.graph.vertex), self.position


class Labels(Sequence[Hashable]):
    """Outcomes made on demand, since a large graph has millions."""

    def __init__(self, count: int, label: Callable[[int], Hashable]) -> None:
        self._indices = range(count)
        self._label = label

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._label(i) for i in self._indices[index]]
        return self._label(self._indices[index])
