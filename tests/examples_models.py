"""The Szegedy, staggered, continuous and Dirac walks."""

import networkx as nx

import qwcircuits as qw

EXAMPLES = {
    "Szegedy, sink on a cycle": lambda: qw.SpatialSearch(qw.SzegedyWalk(qw.Cycle(6)), 2, steps=2),
    "Szegedy, chain": lambda: qw.Evolution(
        qw.SzegedyWalk([[0, 0.5, 0.5], [0, 0, 1], [0.25, 0, 0.75]]), steps=2, start=0
    ),
    "staggered path": lambda: qw.Evolution(
        qw.StaggeredWalk(qw.Path(6), angles=0.7), steps=2, start=1
    ),
    "staggered network": lambda: qw.SpatialSearch(qw.StaggeredWalk(nx.house_graph()), 1, steps=2),
    "continuous hypercube": lambda: qw.Evolution(
        qw.ContinuousWalk(qw.Hypercube(4)), time=0.3, start=3
    ),
    "continuous network": lambda: qw.Evolution(
        qw.ContinuousWalk(nx.path_graph(5)), time=0.01, start=2
    ),
    "Dirac search": lambda: qw.SpatialSearch(
        qw.DiracWalk(qw.Torus(4, 6)), (1, 2), steps=2, steps_per_query=2
    ),
}
