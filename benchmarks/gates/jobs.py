"""The rows of the comparison, and the check that a peer's circuit does a row's job.

A peer's circuit holds the position in plain binary on its first qubits (axis 0 lowest), then the
coin, then any spare qubits, which start and end at 0.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit

import qwcircuits as qw
from qwcircuits.emulation import SparseState, run_sparse
from qwcircuits.emulation.importing import from_qiskit

MARKED = 0b1011_0010_0111_0101
NETWORKS = {
    "Florentine families": nx.florentine_families_graph,
    "karate club": nx.karate_club_graph,
    "Les Misérables": nx.les_miserables_graph,
}


@dataclass(frozen=True)
class Job:
    """`size` is the bits of a side, the dimension, the bits searched, or a network's name."""

    kind: str
    size: int | str

    def __str__(self) -> str:
        return {
            "cycle": f"Hadamard cycle 2^{self.size}",
            "torus": f"Grover torus 2^{self.size} × 2^{self.size}",
            "hypercube": f"Grover hypercube {self.size}",
            "grover": f"Grover iteration, {self.size} bits",
            "network": f"Grover walk, {self.size}",
        }[self.kind]

    @cached_property
    def graph(self):
        if self.kind == "network":
            return nx.convert_node_labels_to_integers(NETWORKS[self.size]())
        if self.kind == "hypercube":
            return qw.Hypercube(self.size)
        side = 2**self.size
        return qw.Cycle(side) if self.kind == "cycle" else qw.Torus(side, side)

    @property
    def problem(self):
        if self.kind == "grover":
            return qw.Grover(qw.Oracle.marked(2**self.size, [MARKED]), iterations=1)
        return qw.CoinedWalk(self.graph)

    @property
    def position_bits(self) -> int:
        if self.kind == "network":
            return (len(self.graph) - 1).bit_length()
        return 2 * self.size if self.kind == "torus" else self.size

    def step(self, vertex: int, coin: int) -> dict[tuple[int, int], float]:
        """One step from a basis state. On a network the coin register holds the arc's head."""
        if self.kind == "cycle":
            up, down = (vertex + 1) % 2**self.size, (vertex - 1) % 2**self.size
            return {(up, 0): 0.5**0.5, (down, 1): (-1) ** coin * 0.5**0.5}
        arcs = self.arcs_from(vertex)
        return {reverse: 2 / len(arcs) - (value == coin) for value, reverse in arcs.items()}

    def arcs_from(self, vertex: int) -> dict[int, tuple[int, int]]:
        """Each coin value at a vertex, and the state that the flip-flop shift makes of it."""
        if self.kind == "network":
            return {head: (head, vertex) for head in self.graph[vertex]}
        if self.kind == "hypercube":
            return {bit: (vertex ^ 1 << bit, bit) for bit in range(self.size)}
        side, arcs = 2**self.size, {}
        for coin in range(2 if self.kind == "cycle" else 4):
            point = [vertex % side, vertex // side]
            point[coin // 2] = (point[coin // 2] + (-1) ** coin) % side
            arcs[coin] = point[0] + side * point[1], coin ^ 1
        return arcs

    def sample(self) -> tuple[dict[int, complex], dict[int, complex]]:
        """A seeded random state, with every length of carry in it, and what the job makes of it."""
        rng, bits = np.random.default_rng(1), self.position_bits
        if self.kind == "grover":
            state = rng.normal(size=2**bits) / 2 ** (bits / 2) + 2 ** (-bits / 2)
            state[MARKED] = 1
            after = np.where(np.arange(2**bits) == MARKED, -state, state)
            return dict(enumerate(state)), dict(enumerate(2 * after.mean() - after))
        vertices = {*rng.integers(2**bits, size=8).tolist()}
        vertices |= {(1 << k) - less for k in range(bits) for less in (0, 1)} | {2**bits - 1}
        before, after = {}, defaultdict(complex)
        for vertex in self.graph if self.kind == "network" else sorted(vertices):
            for coin in self.arcs_from(vertex):
                before[vertex | coin << bits] = amplitude = complex(*rng.normal(size=2))
                for (head, value), factor in self.step(vertex, coin).items():
                    after[head | value << bits] += factor * amplitude
        return before, after

    def error_of(self, circuit: QuantumCircuit) -> float:
        """The largest error of an amplitude. A peer is forgiven its global phase."""
        block = from_qiskit(circuit)
        width = max(circuit.num_qubits, max(block.qubits) + 1)
        start, wanted = (
            SparseState.from_fields(width, [(range(width), np.array([*state]))], [*state.values()])
            for state in self.sample()
        )
        found = run_sparse(block, width, start, tolerance=1e-11)
        largest = np.argmax(np.abs(wanted.amplitudes))
        there = found.amplitudes[(found.keys == wanted.keys[largest]).all(axis=1)].sum()
        phase = np.exp(1j * np.angle(there / wanted.amplitudes[largest]))
        return found.difference(SparseState(wanted.keys, wanted.amplitudes * phase, width))


JOBS = [
    *(Job("cycle", bits) for bits in (4, 8, 16)),
    *(Job("torus", bits) for bits in (3, 5)),
    *(Job("hypercube", dimension) for dimension in (8, 16)),
    Job("grover", 16),
    *(Job("network", name) for name in NETWORKS),
]
