"""A run of classical gates and phases, applied in one bit-sliced pass.

A chunk of rows is transposed so that each wire becomes a plane of bits, and one machine word then
takes a gate for 64 rows. The phase is 64 more planes: a binary fraction of a turn.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from qwcircuits.emulation.native import (
    Kernel,
    inner_subroutine,
    lowest_bit,
    side_by_side,
    thread_count,
)
from qwcircuits.emulation.parities import Parities
from qwcircuits.emulation.rows import (
    Budget,
    KeyIndex,
    Rows,
    key_of,
)

# An operation is (kind, target, a, b), and acts on the rows where planes a and b are both 1.
FLIP = 0
ASSIGN = 1
TURN = 2  # The target is an index into the angles.
FORBID = 3  # No row may be like that.
PARITIES = 4  # Work out the parities of the pass.
PARITY = 5  # A FLIP whose b is the number of a parity.

# Planes that are not wires.
ONE = -1
SCRATCH = -2

FULL_TURN = 1 << 64

_SIGN = 63  # the plane of half a turn
_FIRST_WIRE = 66  # after the 64 planes of the phase, SCRATCH and ONE
_LANES = 32  # words in a plane: the planes of 64 wires and the phase then fill a 32 KiB cache
_CHUNK = 64 * _LANES
# In operations × chunks: what is worth a thread, and what runs between two chances of a Ctrl-C.
_THREAD_WORK = 200_000
_CALL_WORK = 20_000_000
# Transposing a chunk there and back takes as long as this many operations.
_TRANSPOSE_WORK = 1000
_AS_THEY_ARE = np.empty(0, np.uint32)
_NO_PARITIES = Parities(np.empty(0, np.int32), np.empty((0, 0), np.uint64), 0)


class UncomputationFailed(Exception):
    """A wire did not hold the value that its measured uncomputation corrects for."""


class KeysTooNarrow(Exception):
    """A wire past the end of the keys, which was taken to stay at 0, is needed after all."""


class Permutation:
    """A permutation of the basis states, with a phase for each.

    Rows keep their places, unless the budget lets those that are forbidden be projected away.
    Wires past the end of the keys start at 0, and must end there.
    """

    def __init__(
        self, operations: np.ndarray, angles: Sequence[int], parities: Parities | None = None
    ) -> None:
        table = np.array(operations, np.int32).reshape(-1, 4)
        kinds, targets = table[:, 0], table[:, 1]
        is_parity = kinds == PARITY
        numbers, table[is_parity, 3] = table[is_parity, 3], SCRATCH
        is_flip = is_parity | ((kinds == FLIP) & (targets >= 0))
        # An X alone changes all rows alike, so it does not count here.
        by_controls = targets[is_flip & (table[:, 2:] != ONE).any(axis=1)]
        self.written: list[int] = np.flatnonzero(np.bincount(by_controls)).tolist()
        self.has_parities = parities is not None
        summed, terms, self._gates_summed = parities or _NO_PARITIES
        self._inputs = _inputs_of(summed, table[: np.flatnonzero(kinds == PARITIES).max(initial=0)])
        self._summed = (summed + _FIRST_WIRE).astype(np.uint32)
        self._terms = np.zeros((len(terms), -(-terms.shape[1] // _LANES) * _LANES), np.uint64)
        self._terms[:, : terms.shape[1]] = terms
        written = targets[is_flip]
        touched = np.concatenate([table[:, 2:].ravel(), written, summed])
        touched = np.flatnonzero(np.bincount(touched[touched >= 0]))
        self.wires = set(touched.tolist())
        self._written = np.flatnonzero(np.bincount(written // 64))
        self._read = np.flatnonzero(np.bincount(touched // 64))
        table[:, 2:] += _FIRST_WIRE
        table[kinds != TURN, 1] += _FIRST_WIRE
        # Where `_find_parities` leaves each.
        table[is_parity, 3] = numbers // _CHUNK * _CHUNK + numbers % 64 * _LANES
        table[is_parity, 3] += numbers // 64 % _LANES
        if FULL_TURN // 2 in angles:
            table[(kinds == TURN) & (targets == angles.index(FULL_TURN // 2)), :2] = FLIP, _SIGN
        self._operations = table.astype(np.uint32)
        self._angles = np.array(angles, np.uint64)
        self._lowest = np.array([(a & -a).bit_length() - 1 for a in angles], np.uint64)

    def __len__(self) -> int:
        return len(self._operations) + self._gates_summed

    def apply(self, rows: Rows, budget: Budget) -> Rows:
        count, words = rows.keys.shape
        order = self._alike_in_all_lanes(rows.keys) if self.has_parities else _AS_THEY_ARE
        count = len(order) or count
        read, written = (each[each < words] for each in (self._read, self._written))
        beyond = int(self._read.max(initial=words - 1)) + 1 - words
        tables = self._operations, self._summed, self._terms, self._angles, self._lowest
        chunks = -(-count // _CHUNK)
        forbidden = np.zeros((chunks, _LANES), np.uint64)

        def run(span: tuple[int, int]) -> bool:
            given = *rows, order, *span, forbidden
            is_clean, fits = _permute(*given, *tables, read, written, beyond)
            if not fits:
                raise KeysTooNarrow
            return bool(is_clean)

        work = len(self._operations) + _TRANSPOSE_WORK
        threads = thread_count() if chunks * work > _THREAD_WORK else 1
        size = _CHUNK * max(1, min(-(-chunks // threads), _CALL_WORK // work))
        spans = [(start, min(start + size, count)) for start in range(0, count, size)]
        is_clean = True
        for first in range(0, len(spans), threads):
            is_clean &= all(side_by_side(run, spans[first : first + threads]))
            if not (is_clean or budget.most_leaked):
                raise UncomputationFailed
        if is_clean:
            return rows
        marks = forbidden[:, None, :] >> np.arange(64, dtype=np.uint64)[:, None] & np.uint64(1)
        leaks = np.flatnonzero(marks.ravel()[:count])
        return _project(rows, order[leaks] if len(order) else leaks, budget)

    def _alike_in_all_lanes(self, keys: np.ndarray) -> np.ndarray:
        """An order of the rows in which each parity is the same word in all lanes.

        Rows that agree on all that the parities depend on come together, and the last of them is
        repeated up to a multiple of the lanes.
        """
        index = KeyIndex(*keys.shape, expected=len(self._summed))
        classes = index.add(keys, key_of(self._inputs, keys.shape[1]))
        sizes = -(-np.bincount(classes) // _LANES) * _LANES
        order = np.empty(sizes.sum(), np.uint32)
        _line_up(classes, np.cumsum(sizes) - sizes, order)
        return order


def _inputs_of(wires: np.ndarray, operations: np.ndarray) -> set[int]:
    """The wires before `operations` on which `wires` depend after them."""
    needed = set(wires.tolist())
    for kind, target, first, second in operations[::-1].tolist():
        if kind in (FLIP, ASSIGN) and target in needed:
            needed |= {first, second}
    return needed - {ONE, SCRATCH}


def _project(rows: Rows, leaks: np.ndarray, budget: Budget) -> Rows:
    """Leave out the rows that are listed, once or more.

    The record of an uncomputation's outcome makes them orthogonal to the rest for good, so their
    norms add in squares.
    """
    is_leak = np.bincount(leaks, minlength=len(rows.keys)) > 0
    leaked = math.hypot(budget.leaked, rows.take(np.flatnonzero(is_leak)).norm)
    if leaked > budget.most_leaked:
        raise UncomputationFailed
    budget.leaked = leaked
    return rows.take(np.flatnonzero(~is_leak))


def phase_factor(angle: int) -> complex:
    """e^(2πi·angle / FULL_TURN), exact at the quarter turns."""
    quarters, rest = divmod(angle % FULL_TURN, FULL_TURN // 4)
    radians = math.tau * rest / FULL_TURN
    return complex(math.cos(radians), math.sin(radians)) * 1j**quarters


_EIGHTHS = np.array([phase_factor(k * FULL_TURN // 8) for k in range(8)])


@Kernel
def _line_up(classes: np.ndarray, ends: np.ndarray, order: np.ndarray) -> None:
    """A counting sort. `ends` comes as where each class starts."""
    for row in range(len(classes)):
        order[ends[classes[row]]] = row
        ends[classes[row]] += 1
    for end in ends:
        for place in range(end, -(-end // _LANES) * _LANES):
            order[place] = order[end - 1]


@inner_subroutine
def _transpose(planes: np.ndarray, first: int, lanes: np.uint64) -> None:
    """Transpose the 64×64 bit matrix in each lane of the 64 planes from `first`."""
    distance, mask = np.uint64(32), np.uint64(0xFFFFFFFF)
    while distance:
        for plane in range(64):
            if not np.uint64(plane) & distance:
                start = (first + plane) * _LANES
                lows, highs = planes[start:], planes[start + int(np.int64(distance)) * _LANES :]
                for lane in range(lanes):
                    low, high = lows[lane], highs[lane]
                    swapped = (low >> distance ^ high) & mask
                    lows[lane], highs[lane] = low ^ swapped << distance, high ^ swapped
        distance >>= np.uint64(1)
        mask ^= mask << distance


@inner_subroutine
def _any(words: np.ndarray, first: int, count: int) -> bool:
    ones, part = np.uint64(0), words[first : first + count]
    for i in range(len(part)):
        ones |= part[i]
    return ones != 0


@inner_subroutine
def _find_parities(
    planes: np.ndarray, summed: np.ndarray, terms: np.ndarray, found: np.ndarray, lanes: np.uint64
) -> None:
    """Each parity of the planes `summed`, as the one word that is in all of its lanes.

    A bit of that word stands for one class of rows. The parities of each class are those of the
    class before, plus the terms of every plane in which the two differ.
    """
    one, blocks = np.uint64(1), terms.shape[1] // _LANES
    for i in range(len(found)):
        found[i] = 0
    for index in range(len(summed)):
        word = planes[summed[index] * lanes]
        changes = word ^ word << one
        while changes:
            bit, changes = lowest_bit(changes), changes & changes - one
            for block in range(blocks):
                at, own = np.uint64(block * _CHUNK) + bit * lanes, np.uint64(block * _LANES)
                for lane in range(lanes):
                    found[at + lane] ^= terms[index, own + lane]
    for block in range(blocks):
        for i in range(block * _CHUNK + _LANES, (block + 1) * _CHUNK):
            found[np.uint64(i)] ^= found[np.uint64(i - _LANES)]
        _transpose(found, 64 * block, lanes)


def _work(given: Sequence[Any]) -> int:
    keys, _, _, first, stop, _, operations, _, terms, *_ = given
    chunks = -(-(stop - first) // _CHUNK)
    return chunks * (4 * len(operations) + terms.size + 2 * _CHUNK * keys.shape[1])


@partial(Kernel, work=_work)
def _permute(
    keys: np.ndarray,
    amplitudes: np.ndarray,
    order: np.ndarray,
    first: int,
    stop: int,
    forbidden: np.ndarray,
    operations: np.ndarray,
    summed: np.ndarray,
    terms: np.ndarray,
    angles: np.ndarray,
    lowest: np.ndarray,
    read: np.ndarray,
    written: np.ndarray,
    beyond: int,
) -> tuple[bool, bool]:
    """Take the rows from `first` to `stop` in `order`, or as they stand if that is empty.

    Returns whether no row was forbidden, and whether the words `beyond` the keys ended at 0.
    """
    # Loops of a constant length would be unrolled, and then not vectorised.
    lanes, found = np.uint64(forbidden.shape[1]), np.uint64(0)
    planes = np.zeros(_FIRST_WIRE * _LANES + (keys.shape[1] + beyond) * _CHUNK + 8, np.uint64)
    planes = planes[-np.int64(planes.ctypes.data) % 64 // 8 :]  # to start on a cache line
    where, carry = np.empty(_LANES, np.uint64), np.empty(_LANES, np.uint64)
    parities = np.empty(64 * terms.shape[1], np.uint64)
    for lane in range(_LANES):
        planes[(_FIRST_WIRE + ONE) * _LANES + lane] = ~np.uint64(0)
    rows = np.empty(_CHUNK, np.uint64)
    for start in range(first, stop, _CHUNK):
        size = min(_CHUNK, stop - start)
        for i in range(size):
            rows[i] = order[start + i] if len(order) else start + i
        for word in read:
            base = _FIRST_WIRE * _LANES + word * _CHUNK
            ones = np.uint64(0)
            for i in range(size):
                key = keys[rows[i], np.uint64(word)]
                planes[np.uint64(base + i)] = key
                ones |= key
            # A short chunk is filled with a real row, so that FORBID sees no other.
            for i in range(size, _CHUNK):
                planes[np.uint64(base + i)] = keys[rows[0], word]
            if ones:  # Most words of a wide key are clean ancillas.
                _transpose(planes, _FIRST_WIRE + 64 * word, lanes)

        for index in range(len(operations)):
            kind, target = operations[index, 0], np.uint64(operations[index, 1])
            a, b = operations[index, 2] * lanes, operations[index, 3] * lanes
            if kind == FLIP:
                for lane in range(lanes):
                    planes[target * lanes + lane] ^= planes[a + lane] & planes[b + lane]
                continue
            if kind == PARITY:
                parity = parities[operations[index, 3]]
                for lane in range(lanes):
                    planes[target * lanes + lane] ^= planes[a + lane] & parity
                continue
            if kind == PARITIES:
                _find_parities(planes, summed, terms, parities, lanes)
                continue
            for lane in range(lanes):
                where[lane] = planes[a + lane] & planes[b + lane]
            if kind == TURN:
                for lane in range(lanes):
                    carry[lane] = 0
                for place in range(lowest[target], np.uint64(64)):
                    digit = np.uint64(0) - (angles[target] >> place & np.uint64(1))
                    for lane in range(lanes):
                        old, added = planes[place * lanes + lane], where[lane] & digit
                        planes[place * lanes + lane] = old ^ added ^ carry[lane]
                        carry[lane] = old & added | carry[lane] & (old ^ added)
            elif kind == ASSIGN:
                for lane in range(lanes):
                    planes[target * lanes + lane] = where[lane]
            else:
                for lane in range(lanes):
                    found |= where[lane]
                    forbidden[start // _CHUNK, lane] |= where[lane]

        if _any(planes, _FIRST_WIRE * _LANES + keys.shape[1] * _CHUNK, beyond * _CHUNK):
            return False, False
        for word in written:
            base = _FIRST_WIRE * _LANES + word * _CHUNK
            if _any(planes, base, _CHUNK):
                _transpose(planes, _FIRST_WIRE + 64 * word, lanes)
            for i in range(size):
                keys[rows[i], np.uint64(word)] = planes[np.uint64(base + i)]
        if _any(planes, 0, _SIGN * _LANES):
            _transpose(planes, 0, lanes)
            for i in range(size):
                angle = planes[i]
                if i and rows[i] == rows[i - 1]:
                    continue
                if angle << np.uint64(3):
                    radians = np.int64(angle) * (math.tau / 2.0**64)
                    amplitudes[rows[i]] *= complex(math.cos(radians), math.sin(radians))
                else:
                    amplitudes[rows[i]] *= _EIGHTHS[angle >> np.uint64(61)]
            for i in range(_CHUNK):
                planes[i] = 0
        elif _any(planes, _SIGN * _LANES, _LANES):
            for i in range(size):
                sign = planes[_SIGN * _LANES + i % _LANES] >> np.uint64(i // _LANES) & np.uint64(1)
                sign &= np.uint64(i == 0 or rows[i] != rows[i - 1])
                factor, z = 1.0 - 2.0 * sign, amplitudes[rows[i]]
                amplitudes[rows[i]] = complex(factor * z.real, factor * z.imag)
            for lane in range(_LANES):
                planes[_SIGN * _LANES + lane] = 0
    return not found, True
