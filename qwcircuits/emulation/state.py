"""A state as the list of its basis states that have an amplitude."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from qwcircuits.emulation.tolerances import ROUNDING
from qwcircuits.errors import InputError
from qwcircuits.summation import group_sums

TOLERANCE = ROUNDING
"""The engines drop amplitudes up to this size."""

_FIELD_BITS = 63  # what an int64 holds


def words_for(width: int) -> int:
    """The number of 64-bit words in a key of `width` wires."""
    return max(1, -(-width // 64))


@dataclass(frozen=True, eq=False)
class SparseState:
    """Row i is the basis state `keys[i]`, with wire w at bit w % 64 of word w // 64.

    `dropped` is the sum of the norms of all that an engine dropped as negligible, which bounds the
    distance to the exact state. `leaked` is the norm that measured uncomputations projected away
    beside that. It is orthogonal to all else, so it moves a probability by its square at most.

    Measurements can leave a mixture of `branches` states. Then `branch_of` gives each row's branch,
    a key may recur, and amplitudes are scaled so that their squares are still probabilities.
    `exact_phase` is false if branches were merged that differed by a global phase, and `sampled`
    is true if the state is one branch drawn at random.

    >>> state = SparseState.from_fields(70, [((0, 69), [1, 2])], [0.6, 0.8])
    >>> state.read([69]).tolist()
    [0, 1]
    """

    keys: np.ndarray
    amplitudes: np.ndarray
    width: int
    dropped: float = 0.0
    branches: int = 1
    _: KW_ONLY
    leaked: float = 0.0
    branch_of: np.ndarray | None = None
    exact_phase: bool = True
    sampled: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "keys", np.asarray(self.keys, np.uint64))
        object.__setattr__(self, "amplitudes", np.asarray(self.amplitudes, np.complex128))
        expected = (self.amplitudes.size, words_for(self.width))
        if self.keys.shape != expected or self.amplitudes.ndim != 1:
            raise InputError(
                f"The keys have shape {self.keys.shape}; give one row for each amplitude and one "
                f"word for each 64 wires, which is {expected}."
            )

    @classmethod
    def from_fields(
        cls, width: int, fields: Iterable[tuple[Sequence[int], ArrayLike]], amplitudes: ArrayLike
    ) -> "SparseState":
        """Rows whose `wires` hold `values`, for each (wires, values). Other wires are 0."""
        amplitudes = np.atleast_1d(np.asarray(amplitudes, np.complex128))
        keys = np.zeros((words_for(width), len(amplitudes)), np.uint64)
        for wires, values in fields:
            _check_wires(wires, width)
            values = np.asarray(values)
            if values.size and (values.min() < 0 or int(values.max()) >> len(wires)):
                raise InputError(
                    f"Values from {values.min()} to {values.max()} do not fit {len(wires)} wires."
                )
            if values.dtype != object:
                values, wires = values.astype(np.uint64), wires[:64]
            for place, word, shift, mask in _spans(wires):
                keys[word] |= np.asarray((values >> place) & mask, np.uint64) << np.uint64(shift)
        return cls(keys.T, amplitudes, width)

    @classmethod
    def zero(cls, width: int) -> "SparseState":
        """Every wire at 0."""
        return cls.from_fields(width, [], [1])

    def __len__(self) -> int:
        return len(self.amplitudes)

    @property
    def probabilities(self) -> np.ndarray:
        """The squared magnitude of each row's amplitude."""
        return self.amplitudes.real**2 + self.amplitudes.imag**2

    def read(self, wires: Sequence[int]) -> np.ndarray:
        """The value of up to 63 `wires` in each row, least significant first."""
        if len(wires) > _FIELD_BITS:
            raise InputError(f"{len(wires)} wires do not fit an int64; read up to 63 at a time.")
        _check_wires(wires, self.width)
        values = np.zeros(len(self), np.uint64)
        for place, word, shift, mask in _spans(wires):
            values |= ((self.keys[:, word] >> shift) & mask) << place
        return values.view(np.int64)

    def marginal(self, wires: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
        """The values that `wires` take, in ascending order, and their probabilities.

        The values are int64 for up to 63 wires, and Python integers for more.
        """
        if 1 << len(wires) <= 4 * len(self):
            values = self.read(wires)
            occurs = np.zeros(1 << len(wires), bool)
            occurs[values] = True
            codes = np.flatnonzero(occurs)
            return codes, group_sums(values, self.probabilities)[codes]
        places = range(0, max(len(wires), 1), _FIELD_BITS)
        fields = np.array([self.read(wires[place : place + _FIELD_BITS]) for place in places])
        first, rank = rank_columns(fields)
        codes = fields[0, first]
        for place, field in zip(places[1:], fields[1:], strict=True):
            codes = codes.astype(object) | (field[first].astype(object) << place)
        return codes, group_sums(rank, self.probabilities)

    def difference(self, other: "SparseState") -> float:
        """The largest absolute difference of amplitudes, over the union of the supports.

        A mixture is as far away as its furthest branch, scaled to the norm of the whole.
        """
        words = max(self.keys.shape[1], other.keys.shape[1])
        keys = np.zeros((words, len(self) + len(other)), np.uint64)
        keys[: self.keys.shape[1], : len(self)] = self.keys.T
        keys[: other.keys.shape[1], len(self) :] = other.keys.T
        first, rank = rank_columns(keys)
        gaps = [
            np.abs(ours - theirs).max(initial=0.0)
            for ours in self._branch_vectors(rank[: len(self)], len(first))
            for theirs in other._branch_vectors(rank[len(self) :], len(first))
        ]
        return float(np.max(gaps))

    def _branch_vectors(self, index: np.ndarray, size: int) -> Iterator[np.ndarray]:
        """Each branch as a vector of `size` entries, with row i at `index[i]`."""
        for branch in range(1 if self.branch_of is None else self.branches):
            rows = slice(None) if self.branch_of is None else self.branch_of == branch
            vector = np.zeros(size, np.complex128)
            np.add.at(vector, index[rows], self.amplitudes[rows])
            if self.branch_of is not None:
                vector *= np.linalg.norm(self.amplitudes) / np.linalg.norm(vector)
            yield vector


def starting_state(start: SparseState | None, width: int, wires: Sequence[int]) -> SparseState:
    """Check a run's `start` against its width and its `wires`. The default is all zeros."""
    _check_wires(wires, width)
    if start is None:
        return SparseState.zero(width)
    if not np.isfinite(start.amplitudes).all():
        raise InputError("The start state has an amplitude that is not finite; give numbers.")
    return start


def rank_columns(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One index for each distinct column in ascending order, and every column's rank among them.

    A column is read as a number whose last row counts most.
    """
    order = np.argsort(columns[0]) if len(columns) == 1 else np.lexsort(columns)
    ordered = columns[:, order]
    fresh = np.ones(len(order), bool)
    fresh[1:] = (ordered[:, 1:] != ordered[:, :-1]).any(axis=0)
    rank = np.empty(len(order), np.int64)
    rank[order] = np.cumsum(fresh) - 1
    return order[fresh], rank


def _check_wires(wires: Sequence[int], width: int) -> None:
    for wire in wires:
        if not 0 <= wire < width:
            raise InputError(f"Wire {wire} is outside a state of {width} wires, numbered from 0.")


def _spans(wires: Sequence[int]) -> Iterator[tuple[int, int, int, int]]:
    """Each stretch of adjacent wires in one word, as (place in the value, word, shift, mask)."""
    start = 0
    for end in range(1, len(wires) + 1):
        if end == len(wires) or wires[end] != wires[end - 1] + 1 or wires[end] % 64 == 0:
            word, shift = divmod(int(wires[start]), 64)
            yield start, word, shift, (1 << (end - start)) - 1
            start = end
