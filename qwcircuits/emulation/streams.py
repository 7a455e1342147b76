"""The tables that replay runs, and their kernel.

A table is a list of instructions, each on a run of adjacent addresses, so that the work is done in
vector loops at close to the speed of a copy. It reads one vector, x, and writes another, y. Its
scratch space is the end of x.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from qwcircuits.emulation.native import Kernel, inner_subroutine
from qwcircuits.emulation.tolerances import ROUNDING, WORST_ROUNDING

# Each acts for i below its length, with the addresses a and coefficients c of its terms.
COMBINE = 0  # y[target + i] = Σ c·x[a + i]
SCRATCH = 1  # x[target + i] = Σ c·x[a + i]
SCATTER = 2  # y[index[target + i]] = x[a + i]
SUM = 3  # x[target] += c·x[a + i]
OFFSET = 4  # y[target + i] = c₀·x[a₀ + i] + c₁·x[a₁]
REVERSE = 5  # y[target − i] = Σ c·x[a + i]
GATHER = 6  # y[target + i] = x[a₀ + index[a₁ + i]]
SQUARE = 7  # y[a₄₊ᵣ + i] = Σ c₄ᵣ₊ₖ·x[aₖ + i], for r and k below 4
SQUARE_HALF_REVERSE = 8  # The same, into y[a₄₊ᵣ − i] for the last two r.
SQUARE_REVERSE = 9  # And for all four.
LISTED = 10  # x[target + i] = Σ c·x[a], over TERMS terms of its own for each i
REFLECT = 11  # y[a₂ᵢ] = c₂ᵢ₊₁·(x[target + i] − 2c₂ᵢ·Σⱼ c₂ⱼ·x[target + j])

TERMS = 4
"""The terms of a listed sum. Four take two levels of gates with no more work than two."""

_SHORT = 4  # a shorter run does not fill one vector register
_VECTOR = 8  # doubles in the widest register
_BLOCK = 32  # a whole number of turns of an unrolled vector loop
_FORWARDS, _BACKWARDS = np.uint64(1), ~np.uint64(0)


class Instructions(NamedTuple):
    """Instruction i owns the next `term_counts[i]` of the addresses and coefficients."""

    kinds: np.ndarray
    targets: np.ndarray
    lengths: np.ndarray
    term_counts: np.ndarray
    addresses: np.ndarray
    coefficients: np.ndarray


class Table(NamedTuple):
    instructions: np.ndarray
    addresses: np.ndarray
    coefficients: np.ndarray
    scattered: np.ndarray

    @classmethod
    def of(cls, parts: list[Instructions], index: np.ndarray) -> "Table":
        *columns, addresses, coefficients = map(np.concatenate, zip(*parts, strict=True))
        instructions = np.stack(columns, axis=1).astype(np.uint32)
        return cls(instructions, addresses.astype(np.uint32), coefficients, index)

    @property
    def work(self) -> int:
        """The terms that one run of the table adds up, those outside vector loops counting more."""
        kinds, _, lengths, term_counts = self.instructions.astype(np.int64).T
        return int(np.where(kinds >= LISTED, _SHORT, np.maximum(lengths, _SHORT)) @ term_counts)


def is_real(values: np.ndarray) -> bool:
    """Whether the imaginary parts are rounding error: on average, and nearly so at their worst."""
    if np.isrealobj(values):
        return True
    shares = np.abs(values.imag) / np.maximum(np.abs(values.real), 0.1)
    return not len(values) or (shares.max() <= WORST_ROUNDING and shares.mean() <= ROUNDING)


def _run(
    x: np.ndarray,
    y: np.ndarray,
    instructions: np.ndarray,
    addresses: np.ndarray,
    coefficients: np.ndarray,
    index: np.ndarray,
) -> None:
    # Unsigned indices spare numba its test for negative ones, which would stop vectorisation.
    unsigned = np.uint64
    zero = coefficients.dtype.type(0)
    end = 0
    for number in range(len(instructions)):
        kind = instructions[number, 0]
        target, length = unsigned(instructions[number, 1]), unsigned(instructions[number, 2])
        term, end = end, end + int(np.int64(instructions[number, 3]))
        if kind == REFLECT:
            _reflect(x, y, target, length, addresses, coefficients, unsigned(term))
        elif kind == SQUARE:
            _square(x, y, length, addresses[term:], coefficients[term:])
        elif kind == SQUARE_HALF_REVERSE:
            _square_both_ways(x, y, length, addresses[term:], coefficients[term:])
        elif kind == SQUARE_REVERSE:
            _square_backwards(x, y, length, addresses[term:], coefficients[term:])
        elif length < _SHORT and kind in (COMBINE, SCRATCH, REVERSE):
            way = _BACKWARDS if kind == REVERSE else _FORWARDS
            lag = unsigned(0)
            while lag < length:
                total, k = zero, unsigned(term)
                while k < unsigned(end):
                    total += coefficients[k] * x[addresses[k] + lag]
                    k += _FORWARDS
                if kind == SCRATCH:
                    x[target + lag] = total
                else:
                    y[target + way * lag] = total
                lag += _FORWARDS
        elif kind in (COMBINE, SCRATCH):
            out = y if kind == COMBINE else x
            _combine(x, out, target, length, addresses, coefficients, term, end)
        elif kind == REVERSE:
            _combine_backwards(x, y, target, length, addresses, coefficients, term, end)
        elif kind == LISTED:
            for i in range(length):
                total, k = zero, unsigned(term) + i * unsigned(TERMS)
                for j in range(TERMS):
                    total += coefficients[k + unsigned(j)] * x[addresses[k + unsigned(j)]]
                x[target + i] = total
        elif kind == SCATTER:
            a = unsigned(addresses[term])
            for i in range(length):
                y[index[target + i]] = x[a + i]
        elif kind == GATHER:
            a, pattern = unsigned(addresses[term]), unsigned(addresses[term + 1])
            for i in range(length):
                y[target + i] = x[a + index[pattern + i]]
        elif kind == SUM:
            a, total = unsigned(addresses[term]), zero
            for i in range(length):
                total += x[a + i]
            x[target] += coefficients[term] * total
        else:
            a, c = unsigned(addresses[term]), coefficients[term]
            offset = coefficients[term + 1] * x[addresses[term + 1]]
            for i in range(length):
                y[target + i] = c * x[a + i] + offset


@partial(inner_subroutine, fastmath=False)
def _reflect(
    x: np.ndarray,
    y: np.ndarray,
    first: np.uint64,
    length: np.uint64,
    addresses: np.ndarray,
    coefficients: np.ndarray,
    term: np.uint64,
) -> None:
    one, two = np.uint64(1), np.uint64(2)
    total = lost = x[first] * 0
    for i in range(length):  # Kahan's sum, since a hub may have millions of equal terms
        added = coefficients[term + two * i] * x[first + i] - lost
        lost = (total + added) - total - added
        total += added
    for i in range(length):
        k = term + two * i
        y[addresses[k]] = coefficients[k + one] * (x[first + i] - 2 * total * coefficients[k])


def _combining(way: np.uint64) -> Callable[..., None]:
    """The loops are vectorised only if their direction is a constant."""

    def combine(
        x: np.ndarray,
        out: np.ndarray,
        target: np.uint64,
        length: np.uint64,
        addresses: np.ndarray,
        coefficients: np.ndarray,
        term: int,
        end: int,
    ) -> None:
        """Takes no terms, two, or a multiple of four."""
        if term == end:
            for i in range(length):
                out[target + way * i] = 0
            return
        # The compiler ends a vector loop with a slow scalar one. Where the sum is made in one go, a
        # last full block that overlaps the others takes its place.
        block = np.uint64(_BLOCK)
        overlaps = end - term <= 4 and length > block and length % block != 0
        for lap in range(2 if overlaps else 1):
            first = length - block if lap else np.uint64(0)
            count = (block if lap else length - length % block) if overlaps else length
            to = target + way * first
            if term + 2 == end:
                a0, a1 = addresses[term] + first, addresses[term + 1] + first
                c0, c1 = coefficients[term], coefficients[term + 1]
                for i in range(count):
                    out[to + way * i] = c0 * x[a0 + i] + c1 * x[a1 + i]
                continue
            for k in range(term, end, 4):
                a0, a1 = addresses[k] + first, addresses[k + 1] + first
                a2, a3 = addresses[k + 2] + first, addresses[k + 3] + first
                c0, c1 = coefficients[k], coefficients[k + 1]
                c2, c3 = coefficients[k + 2], coefficients[k + 3]
                if k == term:
                    for i in range(count):
                        out[to + way * i] = (
                            c0 * x[a0 + i] + c1 * x[a1 + i] + c2 * x[a2 + i] + c3 * x[a3 + i]
                        )
                else:
                    for i in range(count):
                        out[to + way * i] += (
                            c0 * x[a0 + i] + c1 * x[a1 + i] + c2 * x[a2 + i] + c3 * x[a3 + i]
                        )

    return inner_subroutine(combine, forceinline=True, fastmath=_FAST_MATH)


def _four_by_four(way: np.uint64, other_way: np.uint64) -> Callable[..., None]:
    def square(
        x: np.ndarray, y: np.ndarray, length: np.uint64, a: np.ndarray, c: np.ndarray
    ) -> None:
        """Four sums of the same four inputs, which are so read once and not four times."""
        block = np.uint64(_VECTOR)
        if length < block:  # too short to repay setting up a vector loop
            j = np.uint64(0)
            while j < length:
                p, q, r, s = x[a[0] + j], x[a[1] + j], x[a[2] + j], x[a[3] + j]
                for row in range(4):
                    m, at = c[4 * row :], a[4 + row] + (way if row < 2 else other_way) * j
                    y[at] = m[0] * p + m[1] * q + m[2] * r + m[3] * s
                j += _FORWARDS
            return
        m00, m01, m02, m03 = c[0], c[1], c[2], c[3]
        m10, m11, m12, m13 = c[4], c[5], c[6], c[7]
        m20, m21, m22, m23 = c[8], c[9], c[10], c[11]
        m30, m31, m32, m33 = c[12], c[13], c[14], c[15]
        # Whole cache lines of the inputs, and a block at either end that overlaps them.
        head = (block - a[0] % block) % block
        tail, none = (length - head) % block, np.uint64(0)
        for lap in range(3):
            first = none if lap == 0 else head if lap == 1 else length - block
            count = length - head - tail if lap == 1 else block if (tail if lap else head) else none
            if not count:
                continue
            a0, a1, a2, a3 = a[0] + first, a[1] + first, a[2] + first, a[3] + first
            b0, b1 = a[4] + way * first, a[5] + way * first
            b2, b3 = a[6] + other_way * first, a[7] + other_way * first
            for i in range(count):
                p, q, r, s = x[a0 + i], x[a1 + i], x[a2 + i], x[a3 + i]
                y[b0 + way * i] = m00 * p + m01 * q + m02 * r + m03 * s
                y[b1 + way * i] = m10 * p + m11 * q + m12 * r + m13 * s
                y[b2 + other_way * i] = m20 * p + m21 * q + m22 * r + m23 * s
                y[b3 + other_way * i] = m30 * p + m31 * q + m32 * r + m33 * s

    return inner_subroutine(square, forceinline=True, fastmath=_FAST_MATH)


_FAST_MATH = {"reassoc", "contract"}
_combine, _combine_backwards = _combining(_FORWARDS), _combining(_BACKWARDS)
_square = _four_by_four(_FORWARDS, _FORWARDS)
_square_both_ways = _four_by_four(_FORWARDS, _BACKWARDS)
_square_backwards = _four_by_four(_BACKWARDS, _BACKWARDS)
# The kernel allocates nothing, so it can do without reference counts.
run_table = Kernel(_run, fastmath=_FAST_MATH, _nrt=False)
