"""What the coined walks on all regular families share: the coin, the start and the marking."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np

from qwcircuits.blocks import Builder
from qwcircuits.models.amplitudes import Vector
from qwcircuits.models.walks.coined import CoinedWalk
from qwcircuits.synthesis.layout import Basis, Fields, Values
from qwcircuits.synthesis.preparation import prepare_state, prepare_uniform, unprepared
from qwcircuits.synthesis.selection import negate_values
from qwcircuits.synthesis.walks.base import WalkCircuit
from qwcircuits.synthesis.walks.coined.coins import apply_coin


class RegularCircuit(WalkCircuit):
    """A position register "pos" and a coin register "coin", each in the code that suits the shift."""

    def __init__(self, walk: CoinedWalk, b: Builder, position_bits: int, coin_bits: int) -> None:
        assert walk.graph.degree is not None
        self.walk, self.b, self.degree = walk, b, walk.graph.degree
        self.measured = self.pos = b.register("pos", position_bits)
        self.coin = b.register("coin", coin_bits)

    @abstractmethod
    def shift(self) -> None: ...

    @abstractmethod
    def position_codes(self, vertices: Values) -> Values: ...

    def coin_codes(self, vertices: Values, coins: Values) -> Values:
        return coins

    def decode_coin(self, in_order: bool) -> None:
        """Turn the coin's code into its value, or without `in_order` into any one value per arc."""

    def spread_position(self) -> None:
        """From zero to the uniform state on the vertices."""
        self.b.h(*self.pos)

    def encode(self, basis: Basis) -> Fields:
        vertices, coins = basis["vertex"], basis["coin"]
        return [
            (self.pos, self.position_codes(vertices)),
            (self.coin, self.coin_codes(vertices, coins)),
        ]

    def step(self) -> None:
        b, coin = self.b, self.walk.coin
        with b.section("coin"), b.computed(self.decode_coin, coin != "grover"):
            apply_coin(b, self.coin, self.degree, coin)
        with b.section("shift"):
            self.shift()

    def prepare_uniform(self) -> None:
        self.spread_position()
        self._prepare_coin(None)

    def prepare(self, start: Mapping[int, complex] | None, coin_state: Vector | None) -> None:
        if start is None:
            self.spread_position()
        else:
            codes = self._codes(list(start))
            prepare_state(self.b, self.pos, dict(zip(codes, start.values(), strict=True)))
            if coin_state is None and self.walk.coin == "hadamard":
                coin_state = (1,)
        self._prepare_coin(coin_state)

    def mark(self, vertices: Sequence[int], marking: str) -> None:
        b, codes = self.b, self._codes(vertices)
        if marking == "phase":
            negate_values(b, self.pos, codes)
            return
        with unprepared(b, self._prepare_coin, None):
            negate_values(b, self.pos, codes, *(~wire for wire in self.coin))

    def _prepare_coin(self, state: Vector | None) -> None:
        if state is None:
            prepare_uniform(self.b, self.coin, self.degree)
        else:
            prepare_state(self.b, self.coin, dict(enumerate(state)))
        with self.b.inverted():
            self.decode_coin(state is not None)

    def _codes(self, vertices: Sequence[int]) -> list[int]:
        return self.position_codes(np.array(vertices, dtype=object)).tolist()
