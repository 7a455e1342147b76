"""The coined walk on any graph that can be listed, at a cost in step with its arcs.

"coin" and "pos" together hold an arc's number. A vertex of high degree has several values of "pos".
"""

import copy
import math
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qwcircuits import limits
from qwcircuits.blocks import Builder, Wires
from qwcircuits.graphs import Graph, Network
from qwcircuits.models.amplitudes import Vector
from qwcircuits.models.readout import Readout
from qwcircuits.models.walks.base import arc_weights
from qwcircuits.models.walks.coined import CoinedWalk
from qwcircuits.synthesis.encoding import Values
from qwcircuits.synthesis.primitives.arithmetic import swap
from qwcircuits.synthesis.primitives.lookup import has_room
from qwcircuits.synthesis.primitives.multiplexors import diagonal
from qwcircuits.synthesis.primitives.permutations import permute
from qwcircuits.synthesis.primitives.permutations.listed import MOST_VALUES_STAGED
from qwcircuits.synthesis.primitives.preparation import unprepared
from qwcircuits.synthesis.primitives.selection import Action, select
from qwcircuits.synthesis.primitives.unitary import walsh_transform
from qwcircuits.synthesis.walks.coined.arc_numbering import number_arcs, number_by_head
from qwcircuits.synthesis.walks.coined.base import CoinedCircuit, per_item
from qwcircuits.synthesis.walks.coined.coins import Fan
from qwcircuits.synthesis.walks.coined.multiplexed import gather_blocks

# Multiplexed coins take up to 3·2^n rotations, which is over 6,000 at this width.
_WIDEST_MULTIPLEXED = 11
# Up to here lookups gain little unless they are uncomputed by measurement, and double the qubits.
_WIDEST_WITHOUT_LOOKUPS = 8
# A class takes several rotations, and lookups at most 86 for each bit of the highest degree.
_MOST_CLASSES = 200
# Preparing takes rotations for each boundary between classes, on every wire.
_MOST_CLASSES_PREPARED = 12


class NetworkCircuit(CoinedCircuit):
    """A step on any listed graph, with each arc's number from `number_arcs` in "coin" and "pos".

    The shift is a permutation of the A numbers, by `permute`: O(A log A) gates, of which
    O(√(A log A)) are Toffolis where there are ancillas. The coin takes one controlled reflection
    per class of vertices, or `gather_blocks` and its inverse about a sign.
    """

    def __init__(self, walk: CoinedWalk, b: Builder) -> None:
        graph = walk.graph
        limits.GATES.check(
            graph.arcs * graph.arcs.bit_length(),
            f"A step on {graph}",
            "A family such as Torus or Hypercube has a circuit that lists no arcs.",
        )
        named = walk.with_named_coins()
        coins = {*(named.coin_by_step or [named.coin]), *named.coin_by_vertex.values()}
        in_any_order = coins == {"grover"} and walk.shift == "flip-flop"
        with_isolated, numbering = bool(walk.loop_weight), None
        if in_any_order and _classes(graph, walk.weighted)[1]:
            numbering = number_by_head(graph, with_isolated=with_isolated)
        self._is_by_head = bool(numbering) and b.choose("numbers", ("degree", "head")) == "head"
        if numbering is None or not self._is_by_head:
            # A colouring takes long to find, and saves a long lookup little.
            is_looked_up = (
                b.favours("t") and graph.arcs > MOST_VALUES_STAGED and has_room(b, graph.arcs)
            )
            numbering = number_arcs(
                graph, with_isolated=with_isolated, in_any_order=in_any_order and not is_looked_up
            )
        self.numbering = numbering
        low = numbering.coin_bits
        super().__init__(walk, b, numbering.width - low, low)
        self.wires = (*self.coin, *self.pos)
        self._fans: dict[tuple[tuple[int, ...], tuple[float, ...]], Fan] = {}
        labels = {}
        for vertex, bits in self._blocks():
            code, label = numbering.first[vertex] >> low, graph.vertex(vertex)
            for part in range(1 << bits - low):
                labels[code + part] = label
        self.readout = Readout.labels(len(self.pos), labels)

    def _blocks(self) -> Iterator[tuple[int, int]]:
        """Each vertex that has a block, and the bits of that."""
        return zip(self.numbering.vertices, self.numbering.block_bits.tolist(), strict=True)

    def reweighted(self, walk: CoinedWalk) -> "NetworkCircuit":
        """The circuit, on the same wires, of a walk that differs in its weights alone."""
        other = copy.copy(self)
        other.walk = other.given = walk
        other._fans = {}
        return other

    def position_codes(self, vertices: Values) -> Values:
        return per_item(self.numbering.first.__getitem__, vertices) >> len(self.coin)

    def resting_codes(self, vertices: Values) -> Values:
        return per_item(self._resting_slot, vertices)

    def arc_codes(self, vertices: Values, coins: Values) -> tuple[Values, Values]:
        numbers = per_item(self.numbering, vertices, coins)
        return numbers >> len(self.coin), numbers % (1 << len(self.coin))

    def at(self, cases: Mapping[int, Any], act: Action, *controls: int, only: bool = False) -> None:
        """Numbers outside all blocks never occur, and so need no test."""
        low = len(self.coin)
        by_code = {
            first >> low: cases.get(vertex)
            for vertex, first in self.numbering.first.items()
            if not only or vertex in cases
        }
        select(self.b, self.pos, by_code, act, *controls, exhaustive=True)

    def toss(self) -> None:
        """With Grover coins alone, the −1 of every 2|D⟩⟨D| − I is one global sign."""
        b = self.b
        if {self.walk.coin, *self.walk.coin_by_vertex.values()} != {"grover"}:
            super().toss()
            return
        if self._is_multiplexed():
            self._toss_multiplexed()
            return

        def phase_flip_uniform(fan: Fan, *where: int) -> None:
            with unprepared(b, fan.prepare, b):
                b.phase_flip(*where, *(~wire for wire in fan.register))

        self.at(
            {vertex: self.fan(vertex).in_any_order() for vertex in self.numbering.first},
            phase_flip_uniform,
        )
        b.phase_flip()

    def on_every_fan(
        self, act: Callable[[Fan, Any], object], shared: Any, own: Mapping[int, Any]
    ) -> None:
        def under_control(case: tuple[Fan, Any], *where: int) -> None:
            with self.b.controlled(*where):
                act(*case)

        cases = {}
        for vertex in self.numbering.first:
            fan, case = self.fan(vertex), own.get(vertex, shared)
            if case != "grover":
                cases[vertex] = fan, case
            elif fan.register:
                cases[vertex] = fan.in_any_order(), case
        self.at(cases, under_control)

    def prepare_uniform(self) -> None:
        if self._spreads_at_once():
            weights = self._weights()
            with self.b.inverted():
                gather_blocks(
                    self.b, self._all_wires, weights, np.full(len(weights), len(self._all_wires))
                )
            return
        self.place({v: math.sqrt(sum(self.walk.coin_weights(v))) for v in self.numbering.first})
        self.spread_coin(None)

    def spread_coin(self, state: Vector | None) -> None:
        if state is not None or not self._spreads_at_once():
            super().spread_coin(state)
            return
        with self.b.inverted():
            gather_blocks(self.b, self._all_wires, self._weights(), self._block_bits(leaves=False))

    def prepare(self, start: Mapping[int, complex] | None, coin_state: Vector | None) -> None:
        if start is None and coin_state is not None:
            start = dict.fromkeys(self.numbering.first, 1)
        super().prepare(start, coin_state)

    def shift(self) -> None:
        if self.walk.shift != "flip-flop":
            permute(self.b, self.wires, self.numbering.moving)
        elif self._is_by_head:
            swap(self.b, self.coin, self.pos)
        else:
            permute(self.b, self.wires, self.numbering.flip_flop)

    @property
    def _all_wires(self) -> Wires:
        return (*self.loop, *self.wires)

    def _is_multiplexed(self) -> bool:
        """Classes lose where there are many, or where telling them apart has no ancilla."""
        b, (classes, weighted) = self.b, _classes(self.walk.graph, self.walk.weighted)
        is_long = len(self.wires) > _WIDEST_WITHOUT_LOOKUPS or b.plan.measured
        if b.favours("t") and is_long and classes > 1 and has_room(b, 1 << len(self.wires)):
            if classes > _MOST_CLASSES:
                return True
        elif not weighted and (b.spare or len(self.wires) > _WIDEST_MULTIPLEXED):
            return False
        return b.choose("coins", ("by class", "multiplexed")) == "multiplexed"

    def _spreads_at_once(self) -> bool:
        """A short state, or one with few different amplitudes, is cheaper by `prepare_state`."""
        b, (classes, weighted) = self.b, _classes(self.walk.graph, self.walk.weighted)
        if len(self.wires) <= _WIDEST_WITHOUT_LOOKUPS:
            return False
        if b.favours("t") and has_room(b, 1 << len(self.wires)):
            return classes > _MOST_CLASSES_PREPARED
        return weighted and self._is_multiplexed()

    def _toss_multiplexed(self) -> None:
        b, block_bits = self.b, self._block_bits(leaves=True)

        def phase_flip_first(bits: int, *where: int) -> None:
            b.phase_flip(*where, *(~wire for wire in (*self.loop, *self.wires[:bits])))

        with b.computed(gather_blocks, b, self._all_wires, self._weights(), block_bits):
            if b.spare and (b.favours("t") or len(self.wires) > _WIDEST_MULTIPLEXED):
                self.at(dict(self._blocks()), phase_flip_first)
                b.phase_flip()
            else:
                # Values in no block may take any sign, such as that of one more small block.
                values, least = np.arange(len(block_bits)), len(self.coin) + len(self.loop)
                signs = (values % (1 << np.maximum(block_bits, bits)) != 0 for bits in (0, least))
                sparsest = min(signs, key=lambda each: np.count_nonzero(walsh_transform(each)))
                diagonal(b, self._all_wires, math.pi * sparsest)

    def _weights(self) -> NDArray[np.float64]:
        """The weight of the arc at each value of all the wires."""
        numbering, graph = self.numbering, self.walk.graph
        weights = np.zeros((1 << len(self.wires), 1 + len(self.loop)))
        weights[numbering.numbers, 0] = 1
        if self.walk.weighted and isinstance(graph, Network):
            weights[numbering.numbers, 0] = graph.weight_array
        if self.loop:
            resting = [self._resting_slot(vertex) for vertex in numbering.vertices]
            weights[numbering.firsts + resting, 1] = self.walk.loop_weight
        return weights.ravel()

    def _block_bits(self, *, leaves: bool) -> NDArray[np.int64]:
        """The bits of the block at each value. Without `leaves`, the arc of a leaf is its own."""
        numbering, looped = self.numbering, len(self.loop)
        bits = numbering.block_bits
        sizes = 1 << bits
        numbers = (numbering.firsts - np.cumsum(sizes) + sizes).repeat(sizes) + np.arange(
            sizes.sum()
        )
        block_bits = np.zeros((1 << len(self.wires), 1 + looped), np.int64)
        block_bits[numbers] = (bits * (leaves | (numbering.degrees > 1)) + looped).repeat(sizes)[
            :, None
        ]
        return block_bits.ravel()

    def _resting_slot(self, vertex: int) -> int:
        """The fan of a leaf has no wires, so its one arc may lie anywhere in the block."""
        slots = self.numbering.slots[vertex]
        return slots[0] if len(slots) == 1 else 0

    def fan(self, vertex: int) -> Fan:
        weights = arc_weights(self.walk.graph, vertex, self.walk.weighted)
        key = self.numbering.slots[vertex], tuple(weights)
        if key not in self._fans:
            slots = key[0]
            in_order = len(slots) < 2 or slots == tuple(range(len(slots)))
            fan = Fan(
                self.wires[: max(slots).bit_length() if len(slots) > 1 else 0],
                len(slots),
                None if in_order else slots,
                key[1] if len(set(weights)) > 1 else None,
            )
            self._fans[key] = self.with_loop(fan, sum(weights))
        return self._fans[key]


@lru_cache(maxsize=4)
def _classes(graph: Graph, weighted: bool) -> tuple[int, bool]:
    """How many different Grover coins there are at most, and whether one has unequal weights."""
    if weighted and isinstance(graph, Network) and any(len(set(row)) > 1 for row in graph.weights):
        return len(set(graph.weights)), True
    return len(graph.degrees), False
