"""The coined walk on a cycle or a torus of any sides."""

from itertools import accumulate

from qwcircuits.blocks import Builder
from qwcircuits.graphs import Cycle, PeriodicLattice
from qwcircuits.models.readout import Readout
from qwcircuits.models.walks.coined import CoinedWalk
from qwcircuits.synthesis.layout import Values, bits_for
from qwcircuits.synthesis.selection import select
from qwcircuits.synthesis.walks.coined.regular import RegularCircuit
from qwcircuits.synthesis.walks.ring import Ring, ring_width


class LatticeCircuit(RegularCircuit):
    """One ring per axis. The coin holds the sign s in its lowest bit and the axis above it.

    On a cycle it holds s ⊕ p instead, which is what the ring's hop reads.
    """

    def __init__(self, walk: CoinedWalk, graph: PeriodicLattice, b: Builder) -> None:
        self.graph = graph
        self._first_bits = [0, *accumulate(map(ring_width, graph.sides))]
        super().__init__(walk, b, self._first_bits.pop(), bits_for(graph.degree))
        self.rings = [
            Ring(self.pos[first : first + ring_width(side)], side)
            for first, side in zip(self._first_bits, graph.sides, strict=True)
        ]
        self.readout = Readout(
            "integer" if isinstance(graph, Cycle) else "tuple",
            tuple(ring.field for ring in self.rings),
            parities=tuple(
                mask
                for ring, first in zip(self.rings, self._first_bits, strict=True)
                for mask in ring.parities(first)
            ),
        )

    def position_codes(self, vertices: Values) -> Values:
        codes = vertices * 0
        for ring, stride, first in zip(
            self.rings, self.graph.strides, self._first_bits, strict=True
        ):
            codes = codes | ring.code(vertices // stride % ring.size) << first
        return codes

    def coin_codes(self, vertices: Values, coins: Values) -> Values:
        return coins ^ self.position_codes(vertices) & 1 if len(self.rings) == 1 else coins

    def decode_coin(self, in_order: bool) -> None:
        if in_order and len(self.rings) == 1:
            self.b.x(self.coin[0], self.pos[0])

    def spread_position(self) -> None:
        for ring in self.rings:
            ring.spread(self.b)

    def shift(self) -> None:
        b, sign = self.b, self.coin[0]
        if len(self.rings) == 1:
            self.rings[0].hop(b, sign)
        else:
            select(b, self.coin[1:], dict(enumerate(self.rings)), self._hop, exhaustive=True)
        if self.walk.shift == "moving":
            b.x(sign)

    def _hop(self, ring: Ring, *on_its_axis: int) -> None:
        b, sign = self.b, self.coin[0]
        with b.computed(b.x, sign, ring.wires[0]), b.controlled(*on_its_axis):
            ring.hop(b, sign)
