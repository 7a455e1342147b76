"""Graph families and networkx graphs, behind one interface."""

from qwcircuits.graphs.base import Graph
from qwcircuits.graphs.families import Complete, Cycle, Hypercube, PeriodicLattice, Torus
from qwcircuits.graphs.network import Network, as_graph

__all__ = [
    "Complete",
    "Cycle",
    "Graph",
    "Hypercube",
    "Network",
    "PeriodicLattice",
    "Torus",
    "as_graph",
]
