"""The position register of a walk with no coin, and its starts and marks."""

from collections.abc import Mapping, Sequence

import numpy as np

from qwcircuits.blocks import Builder
from qwcircuits.graphs import Graph, Network
from qwcircuits.models.amplitudes import Vector
from qwcircuits.models.readout import Readout
from qwcircuits.synthesis.layout import Basis, Fields, Values, bits_for
from qwcircuits.synthesis.preparation import prepare_state, prepare_uniform
from qwcircuits.synthesis.selection import negate_values
from qwcircuits.synthesis.walks.base import WalkCircuit


class Sites:
    """The register "pos", which here holds the index of the vertex."""

    def __init__(self, b: Builder, graph: Graph) -> None:
        self.b, self.count = b, graph.order
        self.pos = b.register("pos", max(bits_for(self.count), 1))
        if isinstance(graph, Network) or type(graph).vertex is not Graph.vertex:
            labels = {index: graph.vertex(index) for index in range(self.count)}
            self.readout = Readout.labels(len(self.pos), labels)
        else:
            self.readout = Readout.integer(len(self.pos), self.count)

    def codes(self, vertices: Values) -> Values:
        return vertices

    def codes_of(self, vertices: Sequence[int]) -> list[int]:
        return self.codes(np.array(vertices, dtype=object)).tolist()

    def spread(self) -> None:
        """From zero to the uniform state."""
        prepare_uniform(self.b, self.pos, self.count)


class VertexCircuit(WalkCircuit):
    def __init__(self, sites: Sites) -> None:
        self.b, self.sites = sites.b, sites
        self.measured, self.readout = sites.pos, sites.readout

    def encode(self, basis: Basis) -> Fields:
        return [(self.sites.pos, self.sites.codes(basis["vertex"]))]

    def prepare_uniform(self) -> None:
        self.sites.spread()

    def prepare(self, start: Mapping[int, complex] | None, coin_state: Vector | None) -> None:
        if start is None:
            self.sites.spread()
            return
        codes = self.sites.codes_of(list(start))
        prepare_state(self.b, self.sites.pos, dict(zip(codes, start.values(), strict=True)))

    def mark(self, vertices: Sequence[int], marking: str) -> None:
        negate_values(self.b, self.sites.pos, self.sites.codes_of(vertices))
