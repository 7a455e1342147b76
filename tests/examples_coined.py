"""Coined walks beyond the regular families, and scattering walks."""

import math

import networkx as nx

import qwcircuits as qw

_walk = qw.CoinedWalk

EXAMPLES = {
    "absorbing line": lambda: qw.Evolution(_walk(qw.Line()), steps=3, start=0, absorbing=-1),
    "coins in turn on a path": lambda: qw.Evolution(
        _walk(qw.Path(6), coin_by_step=["hadamard", "grover"], coin_by_vertex={4: "fourier"}),
        steps=3,
        start={(4, 5): 1, (0, 1): 1j},
    ),
    "lackadaisical tree": lambda: qw.SpatialSearch(
        _walk(qw.BinaryTree(2), loop_weight=2), 4, steps=1
    ),
    "circulant with rotations that merge": lambda: _walk(qw.Circulant(5, [2])),
    "circulant step": lambda: _walk(qw.Circulant(16, [1, 6])),
    "weighted multigraph step": lambda: _walk(
        nx.MultiGraph([(0, 1, {"weight": 3}), (0, 1), (1, 2), (2, 2)]), weighted=True
    ),
    "star anomaly": lambda: qw.SpatialSearch(
        qw.ScatteringWalk(qw.Star(8), phases={3: math.pi}), 3, steps=3
    ),
}
