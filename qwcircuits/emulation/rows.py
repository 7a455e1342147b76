"""The engine's working state, and the hash table that finds equal keys in it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qwcircuits.emulation.native import kernel


class Rows(NamedTuple):
    """Keys of shape (n, words) and their complex amplitudes. Stages may change both in place."""

    keys: np.ndarray
    amplitudes: np.ndarray

    def copy(self) -> "Rows":
        return Rows(self.keys.copy(), self.amplitudes.copy())

    def take(self, which: np.ndarray) -> "Rows":
        return Rows(self.keys.take(which, axis=0), self.amplitudes[which])

    @property
    def norm(self) -> float:
        parts = self.amplitudes.view(np.float64)
        return float(np.sqrt(np.einsum("i,i", parts, parts)))


@dataclass
class Budget:
    """What a run may drop and hold, and the norm that it has dropped so far."""

    tolerance: float
    memory: int
    dropped: float = 0.0


class TooManyRows(Exception):
    """A stage would pass the budget's memory: it needs at least `size` bytes for `rows` rows."""

    def __init__(self, rows: int, size: int) -> None:
        self.rows, self.size = rows, size


def bytes_per_row(words: int) -> int:
    """The key and the amplitude."""
    return 8 * words + 16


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


@kernel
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
    slots = np.empty(256, np.uint64)
    for batch in range(0, len(keys), len(slots)):
        size = min(len(slots), len(keys) - batch)
        for i in range(size):
            mixed = np.uint64(0)
            for word in range(words):
                mixed = (mixed ^ (keys[batch + i, word] & mask[word])) * np.uint64(
                    0x9E3779B97F4A7C15
                )
                mixed ^= mixed >> np.uint64(32)
            slots[i] = (mixed * np.uint64(0xD6E8FEB86659FD93)) >> np.uint64(31) & last_slot
        for i in range(size):
            numbers[batch + i] = table[slots[i]]  # Only to bring the slot into the cache.
        for i in range(size):
            row, slot = batch + i, slots[i]
            while True:
                number = np.int64(table[slot]) - 1
                if number < 0:
                    if count < len(known):
                        for word in range(words):
                            known[count, word] = keys[row, word] & mask[word]
                        number = count
                        count += 1
                        table[slot] = count
                    break
                different = np.uint64(0)
                for word in range(words):
                    different |= known[number, word] ^ (keys[row, word] & mask[word])
                if not different:
                    break
                slot = (slot + np.uint64(1)) & last_slot
            numbers[row] = number
    return count
