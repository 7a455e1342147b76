"""The coined walk on any undirected graph, at a cost in step with its arcs."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from qwcircuits.blocks import Builder
from qwcircuits.graphs import Network
from qwcircuits.models.amplitudes import Vector
from qwcircuits.models.readout import Readout
from qwcircuits.models.walks.coined import CoinedWalk
from qwcircuits.synthesis.arithmetic import copy, transpose
from qwcircuits.synthesis.layout import Basis, Fields, bits_for
from qwcircuits.synthesis.preparation import (
    prepare_state,
    prepare_uniform,
    reflect_about,
    unprepared,
)
from qwcircuits.synthesis.selection import negate_values, select
from qwcircuits.synthesis.walks.base import WalkCircuit
from qwcircuits.synthesis.walks.coined.coins import apply_coin

_Weights = tuple[float, ...]


class NetworkCircuit(WalkCircuit):
    """Vertices are numbered by degree, so that equal coins act together."""

    def __init__(self, walk: CoinedWalk, b: Builder) -> None:
        self.walk, self.graph, self.b = walk, walk.graph, b
        graph = self.graph
        by_degree = sorted(range(graph.order), key=graph.degree_of, reverse=True)
        self.codes = {v: code for code, v in enumerate(by_degree) if graph.degree_of(v)}
        self.measured = self.pos = b.register("pos", max(bits_for(len(self.codes)), 1))
        self.coin = b.register("coin", bits_for(max(graph.degrees)))
        labels = {code: graph.vertex(vertex) for vertex, code in self.codes.items()}
        self.readout = Readout.labels(len(self.pos), labels)

    def encode(self, basis: Basis) -> Fields:
        codes = np.array([self.codes[vertex] for vertex in basis["vertex"].tolist()])
        return [(self.pos, codes), (self.coin, basis["coin"])]

    def step(self) -> None:
        with self.b.section("coin"):
            self._toss()
        with self.b.section("shift"):
            self._shift()

    def prepare_uniform(self) -> None:
        self._place({vertex: math.sqrt(sum(self._weights(vertex))) for vertex in self.codes})
        self._spread_coin(list(self.codes))

    def prepare(self, start: Mapping[int, complex] | None, coin_state: Vector | None) -> None:
        if start is None and coin_state is None:
            self.prepare_uniform()
            return
        start = start or dict.fromkeys(self.codes, 1)
        self._place(start)
        if coin_state is not None:
            prepare_state(self.b, self.coin, dict(enumerate(coin_state)))
        elif self.walk.coin != "hadamard":
            self._spread_coin(list(start))

    def mark(self, vertices: Sequence[int], marking: str) -> None:
        b, codes = self.b, [self.codes[vertex] for vertex in vertices]
        if marking == "phase":
            negate_values(b, self.pos, codes)
            return
        with unprepared(b, self._spread_coin, vertices):
            negate_values(b, self.pos, codes, *(~wire for wire in self.coin))

    def _weights(self, vertex: int) -> _Weights:
        if self.walk.weighted and isinstance(self.graph, Network):
            return tuple(map(float, self.graph.weights[vertex]))
        return (1.0,) * self.graph.degree_of(vertex)

    def _place(self, amplitudes: Mapping[int, complex]) -> None:
        prepare_state(self.b, self.pos, {self.codes[v]: a for v, a in amplitudes.items()})

    def _spread_coin(self, vertices: Sequence[int]) -> None:
        """From coin 0 to |D_v⟩ on these vertices. Elsewhere it may do anything."""

        def spread(weights: _Weights, *where: int) -> None:
            with self.b.controlled(*where):
                if len(set(weights)) == 1:
                    prepare_uniform(self.b, self.coin, len(weights))
                else:
                    prepare_state(self.b, self.coin, dict(enumerate(map(math.sqrt, weights))))

        cases = {self.codes[vertex]: self._weights(vertex) for vertex in vertices}
        select(self.b, self.pos, cases, spread, exhaustive=True)

    def _toss(self) -> None:
        b = self.b
        if self.walk.coin == "grover":
            reflect_about(b, self.coin, self._spread_coin, list(self.codes))
            return

        def toss(degree: int, *where: int) -> None:
            with b.controlled(*where):
                apply_coin(b, self.coin, degree, self.walk.coin)

        degrees = {code: self.graph.degree_of(vertex) for vertex, code in self.codes.items()}
        select(b, self.pos, degrees, toss, exhaustive=True)

    def _shift(self) -> None:
        """An involution: look up the XOR with the reverse arc, apply it, and look it up again."""
        b, wires, reverse = self.b, (*self.coin, *self.pos), self._reverse_arcs()
        if b.spare < 2 * len(wires):
            for arc, other in reverse.items():
                if arc < other:
                    transpose(b, wires, arc, other)
            return
        masks = {arc: arc ^ other or None for arc, other in reverse.items()}
        with b.ancillas(len(wires)) as mask:

            def look_up() -> None:
                select(b, wires, masks, lambda m, *at: b.xor(mask, m, *at), exhaustive=True)

            with b.computed(look_up):
                copy(b, mask, wires)

    def _reverse_arcs(self) -> dict[int, int]:
        """The k-th arc from u to v is the reverse of the k-th from v to u."""
        arcs = {}
        for tail, code in self.codes.items():
            seen: Counter[int] = Counter()
            for coin, head in enumerate(self.graph.heads(tail)):
                arcs[tail, head, seen[head]] = code << len(self.coin) | coin
                seen[head] += 1
        return {arc: arcs[head, tail, k] for (tail, head, k), arc in arcs.items()}
