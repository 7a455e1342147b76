"""Graph families and networkx graphs, behind one interface.

The families are implicit: a 2^32 × 2^32 torus allocates nothing.
"""

from qwcircuits.graphs.base import Graph
from qwcircuits.graphs.cayley import Cayley, Circulant
from qwcircuits.graphs.directed import Permutations
from qwcircuits.graphs.families import Complete, CompleteBipartite, Hypercube, Johnson
from qwcircuits.graphs.lattices import (
    Box,
    Cycle,
    DiagonalLattice,
    DiagonalTorus,
    Grid,
    Lattice,
    Line,
    Path,
    PeriodicLattice,
    ReflectingGrid,
    Torus,
    Translations,
    Unbounded,
)
from qwcircuits.graphs.network import Network, as_graph
from qwcircuits.graphs.trees import BinaryTree, Star

__all__ = [
    "BinaryTree",
    "Box",
    "Cayley",
    "Circulant",
    "Complete",
    "CompleteBipartite",
    "Cycle",
    "DiagonalLattice",
    "DiagonalTorus",
    "Graph",
    "Grid",
    "Hypercube",
    "Johnson",
    "Lattice",
    "Line",
    "Network",
    "Path",
    "PeriodicLattice",
    "Permutations",
    "ReflectingGrid",
    "Star",
    "Torus",
    "Translations",
    "Unbounded",
    "as_graph",
]
