"""The gates of a QROM of about √(2bL) Toffolis for L entries of b bits, as arrays.

The products of k low bits of the index are stored on ancillas, so that any function of those bits
costs only CX. Unary iteration runs through the high bits. It takes the rows of the table in pairs,
with exclusive flags h₁, h₂ and row functions F₁, F₂. For each output bit, one Toffoli adds

    (h₁ ⊕ F₂)(h₂ ⊕ F₁) = h₁F₁ ⊕ h₂F₂ ⊕ F₁F₂,

and the sum of all the F₁F₂ depends on the low bits alone, so CX gates remove it.

Uncomputation by measurement takes about 2√L ANDs (Berry et al., arXiv:1902.02134). The output is
measured in the X basis, and each outcome conditions CZ gates between flags and stored products.

Wires are numbered from 0: the index, the output, and then the ancillas.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qwcircuits.blocks import Gate
from qwcircuits.blocks.arrays import UNUSED, GateArray

Bits = NDArray[np.bool_]

T_PER_AND, T_PER_TOFFOLI = 4, 7
# The products of 13 bits take 8,178 ancillas, and suit a table of ten million entries.
_MOST_LOW_BITS = 13

_PATTERNS = (
    (Gate("x", (2,)),),
    (Gate("cx", (0, 2)),),
    (Gate("ccx", (0, 1, 2)),),
    (Gate("and", (0, 1, 2)),),
    (Gate("unand", (0, 1, 2)),),
)
_MEASURING = (
    (Gate("h", (2,)), Gate("measure", (2,), bit=2)),
    (Gate("cz", (0, 1), bit=2),),
    (Gate("x", (2,), bit=2),),
)
_X, _CX, _CCX, _AND, _UNAND, _MEASURE, _CZ_IF, _X_IF = range(8)
_ONE = UNUSED
"""The control that always holds: the empty product, and the root of unary iteration."""


@dataclass(frozen=True, eq=False)
class Shape:
    """The distinct `keys` of `bits` bits that a table of `width` output bits lists.

    Its values play no part in how it is split, or in the bounds on its cost.
    """

    bits: int
    keys: NDArray[np.int64]
    width: int

    @cached_property
    def order(self) -> list[int]:
        """The bits of the index from low to high. Uneven ones go high, where rows can be empty."""
        shares = [
            np.count_nonzero(self.keys & 1 << bit) / max(len(self.keys), 1)
            for bit in range(self.bits)
        ]
        return sorted(range(self.bits), key=lambda bit: round(abs(shares[bit] - 0.5), 2))

    @cached_property
    def reordered(self) -> NDArray[np.int64]:
        keys = np.zeros_like(self.keys)
        for place, bit in enumerate(self.order):
            keys |= (self.keys >> bit & 1) << place
        return keys

    @cached_property
    def _prefixes(self) -> list[int]:
        """How many keys differ above each bit."""
        keys = np.sort(self.reordered)
        changes = keys[1:] ^ keys[:-1]
        return [int(np.count_nonzero(changes >> bit)) + 1 for bit in range(self.bits + 1)]

    def with_width(self, width: int) -> "Shape":
        other = Shape(self.bits, self.keys, width)
        vars(other).update(order=self.order, reordered=self.reordered, _prefixes=self._prefixes)
        return other

    def ands(self, low: int) -> int:
        """Those of the stored products, and of unary iteration over the other bits."""
        return (1 << low) - low - 1 + sum(self._prefixes[low + 1 : self.bits])

    def toffolis(self, low: int) -> int:
        return self._prefixes[low + 1] * self.width

    def t_count(self, low: int, measured: bool) -> int:
        if measured:
            return T_PER_AND * (self.ands(low) + self.toffolis(low))
        return 2 * T_PER_AND * self.ands(low) + T_PER_TOFFOLI * self.toffolis(low)

    def ancillas(self, low: int, measured: bool) -> int:
        """The products, the flags, the two factors of a Toffoli, and if measured their AND."""
        return (1 << low) - low - 1 + self.bits - low - 1 + 2 + measured

    def best_low(self, spare: int, measured: bool) -> int | None:
        """The number of low bits that takes the fewest T gates, or None if none fits."""
        lows = range(min(self.bits, _MOST_LOW_BITS + 1))
        fitting = (low for low in lows if self.ancillas(low, measured) <= spare)
        return min(fitting, key=lambda low: self.t_count(low, measured), default=None)

    def best_low_to_unload(self, low: int) -> int:
        """The same for uncomputation by measurement, within the ancillas of the lookup."""
        return min(range(low + 1), key=self.ands)


def load(shape: Shape, digits: Bits | None, low: int, measured: bool) -> GateArray:
    """|i⟩|0⟩ → |i⟩|digits of i⟩, or |i⟩|0⟩ if i is not listed. The inverse uncomputes that.

    `digits` has a row for each key. With None the gates are fit only to be counted: those of any
    table of this shape are among them.
    """
    array = toggle(shape, digits, low, measured)
    if measured:
        array.undone_by(_unload(shape, digits, shape.best_low_to_unload(low)))
    return array


def toggle(shape: Shape, digits: Bits | None, low: int, measured: bool) -> GateArray:
    """The same gates for an output in any state, to which they add the digits."""
    pairs, values = _rows(shape, digits, low + 1)
    values = values.reshape(len(pairs), shape.width, 2, 1 << low)
    overlap = _normal_form(np.bitwise_xor.reduce(values[:, :, 0] & values[:, :, 1], axis=0))
    pair_of, bit_of = np.nonzero(values.any(axis=(2, 3)))
    # Each factor goes straight from one row function to the next, and at last back to 0.
    changes = np.zeros((len(pair_of) + 1, 2, 1 << low), bool)
    changes[:-1] = _normal_form(values[pair_of, bit_of, ::-1])
    changes[1:] ^= changes[:-1].copy()
    if digits is None:
        changes[:], overlap[:] = True, True

    out = _Writer(shape, low, changes.any(axis=(0, 1)) | overlap.any(axis=0))
    first, second, *product = out.take(2 + measured)
    to_output: list[_Row] = [(_CCX, first, second, UNUSED)]
    if measured:
        factors = first, second, product[0]
        to_output = [(_AND, *factors), (_CX, product[0], UNUSED, UNUSED), (_UNAND, *factors)]
    # A line of `changes` picks from these rows. Each output bit has its own copy of them.
    menu = np.vstack([out.additions(first), out.additions(second), np.array(to_output, np.int16)])
    picked = np.ones((len(changes), len(menu)), bool)
    picked[:, : 2 << low] = changes.reshape(len(changes), -1)
    menus = np.repeat(menu[None], shape.width, axis=0)
    menus[:, menu[:, 3] == UNUSED, 3] = shape.bits + np.arange(shape.width)[:, None]
    ends = np.searchsorted(pair_of, np.arange(len(pairs) + 1)).tolist()

    def visit(pair: int, parent: int) -> None:
        flag = out.index[low] if parent == _ONE else out.flags[0]
        flags = [_addition(parent, first), _addition(flag, first), _addition(flag, second)]
        ands = [] if parent == _ONE else [(parent, out.index[low], flag)]
        out.add(*((_AND, *each) for each in ands), *flags)
        lines = slice(ends[pair], ends[pair + 1])
        out.extend(menus[bit_of[lines]].reshape(-1, 4).compress(picked[lines].ravel(), axis=0))
        out.add(*flags, *((_UNAND, *each) for each in ands))

    out.make_room(int(np.count_nonzero(picked)))
    out.store()
    out.iterate(pairs, 1, visit)
    out.extend(menu[: 2 << low][changes[-1].ravel()])
    for bit, terms in enumerate(overlap):
        out.extend(out.additions(shape.bits + bit)[terms])
    out.unstore()
    return out.array(_PATTERNS)


def one_by_one(shape: Shape, digits: Bits) -> GateArray:
    """`load` by plain unary iteration, which suits a few scattered entries."""
    keys, values = _rows(shape, digits, 0)
    out = _Writer(shape, 0, np.True_)

    def visit(row: int, flag: int) -> None:
        out.add(*(_addition(flag, shape.bits + bit) for bit in values[row].nonzero()[0].tolist()))

    out.iterate(keys, 0, visit)
    return out.array(_PATTERNS)


def _unload(shape: Shape, digits: Bits | None, low: int) -> GateArray:
    highs, values = _rows(shape, digits, low)
    terms = values if digits is None else _normal_form(values)
    out = _Writer(shape, low, terms.any(axis=(0, 1)))
    outputs = (shape.bits + np.flatnonzero(terms.any(axis=(0, 2)))).tolist()
    (one,) = out.take(1)  # holds the empty product, so that every correction is a CZ
    menu = np.array([(_CZ_IF, UNUSED, wire, UNUSED) for wire in (one, *out.holders[1:])], np.int16)

    def visit(row: int, flag: int) -> None:
        bits, products = np.nonzero(terms[row])
        rows = menu.take(products, axis=0)
        rows[:, 1], rows[:, 3] = flag, shape.bits + bits
        out.extend(rows)

    out.make_room(int(np.count_nonzero(terms)))
    out.store()
    out.add(_addition(_ONE, one), *((_MEASURE, UNUSED, UNUSED, wire) for wire in outputs))
    out.iterate(highs, 0, visit)
    out.add(*((_X_IF, UNUSED, UNUSED, wire) for wire in outputs), _addition(_ONE, one))
    out.unstore()
    return out.array(_PATTERNS + _MEASURING)


def _rows(shape: Shape, digits: Bits | None, low: int) -> tuple[list[int], Bits]:
    """The values of the high bits that occur, and the table by row, output bit and low value."""
    highs, row_of = np.unique(shape.reordered >> low, return_inverse=True)
    values = np.full((len(highs), 1 << low, shape.width), digits is None)
    if digits is not None:
        values[row_of, shape.reordered & (1 << low) - 1] = digits
    return highs.tolist(), values.swapaxes(1, 2).copy()


def _normal_form(values: Bits) -> Bits:
    """Truth tables along the last axis, as the products of bits that they are the XOR of."""
    terms = values.reshape(-1, values.shape[-1]).T.copy()  # which makes the inner loops long
    for bit in range(len(terms).bit_length() - 1):
        halves = terms.reshape(len(terms) >> bit + 1, 2, terms.shape[1] << bit)
        halves[:, 1] ^= halves[:, 0]
    return terms.T.reshape(values.shape)


_Row = tuple[int, int, int, int]


def _addition(control: int, target: int) -> _Row:
    return _X if control == _ONE else _CX, control, UNUSED, target


class _Writer:
    """Collects rows. `holders` has the wire of each product of low bits that is `needed`."""

    def __init__(self, shape: Shape, low: int, needed: Bits | np.bool_) -> None:
        self.index, self._low = shape.order, low
        self._free = shape.bits + shape.width
        self._rows, self._count = np.empty((0, 4), np.int16), 0
        self._waiting: list[_Row] = []
        self.flags = self.take(shape.bits - low - 1)
        is_needed = np.ravel(needed).tolist()
        for product in reversed(range(1, 1 << low)):
            is_needed[product & product - 1] |= is_needed[product]
        self.holders = [_ONE] * (1 << low)
        self._stored: list[tuple[int, int, int]] = []
        for product in range(1, 1 << low):
            parent, lowest = product & product - 1, (product & -product).bit_length() - 1
            if not parent:
                self.holders[product] = self.index[lowest]
            elif is_needed[product]:
                (self.holders[product],) = self.take(1)
                self._stored.append((self.index[lowest], self.holders[parent], self._free - 1))

    def take(self, count: int) -> range:
        self._free += count
        return range(self._free - count, self._free)

    def additions(self, target: int) -> NDArray[np.int16]:
        """For each product, the gate that adds it to `target`."""
        rows = np.full((len(self.holders), 4), _addition(0, target), np.int16)
        rows[:, 1], rows[0] = self.holders, _addition(_ONE, target)
        return rows

    def add(self, *rows: _Row) -> None:
        self._waiting += rows

    def extend(self, rows: NDArray[np.int16]) -> None:
        for part in (np.array(self._waiting, np.int16).reshape(-1, 4), rows):
            self.make_room(len(part))
            self._rows[self._count : self._count + len(part)] = part
            self._count += len(part)
        self._waiting = []

    def make_room(self, more: int) -> None:
        """Twice what is needed, since pages that are never written take no memory."""
        if self._count + more > len(self._rows):
            rows, self._rows = self._rows, np.empty((2 * (self._count + more), 4), np.int16)
            self._rows[: self._count] = rows[: self._count]

    def store(self) -> None:
        self.add(*((_AND, *wires) for wires in self._stored))

    def unstore(self) -> None:
        self.add(*((_UNAND, *wires) for wires in reversed(self._stored)))

    def iterate(
        self, values: Sequence[int], skipped: int, visit: Callable[[int, int], None]
    ) -> None:
        """Unary iteration: `visit(i, flag)`, where the flag says that the index has `values[i]`.

        Those are sorted values of the high bits, without the lowest `skipped`.
        """
        wires, flags = self.index[self._low + skipped :], self.flags[skipped:]

        def descend(start: int, stop: int, bit: int, parent: int) -> None:
            if bit < 0:
                visit(start, parent)
                return
            middle = bisect_left(values, (values[start] >> bit | 1) << bit, start, stop)
            flag = wires[bit] if parent == _ONE else flags[bit]
            if parent != _ONE:
                self.add((_AND, parent, wires[bit], flag))
            if start < middle:
                self.add(_addition(parent, flag))
                descend(start, middle, bit - 1, flag)
                self.add(_addition(parent, flag))
            if middle < stop:
                descend(middle, stop, bit - 1, flag)
            if parent != _ONE:
                self.add((_UNAND, parent, wires[bit], flag))

        descend(0, len(values), len(wires) - 1, _ONE)

    def array(self, patterns: Sequence[tuple[Gate, ...]]) -> GateArray:
        self.extend(np.empty((0, 4), np.int16))
        rows = self._rows[: self._count]
        return GateArray(patterns, rows[:, 0], rows[:, 1:])
