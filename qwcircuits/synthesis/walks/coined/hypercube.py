"""The coined walk on the hypercube.

Wire s of "pos" holds the XOR of the position's bits a whose number has all the ones of s. Flipping
bit a then flips wire s where the coin has all the ones of s, which is a plain product of coin bits:
an X, a CX per coin bit, and about one Toffoli for each other dimension.
"""

from qwcircuits.blocks import Builder
from qwcircuits.graphs import Hypercube
from qwcircuits.models.readout import Field, Readout
from qwcircuits.models.walks.coined import CoinedWalk
from qwcircuits.synthesis.layout import Values, bits_for
from qwcircuits.synthesis.selection import for_each_monomial
from qwcircuits.synthesis.walks.coined.regular import RegularCircuit


class HypercubeCircuit(RegularCircuit):
    def __init__(self, walk: CoinedWalk, graph: Hypercube, b: Builder) -> None:
        d = graph.d
        super().__init__(walk, b, d, bits_for(d))
        # The code is its own inverse, so the same masks decode it.
        supersets = tuple(sum(1 << a for a in range(s, d) if a & s == s) for s in range(d))
        self.readout = Readout("integer", (Field(d, graph.order),), parities=supersets)

    def position_codes(self, vertices: Values) -> Values:
        codes = vertices
        for bit in range(len(self.coin)):
            without_bit = sum(1 << s for s in range(self.degree) if not s >> bit & 1)
            codes = codes ^ codes >> (1 << bit) & without_bit
        return codes

    def shift(self) -> None:
        b = self.b
        for_each_monomial(b, self.coin, self.degree, lambda s, *where: b.x(self.pos[s], *where))
