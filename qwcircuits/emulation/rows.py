"""The engine's working state, and the finding, grouping and sorting of keys in it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qwcircuits.emulation.native import Kernel, subroutine


class Rows(NamedTuple):
    """Keys of shape (n, words) and their complex amplitudes. Stages may change both in place."""

    keys: np.ndarray
    amplitudes: np.ndarray

    def copy(self) -> "Rows":
        return Rows(self.keys.copy(), self.amplitudes.copy())

    def take(self, which: np.ndarray) -> "Rows":
        return Rows(self.keys.take(which, axis=0), self.amplitudes.take(which))

    @property
    def norm(self) -> float:
        parts = self.amplitudes.view(np.float64)
        return float(np.sqrt(np.einsum("i,i", parts, parts)))


@dataclass
class Budget:
    """What a run may drop and hold, and the norm that it has dropped so far.

    Uncomputations may project away a norm of `most_leaked` in all, and `leaked` is what they have.
    """

    tolerance: float
    memory: int
    dropped: float = 0.0
    leaked: float = 0.0
    most_leaked: float = 0.0


class TooManyRows(Exception):
    """A stage would pass the budget's memory: it needs at least `size` bytes for `rows` rows."""

    def __init__(self, rows: int, size: int) -> None:
        self.rows, self.size = rows, size


def bytes_per_row(words: int) -> int:
    """The key and the amplitude."""
    return 8 * words + 16


def key_of(wires: Iterable[int], words: int) -> np.ndarray:
    """The key with a 1 on each of `wires`, apart from those that lie past its end."""
    key = np.zeros(words, np.uint64)
    for wire in wires:
        if wire < 64 * words:
            key[wire // 64] |= np.uint64(1 << wire % 64)
    return key


class KeyIndex:
    """Numbers up to `capacity` distinct keys from 0, in the order that they are first seen."""

    def __init__(self, capacity: int, words: int, *, expected: int | None = None) -> None:
        self._keys = np.empty((capacity, words), np.uint64)
        self._count = 0
        self._table = _table_for(capacity if expected is None else expected)

    def __len__(self) -> int:
        return self._count

    @property
    def keys(self) -> np.ndarray:
        return self._keys[: self._count]

    def add(self, keys: np.ndarray, mask: np.ndarray | None = None) -> np.ndarray:
        """The number of each key, or of its bits under `mask`; -1 for those that find no room."""
        if mask is None:
            mask = np.full(keys.shape[1], ~np.uint64(0))
        numbers = np.empty(len(keys), np.int64)
        done = 0
        while True:
            room = self._keys[: len(self._table) // 2]
            self._count = _number(keys[done:], mask, self._table, room, self._count, numbers[done:])
            if (
                self._count < len(room)
                or len(room) == len(self._keys)
                or numbers.min(initial=0) >= 0
            ):
                return numbers
            done = int(numbers.argmin())
            self._table = _table_for(min(4 * self._count, len(self._keys)))
            _number(self.keys, mask, self._table, self._keys, 0, np.empty(self._count, np.int64))


def _table_for(count: int) -> np.ndarray:
    """At least twice as many slots, each 0 or one more than a key's number."""
    return np.zeros(2 << max(count - 1, 1).bit_length(), np.uint32)


def find(keys: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Where each key stands `among` distinct keys, or -1."""
    index = KeyIndex(*among.shape)
    index.add(among)
    return index.add(keys)


class Partition:
    """Rows in numbered parts. Within a part they keep their order, and `place` counts it."""

    def __init__(self, part_of: np.ndarray, parts: int) -> None:
        self.part_of = part_of
        self.sizes = np.bincount(part_of, minlength=parts)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.place, self.rows = np.empty_like(part_of), np.empty_like(part_of)
        _arrange(part_of, self.starts, self.starts.copy(), self.place, self.rows)

    def rows_of(self, parts: np.ndarray) -> np.ndarray:
        """The rows of these parts, part after part."""
        return self.rows[joined_ranges(self.starts[parts], self.sizes[parts])]

    def grid(self, parts: np.ndarray) -> np.ndarray:
        """For parts of one size: the row at [place, part]."""
        return self.rows.take(np.arange(self.sizes[parts[0]])[:, None] + self.starts[parts])


def joined_ranges(starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The integers from each start on, as many as its size, range after range."""
    return (starts - np.cumsum(sizes) + sizes).repeat(sizes) + np.arange(sizes.sum())


@Kernel
def _arrange(
    part_of: np.ndarray, starts: np.ndarray, ends: np.ndarray, place: np.ndarray, rows: np.ndarray
) -> None:
    for row in range(len(part_of)):
        part = part_of[row]
        place[row] = ends[part] - starts[part]
        rows[ends[part]] = row
        ends[part] += 1


def fingerprint(keys: np.ndarray) -> int:
    """A hash of the keys that does not depend on their order."""
    codes: Any = np.zeros(len(keys), np.uint64)
    for column in keys.T:
        codes = mix(codes ^ column)
    return int(codes.sum())


def sort_keys(keys: np.ndarray, least: np.ndarray | None = None) -> np.ndarray:
    """The order that sorts the keys. The wires in the key `least` count less than all others.

    The bits that vary are packed above each row's place, since NumPy sorts plain words quickest.
    """
    varying = [int(np.bitwise_or.reduce(c) & ~np.bitwise_and.reduce(c)) for c in keys.T]
    low = [0] * len(varying) if least is None else least.tolist()
    masks = [(word, bits & low[word]) for word, bits in enumerate(varying)]
    masks += [(word, bits & ~low[word]) for word, bits in enumerate(varying)]
    first = len(keys).bit_length()
    order, packed, used = None, np.arange(len(keys), dtype=np.uint64), first

    def sorted_so_far() -> np.ndarray:
        packed.sort()
        places = np.bitwise_and(packed, (1 << first) - 1, out=packed).view(np.int64)
        return places if order is None else order[places]

    for word, bits in masks:
        while bits:
            if used == 64:
                order, packed, used = sorted_so_far(), np.arange(len(keys), dtype=np.uint64), first
            shift = (bits & -bits).bit_length() - 1
            length = min((bits >> shift ^ (bits >> shift) + 1).bit_length() - 1, 64 - used)
            field = (keys[:, word] if order is None else keys[order, word]) >> shift
            field &= (1 << length) - 1
            field <<= used
            packed |= field
            bits, used = bits >> shift + length << shift + length, used + length
    return sorted_so_far()


@Kernel
def _number(
    keys: np.ndarray,
    mask: np.ndarray,
    table: np.ndarray,
    known: np.ndarray,
    count: int,
    numbers: np.ndarray,
) -> int:
    words = keys.shape[1]
    last_slot = np.uint64(len(table) - 1)
    # Working in batches lets the cache misses of many rows overlap.
    hashes, slots = np.empty(256, np.uint64), np.empty(256, np.uint64)
    for batch in range(0, len(keys), len(slots)):
        size = min(len(slots), len(keys) - batch)
        # The lowest bits are added to the hash of the others, so neighbours stay neighbours.
        for i in range(size):
            key = keys[np.uint64(batch + i), 0] & mask[0]
            hashes[i], slots[i] = mix(key & ~last_slot), key & last_slot
        for word in range(1, words):
            for i in range(size):
                hashes[i] = mix(hashes[i] ^ keys[np.uint64(batch + i), word] & mask[word])
        for i in range(size):
            slots[i] = (slots[i] + hashes[i]) & last_slot
            numbers[np.uint64(batch + i)] = table[slots[i]]  # Only to bring it into the cache.
        for i in range(size):
            row, slot = np.uint64(batch + i), slots[i]
            while True:
                number = int(np.int64(table[slot])) - 1
                if number < 0:
                    if count < len(known):
                        known[np.uint64(count), 0] = keys[row, 0] & mask[0]
                        for word in range(1, words):
                            known[np.uint64(count), word] = keys[row, word] & mask[word]
                        number = count
                        count += 1
                        table[slot] = count
                    break
                word = 0
                while (
                    word < words and known[np.uint64(number), word] == keys[row, word] & mask[word]
                ):
                    word += 1
                if word == words:
                    break
                # Stepping to the next slot would walk the whole of a run of neighbours.
                slot = (slot + (mix(hashes[i] + slots[i]) | np.uint64(1))) & last_slot
            numbers[row] = number
    return count


@subroutine
def mix(value: np.uint64) -> np.uint64:
    """A hash of one word."""
    value *= np.uint64(0x9E3779B97F4A7C15)
    value ^= value >> np.uint64(32)
    value *= np.uint64(0xD6E8FEB86659FD93)
    return value ^ value >> np.uint64(32)
