"""Any gates on a few rows, one gate after another in one kernel, which can record its arithmetic.

In a recording each amplitude is also kept as a sum of a few *slots*: the amplitudes at the start,
and sums that are written on the tape. A sum is written only when a gate would give it too many
terms, so phases, permutations and gates that undo one another leave nothing on the tape.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from qwcircuits.emulation.native import Kernel, inner_subroutine
from qwcircuits.emulation.permutation import UncomputationFailed
from qwcircuits.emulation.rows import Budget, TooManyRows, mix
from qwcircuits.emulation.streams import TERMS
from qwcircuits.emulation.tape import Tape
from qwcircuits.emulation.tolerances import ROUNDING

# What an operation does, if it does not apply a matrix.
NOT = -1
CHECK = -2  # The target must be 0.
CHECK_ONE = -3  # It must be 1.


class Operations(NamedTuple):
    """Each row of `table` is NOT, a check or an index into `matrices`, a target, and controls.

    A control is twice its wire plus the value that it asks for. After the last one comes −1.
    """

    table: np.ndarray
    matrices: np.ndarray

    def part(self, start: int, stop: int | None) -> "Operations":
        return Operations(self.table[start:stop], self.matrices)


class Sums(NamedTuple):
    """Rows whose amplitude `values[i, 0]` is the sum of `values[i, 1:]` times the `slots[i]`.

    A term that is not used has the slot −1. Outside a recording there are no terms, and a row
    may have several amplitudes, which the gates treat alike.
    """

    keys: np.ndarray
    values: np.ndarray
    slots: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence["Sums"]) -> "Sums":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, which: np.ndarray) -> "Sums":
        return Sums(*[array.take(which, axis=0) for array in self])

    @property
    def nbytes(self) -> int:
        return self.keys.nbytes + self.values.nbytes + self.slots.nbytes


def run_rowwise(operations: Operations, sums: Sums, budget: Budget, tape: Tape) -> Sums:
    """The rows after the operations."""
    done, count = 0, len(sums.keys)
    while done < len(operations.table) and count:
        # Room for two gates that double the rows, and the lists that pair them.
        if (size := 5 * sums.nbytes + 100 * count) > budget.memory:
            raise TooManyRows(count, size)
        room = Sums(*[_with_room(array, 4 * count + 16) for array in sums])
        tape.make_room(len(room.keys), budget)
        done, count, tape.length, dropped = _run(
            *operations,
            done,
            *room,
            count,
            budget.tolerance,
            tape.slots,
            tape.weights,
            tape.first,
            tape.length,
        )
        if done < 0:
            raise UncomputationFailed
        budget.dropped += dropped
        sums = Sums(*[array[:count] for array in room])
    return sums


def _with_room(array: np.ndarray, rows: int) -> np.ndarray:
    larger = np.empty((rows, array.shape[1]), array.dtype)
    larger[: len(array)] = array
    return larger


@partial(Kernel, work=lambda given: len(given[0]) * given[4].size // 4)  # gates and amplitudes
def _run(
    table: np.ndarray,
    matrices: np.ndarray,
    done: int,
    keys: np.ndarray,
    values: np.ndarray,
    slots: np.ndarray,
    count: int,
    tolerance: float,
    tape_slots: np.ndarray,
    tape_weights: np.ndarray,
    first_slot: int,
    length: int,
) -> tuple[int, int, int, float]:
    """Go on from operation `done` while there is room.

    Returns the next operation, or −1 if a check failed, the numbers of rows and of sums on the
    tape, and the norm dropped.
    """
    words, terms, columns = keys.shape[1], slots.shape[1], values.shape[1]
    chosen = np.empty(len(keys), np.int32)
    pairs = np.empty((len(keys), 2), np.int32)
    buckets = np.empty(2 * len(keys), np.int32)
    union, weights = np.empty(2 * TERMS, np.int32), np.empty((2 * TERMS, 2), np.complex128)
    dropped = 0.0
    for at in range(done, len(table)):
        kind, column = table[at, 0], table[at, 1] >> 6
        bit = np.uint64(1) << np.uint64(table[at, 1] & 63)
        active = _choose(table, at, keys, count, chosen)
        if kind < 0:
            for i in range(active):
                if kind == NOT:
                    keys[chosen[i], column] ^= bit
                elif (keys[chosen[i], column] & bit != 0) == (kind == CHECK):
                    return -1, count, length, dropped
            continue
        a, b, c, d = matrices[kind, 0], matrices[kind, 1], matrices[kind, 2], matrices[kind, 3]
        if b == 0 and c == 0:
            for i in range(active):
                factor = d if keys[chosen[i], column] & bit else a
                for place in range(columns):
                    values[chosen[i], place] *= factor
            continue
        if count + active > len(keys) or (terms and length + active > len(tape_slots)):
            return at, count, length, dropped

        for pair in range(_pair(keys, values, chosen, active, column, bit, buckets, pairs)):
            low, high = int(pairs[pair, 0]), int(pairs[pair, 1])
            if low < 0 or high < 0:
                for word in range(words):
                    keys[count, word] = keys[max(low, high), word]
                keys[count, column] ^= bit
                for place in range(columns):
                    values[count, place] = 0
                for term in range(terms):
                    slots[count, term] = -1
                low, high = (count, high) if low < 0 else (low, count)
                count += 1
            _turn(values[low], values[high], columns - terms, a, b, c, d)
            while terms:
                size = _unite(values, slots, low, high, union, weights)
                if size <= terms:
                    _set_terms(values, slots, low, union, weights, size, a, b)
                    _set_terms(values, slots, high, union, weights, size, c, d)
                    break
                for row in (low, high):
                    if slots[row, 1] >= 0:
                        _write(values, slots, row, tape_slots, tape_weights, first_slot, length)
                        length += 1

        weight = 0.0
        for row in range(count - 1, -1, -1):
            square, place = 0.0, 0
            while place < columns - terms and square <= tolerance * tolerance:
                square += values[row, place].real ** 2 + values[row, place].imag ** 2
                place += 1
            if square <= tolerance * tolerance:
                weight, count = weight + square, count - 1
                for word in range(words):
                    keys[row, word] = keys[count, word]
                for place in range(columns):
                    values[row, place] = values[count, place]
                for term in range(terms):
                    slots[row, term] = slots[count, term]
        dropped += math.sqrt(weight)
    return len(table), count, length, dropped


@inner_subroutine
def _turn(
    zeros: np.ndarray, ones: np.ndarray, count: int, a: complex, b: complex, c: complex, d: complex
) -> None:
    if a.imag == 0 and b.imag == 0 and c.imag == 0 and d.imag == 0:  # a third of the arithmetic
        for i in range(count):
            x, y = zeros[i], ones[i]
            zeros[i] = complex(a.real * x.real + b.real * y.real, a.real * x.imag + b.real * y.imag)
            ones[i] = complex(c.real * x.real + d.real * y.real, c.real * x.imag + d.real * y.imag)
        return
    for i in range(count):
        x, y = zeros[i], ones[i]
        zeros[i], ones[i] = a * x + b * y, c * x + d * y


@inner_subroutine
def _choose(table: np.ndarray, at: int, keys: np.ndarray, count: int, chosen: np.ndarray) -> int:
    """List the rows where the controls of an operation hold, and return their number."""
    for row in range(count):
        chosen[row] = row
    for place in range(2, table.shape[1]):
        control = table[at, place]
        if control < 0:
            break
        column, shift = np.uint64(control >> 7), np.uint64(control >> 1 & 63)
        wanted, kept = np.uint64(control & 1), 0
        for i in range(count):
            row = chosen[i]
            chosen[np.uint64(kept)] = row
            kept += 1 if keys[np.uint64(row), column] >> shift & np.uint64(1) == wanted else 0
        count = kept
    return count


@inner_subroutine
def _pair(
    keys: np.ndarray,
    values: np.ndarray,
    chosen: np.ndarray,
    active: int,
    column: int,
    bit: np.uint64,
    buckets: np.ndarray,
    pairs: np.ndarray,
) -> int:
    """List the chosen rows in pairs that differ in `bit` alone, with −1 for a missing row."""
    size = 1
    while size < 2 * active:
        size *= 2
    for bucket in range(size):
        buckets[bucket] = -1
    count = 0
    for i in range(active):
        row, code = chosen[i], np.uint64(0)
        for word in range(keys.shape[1]):
            code = mix(code ^ (keys[row, word] | bit if word == column else keys[row, word]))
        bucket = int(np.int64(code & np.uint64(size - 1)))
        while buckets[bucket] >= 0:
            other = max(pairs[buckets[bucket], 0], pairs[buckets[bucket], 1])
            differing = np.uint64(0)
            for word in range(keys.shape[1]):
                difference = keys[row, word] ^ keys[other, word]
                differing |= difference & ~bit if word == column else difference
            if not differing:
                break
            bucket = (bucket + 1) & (size - 1)
        if buckets[bucket] < 0:
            buckets[bucket], pairs[count, 0], pairs[count, 1] = count, -1, -1
            count += 1
        pair, side = buckets[bucket], 1 if keys[row, column] & bit else 0
        if pairs[pair, side] < 0:
            pairs[pair, side] = row
        else:  # A start may list a key twice.
            values[pairs[pair, side], 0] += values[row, 0]
            values[row, 0] = 0
    return count


@inner_subroutine
def _unite(
    values: np.ndarray,
    slots: np.ndarray,
    low: int,
    high: int,
    union: np.ndarray,
    weights: np.ndarray,
) -> int:
    """List the slots of two rows, with the weight of each in either row."""
    size = 0
    for side in range(2):
        row = high if side else low
        for term in range(TERMS):
            if slots[row, term] < 0:
                break
            place = 0
            while place < size and union[place] != slots[row, term]:
                place += 1
            if place == size:
                union[size], weights[size, 0], weights[size, 1] = slots[row, term], 0, 0
                size += 1
            weights[place, side] = values[row, term + 1]
    return size


@inner_subroutine
def _set_terms(
    values: np.ndarray,
    slots: np.ndarray,
    row: int,
    union: np.ndarray,
    weights: np.ndarray,
    size: int,
    of_low: complex,
    of_high: complex,
) -> None:
    used, square = 0, 0.0
    for place in range(size):
        weight = of_low * weights[place, 0] + of_high * weights[place, 1]
        if weight.real**2 + weight.imag**2 > ROUNDING**2:
            slots[row, used], values[row, used + 1] = union[place], weight
            used, square = used + 1, weight.real**2 + weight.imag**2
    if used == 1 and abs(square - 1) < ROUNDING:  # A phase, which rounding has stretched.
        values[row, 1] *= 1 / math.sqrt(square)
    for term in range(used, TERMS):
        slots[row, term], values[row, term + 1] = -1, 0


@inner_subroutine
def _write(
    values: np.ndarray,
    slots: np.ndarray,
    row: int,
    tape_slots: np.ndarray,
    tape_weights: np.ndarray,
    first_slot: int,
    place: int,
) -> None:
    """Move a row's sum to the tape. The row keeps a phase, so that the tape may be real."""
    leading, largest = values[row, 1], 0.0
    for term in range(1, TERMS + 1):
        square = values[row, term].real ** 2 + values[row, term].imag ** 2
        if square > largest:
            leading, largest = values[row, term], square
    size = abs(leading)
    phase = complex(leading.real / size, leading.imag / size)
    for term in range(TERMS):
        tape_slots[place, term] = slots[row, term]
        tape_weights[place, term] = values[row, term + 1] * phase.conjugate()
        slots[row, term], values[row, term + 1] = -1, 0
    slots[row, 0], values[row, 1] = first_slot + place, phase
