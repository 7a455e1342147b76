"""Numbering the arcs of a listed graph, so that both its coin and its shift are cheap.

The arcs of a vertex lie in one aligned block whose size is a power of two, so there are fewer than
four numbers per arc however the degrees vary. Blocks of equal degree stand together. Within a block
the Grover coin takes any order. We look for one in which each arc shares its lowest bits with its
reverse, which is an edge colouring: the shift then leaves those bits alone.

A dense graph may instead be numbered by tail and head, so that the shift swaps two registers.
"""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from qwcircuits.graphs import Graph
from qwcircuits.synthesis.encoding import bits_for
from qwcircuits.synthesis.primitives.permutations import Permutation

# A cap on time, since no such colouring need exist. Giving up costs gates and never correctness.
_SWAPS_PER_ARC = 40
# The chance of a random swap, which frees a search that two colours would keep in a loop. The value
# is a heuristic.
_NOISE = 0.3

Arc = tuple[int, int]
"""A tail and a coin value."""


@dataclass(frozen=True, eq=False)
class ArcNumbering:
    """Arc (v, c) has the number `first[v] + slots[v][c]`, of `width` bits.

    No block is smaller than 2^`coin_bits`. The arrays list the arcs by tail and then coin value.
    """

    graph: Graph
    width: int
    coin_bits: int
    first: dict[int, int]
    slots: dict[int, tuple[int, ...]]

    def __call__(self, vertex: int, coin: int) -> int:
        return self.first[vertex] + self.slots[vertex][coin]

    @cached_property
    def vertices(self) -> list[int]:
        """Those that have a block, in order."""
        return sorted(self.first)

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        return np.array([len(self.slots[vertex]) for vertex in self.vertices], np.int64)

    @cached_property
    def block_bits(self) -> NDArray[np.int64]:
        bits = np.frexp(np.maximum(self.degrees - 1, 0))[1]
        return np.maximum(bits, self.coin_bits).astype(np.int64)

    @cached_property
    def firsts(self) -> NDArray[np.int64]:
        return np.array([self.first[vertex] for vertex in self.vertices], np.int64)

    @cached_property
    def numbers(self) -> NDArray[np.int64]:
        slots = chain.from_iterable(map(self.slots.__getitem__, self.vertices))
        return self.firsts.repeat(self.degrees) + np.fromiter(slots, np.int64)

    @cached_property
    def flip_flop(self) -> Permutation:
        return Permutation(self.width, self.numbers, self.numbers[_reverses(self.graph)])

    @cached_property
    def moving(self) -> Permutation:
        """Each arc goes to the one at its head that has the same coin value."""
        tails, heads = self.graph.arc_arrays()
        coins = np.arange(len(tails)) - np.searchsorted(tails, tails)
        return Permutation(
            self.width, self.numbers, self.numbers[np.searchsorted(tails, heads) + coins]
        )


@lru_cache(maxsize=4)
def number_arcs(graph: Graph, *, with_isolated: bool, in_any_order: bool) -> ArcNumbering:
    degrees = {v: d for v in range(graph.order) if (d := graph.degree_of(v)) or with_isolated}
    needs = Counter(bits_for(degree or 1) for degree in degrees.values())

    def width_with(least: int) -> int:
        return bits_for(sum(count << max(bits, least) for bits, count in needs.items()))

    width = width_with(0)
    coin_bits = max(least for least in range(max(needs) + 1) if width_with(least) == width)
    first, number = {}, 0
    for vertex in sorted(degrees, key=lambda vertex: -degrees[vertex]):
        first[vertex] = number
        number += 1 << max(bits_for(degrees[vertex] or 1), coin_bits)
    in_order = {degree: tuple(range(degree)) for degree in set(degrees.values())}
    slots = {vertex: in_order[degree] for vertex, degree in degrees.items()}
    if in_any_order and not graph.directed:
        arcs = [(vertex, c) for vertex, degree in degrees.items() for c in range(degree)]
        reverse = dict(zip(arcs, map(arcs.__getitem__, _reverses(graph).tolist()), strict=True))
        colourings = (_coloured(degrees, reverse, 1 << bits) for bits in range(coin_bits, 0, -1))
        slots = next(filter(None, colourings), slots)
    return ArcNumbering(graph, max(width, coin_bits + 1), coin_bits, first, slots)


@lru_cache(maxsize=4)
def number_by_head(graph: Graph, *, with_isolated: bool) -> ArcNumbering | None:
    """The tail's index above the head's, for a graph with no parallel arcs that fills an eighth."""
    bits = max(bits_for(graph.order), 1)
    if graph.directed or 8 * graph.arcs < 1 << 2 * bits:
        return None
    slots = {
        v: tuple(graph.heads(v)) for v in range(graph.order) if graph.degree_of(v) or with_isolated
    }
    if any(len(set(heads)) < len(heads) for heads in slots.values()):
        return None
    return ArcNumbering(graph, 2 * bits, bits, {vertex: vertex << bits for vertex in slots}, slots)


def _reverses(graph: Graph) -> NDArray[np.int64]:
    """The place of the reverse of each arc of an undirected graph. Parallel arcs stay in order."""
    tails, heads = graph.arc_arrays()
    if graph.has_directions:
        coins = np.arange(len(tails)) - np.searchsorted(tails, tails)
        opposite = np.array([graph.opposite(coin) for coin in range(coins.max() + 1)])
        return np.searchsorted(tails, heads) + opposite[coins]
    reverses = np.empty_like(tails)
    by_tail, by_head = tails * graph.order + heads, heads * graph.order + tails
    reverses[np.argsort(by_tail, kind="stable")] = np.argsort(by_head, kind="stable")
    return reverses


def _coloured(
    degrees: dict[int, int], reverse: dict[Arc, Arc], colours: int
) -> dict[int, tuple[int, ...]] | None:
    """Slots that agree modulo `colours` across every edge, if Kempe chains soon find any.

    A leaf has no coin to mind, so its arc takes whichever colour the other end has.
    """
    slot = {arc: arc[1] for arc in reverse}
    held = {vertex: [(vertex, c) for c in range(degree)] for vertex, degree in degrees.items()}
    binding = {
        arc for arc, other in reverse.items() if min(degrees[arc[0]], degrees[other[0]]) > 1
    } - {arc for arc, other in reverse.items() if arc == other}
    tally = Counter(c % colours for _, c in binding)
    if len(binding) == len(reverse) and any(count % 2 for count in tally.values()):
        return None

    def clashes(arc: Arc) -> bool:
        return arc in binding and (slot[arc] - slot[reverse[arc]]) % colours != 0

    def swap(arc: Arc, choices: Sequence[Arc]) -> Arc:
        other = rng.choice([a for a in choices if clashes(a) or a not in binding] or choices)
        slot[arc], slot[other] = slot[other], slot[arc]
        held[arc[0]][slot[arc]], held[arc[0]][slot[other]] = arc, other
        return other

    rng, swaps_left = random.Random(0), _SWAPS_PER_ARC * len(slot)
    waiting = list(filter(clashes, reverse))
    while waiting:
        index = rng.randrange(len(waiting))
        arc, waiting[index] = waiting[index], waiting[-1]
        waiting.pop()
        if clashes(arc) and rng.random() < _NOISE:  # bring a third colour in
            waiting.append(swap(arc, [rng.choice(held[arc[0]])]))
        visited = set()
        while clashes(arc):
            choices = held[arc[0]][slot[reverse[arc]] % colours :: colours]
            swaps_left -= 1
            if swaps_left < 0:
                return None
            if not choices or arc in visited:
                waiting.append(reverse[arc])
                break
            visited.add(arc)
            arc = reverse[swap(arc, choices)]
    for arc, other in reverse.items():
        if degrees[arc[0]] == 1:
            slot[arc] = slot[other] % colours
    return {v: tuple(slot[v, c] for c in range(degree)) for v, degree in degrees.items()}
