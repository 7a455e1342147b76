"""The coined walk: which construction serves which graph."""

from qwcircuits.blocks import Builder
from qwcircuits.graphs import Complete, Hypercube, PeriodicLattice
from qwcircuits.models.walks.coined import CoinedWalk
from qwcircuits.synthesis.layout import is_power_of_two
from qwcircuits.synthesis.walks.base import WalkCircuit, walk_circuit
from qwcircuits.synthesis.walks.coined.complete import CompleteCircuit
from qwcircuits.synthesis.walks.coined.hypercube import HypercubeCircuit
from qwcircuits.synthesis.walks.coined.lattice import LatticeCircuit
from qwcircuits.synthesis.walks.coined.network import NetworkCircuit
from qwcircuits.synthesis.walks.coined.square_torus import SquareTorusCircuit
from qwcircuits.synthesis.walks.fourier_frame import FourierFrameCircuit

_LONGEST_FOURIER_SIDE = 1 << 32


@walk_circuit.register
def _coined(walk: CoinedWalk, b: Builder, *, steps_only: bool = False) -> WalkCircuit:
    graph = walk.graph
    if isinstance(graph, PeriodicLattice):
        return _on_lattice(walk, graph, b, steps_only)
    if isinstance(graph, Hypercube):
        return HypercubeCircuit(walk, graph, b)
    if isinstance(graph, Complete):
        return CompleteCircuit(walk, graph, b)
    return NetworkCircuit(walk, b)


def _on_lattice(
    walk: CoinedWalk, graph: PeriodicLattice, b: Builder, steps_only: bool
) -> WalkCircuit:
    sides = graph.sides
    if not all(side > 1 and is_power_of_two(side) for side in sides):
        return LatticeCircuit(walk, graph, b)
    if (
        steps_only
        and not b.favours("t")
        and max(sides) <= _LONGEST_FOURIER_SIDE
        and b.choose("frame", ("position", "fourier")) == "fourier"
    ):
        return FourierFrameCircuit(walk, graph, b)
    if len(sides) == 2 and sides[0] == sides[1]:
        return SquareTorusCircuit(walk, graph, b)
    return LatticeCircuit(walk, graph, b)
