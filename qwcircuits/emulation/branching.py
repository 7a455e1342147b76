"""Gates that make superpositions, applied to a few wires in one pass.

Rows that agree on every other wire form a group. Each group is spread into a small dense vector,
taken through all the gates, and gathered back without its zeros. A batch of groups goes through
together, in vector loops over the places that any of them fills.
"""

import math
from collections.abc import Container, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from qwcircuits.blocks import Wires
from qwcircuits.emulation.matrices import IDENTITY, Table
from qwcircuits.emulation.native import Kernel, inner_subroutine, lowest_bit, subroutine
from qwcircuits.emulation.rows import Budget, KeyIndex, Rows, TooManyRows, bytes_per_row
from qwcircuits.emulation.rowwise import Operations

MOST_TARGETS = 5
"""More wires in a pass would save hashing, and waste arithmetic on zeros."""

# For each row: the hash table, and the lists that tie rows to their groups.
_INDEX_BYTES = 40
MOST_ROWS = 2**31 - 1  # rows are numbered in int32
# Fewer rows gain less than it takes to look at their order.
_FEWEST_ROWS_IN_PLACE = 1 << 12

# The vectors of so many groups fill a 32 KiB cache. A place has real parts, then imaginary ones.
_BATCH = 64
_IMAGINARY, _PLACE = np.uint64(_BATCH), np.uint64(2 * _BATCH)
# A word has a bit for each place in the dense vector that is filled. By the stride of a gate: the
# places where its target is 0.
_LOW_PLACES = np.array(
    [sum(1 << place for place in range(64) if not place & stride) for stride in range(33)],
    np.uint64,
)


class Multiplexer(NamedTuple):
    """`table[c]` acts on `target` where the `controls`, least significant first, hold c."""

    controls: Wires
    target: int
    table: Table

    def between_flips(self, wires: Container[int]) -> "Multiplexer":
        """This gate with an X on each of `wires` before it and after it."""
        mask = sum(1 << place for place, wire in enumerate(self.controls) if wire in wires)
        table = [self.table[value ^ mask] for value in range(len(self.table))]
        if self.target in wires:
            table = [matrix[::-1] for matrix in table]
        return self._replace(table=tuple(table))


def operations_of(gates: Sequence[Multiplexer]) -> Operations:
    """One operation for each value of a multiplexer's controls."""
    columns = max(len(gate.controls) for gate in gates)
    table: list[list[int]] = []
    matrices = []
    for wires, target, choices in gates:
        for value, matrix in enumerate(choices):
            if matrix != IDENTITY:
                controls = [2 * wire + (value >> place & 1) for place, wire in enumerate(wires)]
                table.append([len(table), target, *controls, *[-1] * (columns - len(wires))])
                matrices.append(matrix)
    return Operations(np.array(table, np.int32), np.array(matrices, np.complex128))


class Groups(NamedTuple):
    """The group of each row that went in, and the number of rows that each group gave out.

    With `in_place`, each row that went in stands where a row of its group came out.
    """

    of_input: np.ndarray
    output_sizes: np.ndarray
    in_place: bool = False

    def hand_on(self, labels: np.ndarray) -> np.ndarray:
        """Give each output the label that the inputs of its group share."""
        if self.in_place:
            return labels
        of_group = np.empty(len(self.output_sizes), labels.dtype)
        of_group[self.of_input] = labels
        return np.repeat(of_group, self.output_sizes)


class Branching:
    """Multiplexers with at most MOST_TARGETS distinct targets between them."""

    def __init__(self, gates: Sequence[Multiplexer]) -> None:
        self.gates = gates
        wires = sorted({gate.target for gate in gates})
        most_controls = max(len(gate.controls) for gate in gates)
        self.written = wires
        self.wires = {*wires, *(wire for gate in gates for wire in gate.controls)}
        self._targets = np.array(wires)
        self._strides = np.array([1 << wires.index(gate.target) for gate in gates])
        self._matrices = np.zeros((len(gates), 1 << most_controls, 4), np.complex128)
        self._controls = np.full((len(gates), most_controls), -1)
        # What each place in the dense vector adds to the value of a gate's controls.
        self._choices = np.zeros((len(gates), 1 << len(wires)), np.int64)
        places = np.arange(1 << len(wires))
        for index, gate in enumerate(gates):
            self._matrices[index, : len(gate.table)] = gate.table
            for digit, wire in enumerate(gate.controls):
                if wire in wires:
                    self._choices[index] |= (places >> wires.index(wire) & 1) << digit
                else:
                    self._controls[index, digit] = wire
        self._place_keys: dict[int, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.gates)

    @cached_property
    def operations(self) -> Operations:
        return operations_of(self.gates)

    def apply(self, rows: Rows, budget: Budget) -> Rows:
        return self.apply_in_groups(rows, budget)[0]

    def apply_in_groups(self, rows: Rows, budget: Budget) -> tuple[Rows, Groups]:
        """The new rows, group after group, and the groups."""
        count, words = rows.keys.shape
        place_keys = self._keys_of_places(words)
        if count >= _FEWEST_ROWS_IN_PLACE and not count % len(place_keys):
            places = np.empty(count, np.uint8)
            if _are_in_full_groups(rows.keys, self._targets, ~place_keys[-1], places):
                return self._in_place(rows, places, budget)
        row_bytes = bytes_per_row(words)
        held = count * (row_bytes + 8 * words + _INDEX_BYTES)
        if held > budget.memory:
            raise TooManyRows(count, held)
        index = KeyIndex(count, words)
        group = index.add(rows.keys, ~place_keys[-1])
        # Pages that are never written take no memory, so there is room for the worst case.
        room = min(len(index) << len(self._targets), (budget.memory - held) // row_bytes, MOST_ROWS)
        after = Rows(np.empty((room, words), np.uint64), np.empty(room, np.complex128))
        sizes = np.empty(len(index), np.int64)
        gates = self._strides, self._controls, self._choices, self._matrices
        made, dropped = _branch(
            *rows,
            group,
            index.keys,
            self._targets,
            place_keys,
            *gates,
            budget.tolerance,
            *after,
            sizes,
        )
        if made > room:
            raise TooManyRows(made, held + made * row_bytes)
        budget.dropped += math.sqrt(dropped)
        return Rows(after.keys[:made], after.amplitudes[:made]), Groups(group, sizes)

    def _in_place(self, rows: Rows, places: np.ndarray, budget: Budget) -> tuple[Rows, Groups]:
        """Rows that an earlier pass on these wires has left together need no hashing or copying."""
        size, gates = 1 << len(self._targets), (self._strides, self._controls, self._choices)
        sizes = np.full(len(rows.keys) // size, size)
        group = np.arange(len(sizes), dtype=np.int32).repeat(size)
        if not _branch_in_place(*rows, places, size, *gates, self._matrices, budget.tolerance):
            return rows, Groups(group, sizes, in_place=True)
        is_kept = rows.amplitudes.real**2 + rows.amplitudes.imag**2 > budget.tolerance**2
        budget.dropped += rows.take(np.flatnonzero(~is_kept)).norm
        kept = np.flatnonzero(is_kept)
        return rows.take(kept), Groups(group, np.bincount(group[kept], minlength=len(sizes)))

    def _keys_of_places(self, words: int) -> np.ndarray:
        """The bits that each place in the dense vector stands for."""
        if words not in self._place_keys:
            places = np.arange(1 << len(self._targets), dtype=np.uint64)
            keys = np.zeros((len(places), words), np.uint64)
            for digit, wire in enumerate(self._targets.tolist()):
                keys[:, wire // 64] |= (places >> digit & 1) << wire % 64
            self._place_keys[words] = keys
        return self._place_keys[words]


@partial(Kernel, work=lambda given: len(given[0]) * (4 + len(given[6])))  # rows and gates
def _branch(
    keys: np.ndarray,
    amplitudes: np.ndarray,
    group_of: np.ndarray,
    group_keys: np.ndarray,
    wires: np.ndarray,
    place_keys: np.ndarray,
    strides: np.ndarray,
    controls: np.ndarray,
    choices: np.ndarray,
    matrices: np.ndarray,
    tolerance: float,
    new_keys: np.ndarray,
    new_amplitudes: np.ndarray,
    sizes: np.ndarray,
) -> tuple[int, float]:
    """Returns the number of new rows, whether or not they all had room, and the weight dropped."""
    unsigned, one = np.uint64, np.uint64(1)
    ends, order = _by_batch(group_of, len(group_keys))
    place_of = np.empty(len(keys), np.uint8)
    _read_places(keys, wires, place_of)

    vectors = np.zeros(2 * _BATCH * len(place_keys), np.float64)
    choice_of, kept = np.empty(_BATCH, np.uint64), np.empty(_BATCH, np.uint64)
    dropped = np.zeros(_BATCH, np.float64)
    made = 0
    for batch in range(len(ends) - 1):
        first = batch * _BATCH
        lanes, occupied = unsigned(min(_BATCH, len(group_keys) - first)), unsigned(0)
        for index in range(ends[batch], ends[batch + 1]):
            source = unsigned(order[unsigned(index)])
            place = unsigned(place_of[source])
            at = place * _PLACE + unsigned(group_of[source] - first)
            vectors[at] += amplitudes[source].real
            vectors[at + _IMAGINARY] += amplitudes[source].imag
            occupied |= one << place

        gates = strides, controls, choices, matrices
        occupied = _take_through(*gates, group_keys[first:], vectors, occupied, lanes, choice_of)

        for lane in range(lanes):
            kept[lane] = 0
        left = occupied
        while left:
            place, left = lowest_bit(left), left & left - one
            at, bit = place * _PLACE, one << place
            for lane in range(lanes):
                real, imaginary = vectors[at + lane], vectors[at + _IMAGINARY + lane]
                weight = real * real + imaginary * imaginary
                is_kept = weight > tolerance * tolerance
                kept[lane] |= bit if is_kept else unsigned(0)
                dropped[lane] += 0.0 if is_kept else weight
        for lane in range(lanes):
            group, before, left = unsigned(first) + lane, made, kept[lane]
            while left:
                place, left = lowest_bit(left), left & left - one
                if made < len(new_keys):
                    at, new = place * _PLACE + lane, unsigned(made)
                    new_amplitudes[new] = complex(vectors[at], vectors[at + _IMAGINARY])
                    word = unsigned(0)
                    while word < unsigned(keys.shape[1]):  # too short for a vector loop
                        new_keys[new, word] = group_keys[group, word] | place_keys[place, word]
                        word += one
                made += 1
            sizes[group] = made - before
        while occupied:
            at, occupied = lowest_bit(occupied) * _PLACE, occupied & occupied - one
            for lane in range(_PLACE):
                vectors[at + lane] = 0
    total = 0.0
    for weight in dropped:
        total += weight
    return made, total


@partial(Kernel, work=lambda given: len(given[0]) * (4 + len(given[4])))  # rows and gates
def _branch_in_place(
    keys: np.ndarray,
    amplitudes: np.ndarray,
    place_of: np.ndarray,
    size: int,
    strides: np.ndarray,
    controls: np.ndarray,
    choices: np.ndarray,
    matrices: np.ndarray,
    tolerance: float,
) -> bool:
    """For full groups of `size` rows. Returns whether any row is left to be dropped."""
    unsigned, places = np.uint64, np.uint64(size)
    vectors, choice_of = np.empty(2 * _BATCH * size, np.float64), np.empty(_BATCH, np.uint64)
    gates, everywhere = (strides, controls, choices, matrices), unsigned((1 << size) - 1)
    small = 0
    for first in range(0, len(keys), _BATCH * size):
        lanes = unsigned(min(_BATCH, (len(keys) - first) // size))
        for member in range(places):
            for lane in range(lanes):
                row = unsigned(first) + lane * places + member
                at, amplitude = place_of[row] * _PLACE + lane, amplitudes[row]
                vectors[at], vectors[at + _IMAGINARY] = amplitude.real, amplitude.imag
        _take_through(*gates, keys[first::size], vectors, everywhere, lanes, choice_of)
        for member in range(places):
            for lane in range(lanes):
                row = unsigned(first) + lane * places + member
                at = place_of[row] * _PLACE + lane
                real, imaginary = vectors[at], vectors[at + _IMAGINARY]
                amplitudes[row] = complex(real, imaginary)
                small += 0 if real * real + imaginary * imaginary > tolerance * tolerance else 1
    return small > 0


@Kernel
def _are_in_full_groups(
    keys: np.ndarray, wires: np.ndarray, others: np.ndarray, place_of: np.ndarray
) -> bool:
    """Whether the rows come group after group, with every place filled. Notes each row's place."""
    unsigned, one, size = np.uint64, np.uint64(1), 1 << len(wires)
    for first in range(0, len(keys), _BATCH * size):
        batch, places = keys[first : first + _BATCH * size], place_of[first:]
        _read_places(batch, wires, places)
        wrong = unsigned(0)
        for word in range(keys.shape[1]):
            for row in range(unsigned(len(batch))):
                wrong |= (batch[row, word] ^ batch[row & ~unsigned(size - 1), word]) & others[word]
        for group in range(0, len(batch), size):
            occupied = unsigned(0)
            for row in range(unsigned(group), unsigned(group + size)):
                occupied |= one << unsigned(places[row])
            wrong |= occupied ^ unsigned((1 << size) - 1)
        if wrong:
            return False
    return True


@inner_subroutine
def _read_places(keys: np.ndarray, wires: np.ndarray, place_of: np.ndarray) -> None:
    for row in range(len(keys)):
        place_of[row] = 0
    for digit in range(len(wires)):
        column, shift = np.uint64(wires[digit] >> 6), np.uint64(wires[digit] & 63)
        for row in range(len(keys)):
            place_of[row] |= (keys[row, column] >> shift & np.uint64(1)) << np.uint64(digit)


@inner_subroutine
def _take_through(
    strides: np.ndarray,
    controls: np.ndarray,
    choices: np.ndarray,
    matrices: np.ndarray,
    group_keys: np.ndarray,
    vectors: np.ndarray,
    occupied: np.uint64,
    lanes: np.uint64,
    choice_of: np.ndarray,
) -> np.uint64:
    """Apply the gates to a batch of groups, and return the places that are `occupied` then."""
    unsigned, one = np.uint64, np.uint64(1)
    for gate in range(len(strides)):
        present = _read_controls(group_keys, controls[gate], lanes, choice_of)
        stride = unsigned(strides[gate])
        pairs = (occupied | occupied >> stride) & _LOW_PLACES[stride]
        while pairs:
            low, pairs, left = lowest_bit(pairs), pairs & pairs - one, present
            while left:
                choice, left = lowest_bit(left), left & left - one
                matrix = matrices[gate, choice | unsigned(choices[gate, low])]
                if matrix[0] != 1 or matrix[1] != 0 or matrix[3] != 1:
                    zero_at, one_at = low * _PLACE, (low + stride) * _PLACE
                    _turn(vectors, zero_at, one_at, lanes, matrix, choice_of, choice)
                    occupied |= one << low | one << low + stride
    return occupied


@subroutine
def _by_batch(group_of: np.ndarray, groups: int) -> tuple[np.ndarray, np.ndarray]:
    """Where the rows of each batch start, and the last end, in an order of the rows."""
    ends = np.zeros(-(-groups // _BATCH) + 1, np.int64)
    order = np.empty(len(group_of), np.int32)
    for group in group_of:
        ends[np.uint64(group) // np.uint64(_BATCH)] += 1
    for batch in range(1, len(ends)):
        ends[batch] += ends[batch - 1]
    for row in range(len(group_of) - 1, -1, -1):
        own = np.uint64(group_of[np.uint64(row)]) // np.uint64(_BATCH)
        ends[own] -= 1
        order[np.uint64(ends[own])] = row
    return ends, order


@inner_subroutine
def _read_controls(
    group_keys: np.ndarray, controls: np.ndarray, lanes: np.uint64, choice_of: np.ndarray
) -> np.uint64:
    """Note each group's value of the controls that are no targets. Returns a bit for each value."""
    one, present = np.uint64(1), np.uint64(0)
    for lane in range(lanes):
        choice_of[lane] = 0
    for digit in range(len(controls)):
        if controls[digit] >= 0:
            column, shift = np.uint64(controls[digit] >> 6), np.uint64(controls[digit] & 63)
            for lane in range(lanes):
                choice_of[lane] |= (group_keys[lane, column] >> shift & one) << np.uint64(digit)
    for lane in range(lanes):
        present |= one << choice_of[lane]
    return present


@inner_subroutine
def _turn(
    vectors: np.ndarray,
    zero: np.uint64,
    one: np.uint64,
    lanes: np.uint64,
    matrix: np.ndarray,
    choice_of: np.ndarray,
    choice: np.uint64,
) -> None:
    """Apply a matrix to the places at `zero` and `one`, in the groups that have this `choice`."""
    a, b, c, d = matrix[0], matrix[1], matrix[2], matrix[3]
    # Most gates are real, and take a third of the arithmetic.
    if a.imag == 0 and b.imag == 0 and c.imag == 0 and d.imag == 0:
        for low, high in ((zero, one), (zero + _IMAGINARY, one + _IMAGINARY)):
            for lane in range(lanes):
                u, v, acts = vectors[low + lane], vectors[high + lane], choice_of[lane] == choice
                vectors[low + lane] = a.real * u + b.real * v if acts else u
                vectors[high + lane] = c.real * u + d.real * v if acts else v
        return
    for lane in range(lanes):
        x = complex(vectors[zero + lane], vectors[zero + _IMAGINARY + lane])
        y = complex(vectors[one + lane], vectors[one + _IMAGINARY + lane])
        if choice_of[lane] == choice:
            x, y = a * x + b * y, c * x + d * y
        vectors[zero + lane], vectors[zero + _IMAGINARY + lane] = x.real, x.imag
        vectors[one + lane], vectors[one + _IMAGINARY + lane] = y.real, y.imag
