"""One small problem per construction. The tests of `program` put each through every option.

A file `examples_<topic>.py` beside this one adds its own `EXAMPLES`.
"""

from importlib import import_module
from pathlib import Path

import networkx as nx

import qwcircuits as qw


def _walk(graph, **options):
    return qw.CoinedWalk(graph, **options)


EXAMPLES = {
    "cycle step": lambda: _walk(qw.Cycle(32)),
    "cycle evolution": lambda: qw.Evolution(_walk(qw.Cycle(16)), steps=3, start=5),
    "odd cycle": lambda: qw.Evolution(_walk(qw.Cycle(9)), steps=2, start=8, coin_state=[1, 1j]),
    "oblong torus search": lambda: qw.SpatialSearch(_walk(qw.Torus(3, 6)), (2, 5), steps=2),
    "square torus Tulsi": lambda: qw.SpatialSearch(
        _walk(qw.Torus(4, 4)), (1, 2), steps=3, tulsi=True
    ),
    "hypercube search": lambda: qw.SpatialSearch(_walk(qw.Hypercube(4)), [3, 9], steps=2),
    "complete graph": lambda: qw.SpatialSearch(_walk(qw.Complete(5)), 2, steps=2, marking="phase"),
    "network search": lambda: qw.SpatialSearch(_walk(nx.bull_graph()), 3, steps=2),
    "Grover": lambda: qw.Grover(qw.Oracle.marked(64, [37]), iterations=3),
    "Grover, odd size": lambda: qw.Grover(qw.Oracle.marked(11, [2, 9])),
    "distinctness": lambda: qw.ElementDistinctness([2, 3, 2, 1]),
}
for _file in sorted(Path(__file__).parent.glob("examples_*.py")):
    EXAMPLES.update(import_module(f"tests.{_file.stem}").EXAMPLES)
