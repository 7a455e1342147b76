"""Ambainis's walk on the r-subsets S of N indices, with an index y outside S.

S is r sorted index registers, each with a data register that travels with it. A step costs
O(r·(log N + data bits)) gates beside its two queries.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from qwcircuits.blocks import Builder, Wires
from qwcircuits.synthesis.arithmetic import replace_by_top, swap, write_greater
from qwcircuits.synthesis.layout import bits_for
from qwcircuits.synthesis.preparation import prepare_uniform, reflect_about_uniform, unprepared

Query = Callable[[Wires, Wires], object]
"""XORs the data of the index on the first register into the second."""


class SubsetWalk:
    """Declares "pos" (S), "values" (its data) and "coin" (y, unless S is everything)."""

    def __init__(self, b: Builder, length: int, r: int, data_bits: int, query: Query) -> None:
        self.b, self.length, self.r, self.query = b, length, r, query
        width = bits_for(length)
        self.pos = b.register("pos", r * width)
        self.indices = _cut(self.pos, r)
        self.data = _cut(b.register("values", r * data_bits), r)
        self.y = b.register("coin", width if r < length else 0)

    def prepare(self) -> None:
        """The uniform state: draw the indices one by one, sort each in, and query r times."""
        b = self.b
        for drawn, index in enumerate(self.indices):
            if self.r == self.length:
                b.xor(index, drawn)
                continue
            self._draw(index, self.indices[:drawn])
            with b.ancillas(drawn) as flags:
                self._sort_in(flags, self.indices[: drawn + 1], [()] * (drawn + 1))
                # The place of the new index is uniform whatever the set, so it can be unprepared.
                with b.inverted():
                    _prepare_place(b, flags)
        for index, data in zip(self.indices, self.data, strict=True):
            self.query(index, data)
        if self.y:
            self._draw(self.y, self.indices)

    def step(self) -> None:
        with self.b.section("alpha"):
            self._reflect_outside()
        with self.b.section("beta"):
            self._reflect_split()

    def _draw(self, index: Wires, taken: Sequence[Wires]) -> None:
        prepare_uniform(self.b, index, self.length - len(taken))
        self._avoid(index, taken)

    def _avoid(self, index: Wires, taken: Sequence[Wires]) -> None:
        """Map the values below N − |taken| onto the indices not taken (Floyd's sampling)."""
        for top, excluded in enumerate(taken, start=self.length - len(taken)):
            used = top.bit_length()  # the sorted index is at most `top`
            self.b.call(replace_by_top, (index[:used], excluded[:used]), top)

    def _reflect_outside(self) -> None:
        """U_α: reflect about the uniform y for each S."""
        if self.length - self.r > 1:
            with unprepared(self.b, self._avoid, self.y, self.indices):
                reflect_about_uniform(self.b, self.y, self.length - self.r)

    def _reflect_split(self) -> None:
        """U_β: reflect about the uniform choice of y within each S ∪ {y}."""
        b = self.b
        with (
            b.ancillas(len(self.data[0])) as y_data,
            b.computed(self.query, self.y, y_data),
            b.ancillas(self.r) as flags,
            b.computed(self._sort_in, flags, [*self.indices, self.y], [*self.data, y_data]),
            unprepared(b, _prepare_place, b, flags),
        ):
            b.negate(flags[-1])

    def _sort_in(self, flags: Wires, indices: Sequence[Wires], data: Sequence[Wires]) -> None:
        """Bubble the last index down to its place. The flags from that place up become 1."""
        for slot in reversed(range(len(flags))):
            pair = (*indices[slot : slot + 2], *data[slot : slot + 2])
            self.b.call(compare_and_swap, (flags[slot : slot + 1], *pair))


def compare_and_swap(
    b: Builder, flag: Wires, low: Wires, high: Wires, low_data: Wires, high_data: Wires
) -> None:
    write_greater(b, flag[0], low, high)
    swap(b, (*low, *low_data), (*high, *high_data), flag[0])


def _prepare_place(b: Builder, flags: Wires) -> None:
    """From zero to the uniform state on the codes 0…01…1, without ever leaving such codes.

    Flag k can change only between a 0 below it and a 1 above it, which is where those two differ.
    """
    for k in reversed(range(len(flags))):
        neighbours = [*flags[k + 1 : k + 2], *flags[max(k - 1, 0) : k]]
        if not neighbours:
            b.split(flags[k], (1, 1))
            continue
        # `split` under the XOR of the neighbours, where the flag above the top counts as 1.
        with b.computed(b.ry, math.pi / 2 - math.atan(math.sqrt(k + 1)), flags[k]):
            for neighbour in neighbours:
                b.x(flags[k], neighbour)
            if k == len(flags) - 1:
                b.x(flags[k])


def _cut(wires: Wires, count: int) -> list[Wires]:
    width = len(wires) // count
    return [wires[first:last] for first, last in pairwise(k * width for k in range(count + 1))]
