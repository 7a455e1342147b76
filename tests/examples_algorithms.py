"""One small problem for each construction of the search algorithms."""

import networkx as nx
from qiskit import QuantumCircuit

import qwcircuits as qw

CLAUSES = "(a | b | c) & (~a | b | d) & (a | b | ~d) & (~b | ~c) & (c | d | ~a) & (a ^ c | d)"


def _majority():
    circuit = QuantumCircuit(4)
    for pair in ((0, 1), (0, 2), (1, 2)):
        circuit.ccx(*pair, 3)
    return qw.Oracle.circuit(circuit, output=3)


EXAMPLES = {
    "formula": lambda: qw.Grover(qw.Oracle.expression(CLAUSES), iterations=1),
    "table, exact": lambda: qw.Grover(
        qw.Oracle.table([3, -1, 4, 1, 5], ">", 4), solutions=1, exact=True
    ),
    "counting": lambda: qw.Counting(_majority(), 2),
    "phase estimation": lambda: qw.PhaseEstimation(qw.CoinedWalk(qw.Cycle(4)), 2, start=0),
    "amplified search": lambda: qw.Amplification(
        qw.SpatialSearch(qw.CoinedWalk(qw.Hypercube(2)), 1, steps=1), iterations=1
    ),
    "detection": lambda: qw.Detection(qw.Cycle(4), [1], bits=2),
    "MNRS": lambda: qw.MNRSSearch(qw.Cycle(4), [1], bits=2),
    "claw, Tulsi": lambda: qw.ElementDistinctness.claw([1, 0], [1], method="tulsi", t1=2),
    "pairs": lambda: qw.ElementDistinctness([1, 0, 1], method="pairs"),
    "triangle": lambda: qw.TriangleFinding(nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3)]), t1=1, t2=1),
}
