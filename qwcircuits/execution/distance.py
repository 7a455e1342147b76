"""How far what the gates made is from what was expected, in the norm that `epsilon` promises."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from qwcircuits.emulation.state import SparseState, rank_columns

Vector = NDArray[np.complex128]

# On 2,048 columns, this many power iterations are within a fifth of the norm at worst.
_POWER_ITERATIONS = 24


class Difference:
    """Between two states, or between two operators whose columns are numbered on the wires `tags`.

    Where measurements have left a mixture, each branch is compared with its share of `expected`,
    and the branches add in squares, as they would if the outcomes were kept on further wires.
    """

    def __init__(self, found: SparseState, expected: SparseState, tags: Sequence[int] = ()) -> None:
        self._found, self._tags = found, tags
        self._keys, ours, theirs = _joined(found, expected)
        self._place = ours
        self._expected = self._vector(theirs, expected.amplitudes)

    def norm(self, *, up_to_phase: bool = False) -> float:
        """The 2-norm, which for operators is the largest singular value."""
        gaps = (
            ours - theirs * (_phase(ours, theirs) if up_to_phase else 1)
            for ours, theirs in self._branches()
        )
        if not self._tags:
            return math.hypot(*map(np.linalg.norm, gaps))
        width = self._keys.shape[1] * 64
        mask = SparseState.from_fields(width, [(self._tags, [(1 << len(self._tags)) - 1])], [1])
        rows = rank_columns((self._keys & ~mask.keys).T)[1]
        columns = SparseState(self._keys, self._expected, width).read(self._tags)
        return _spectral_norm(sparse.vstack([sparse.csr_array((g, (rows, columns))) for g in gaps]))

    @property
    def phase_offset(self) -> float:
        """The angle to add to the first branch, to bring it nearest to what was expected."""
        return -float(np.angle(_phase(*next(self._branches()))))

    def _branches(self) -> Iterator[tuple[Vector, Vector]]:
        found = self._found
        if found.branch_of is None:
            yield self._vector(self._place, found.amplitudes), self._expected
            return
        for branch in range(found.branches):
            rows = found.branch_of == branch
            share = np.linalg.norm(found.amplitudes[rows]) / np.linalg.norm(found.amplitudes)
            yield self._vector(self._place[rows], found.amplitudes[rows]), share * self._expected

    def _vector(self, places: NDArray[np.int64], amplitudes: Vector) -> Vector:
        vector = np.zeros(len(self._keys), complex)
        np.add.at(vector, places, amplitudes)
        return vector


def amplitudes_on(state: SparseState, basis: SparseState) -> Vector:
    """The amplitude of each of the basis states that `basis` lists."""
    keys, ours, theirs = _joined(state, basis)
    vector = np.zeros(len(keys), complex)
    vector[ours] = state.amplitudes
    return vector[theirs]


def norm_off_zero(state: SparseState, wires: Sequence[int]) -> float:
    """The norm of the part in which any of the wires is 1."""
    mask = SparseState.from_fields(state.width, [([wire], [1]) for wire in wires], [1]).keys
    return float(np.linalg.norm(state.amplitudes[(state.keys & mask).any(axis=1)]))


def _joined(
    first: SparseState, second: SparseState
) -> tuple[NDArray[np.uint64], NDArray[np.int64], NDArray[np.int64]]:
    """The keys of both states, each once, and where the rows of each state are among them."""
    words = max(first.keys.shape[1], second.keys.shape[1])
    # Most words of a wide key are clean ancillas, and their pages are then never written.
    found = (np.flatnonzero(each.keys.any(axis=0)).tolist() for each in (first, second))
    used = sorted({0}.union(*found))
    columns = np.zeros((len(used), len(first) + len(second)), np.uint64)
    for column, word in zip(columns, used, strict=True):
        for part, each in zip(np.split(column, [len(first)]), (first, second), strict=True):
            part[:] = each.keys[:, word] if word < each.keys.shape[1] else 0
    distinct, rank = rank_columns(columns)
    keys = np.zeros((words, len(distinct)), np.uint64)
    keys[used] = columns[:, distinct]
    return keys.T, rank[: len(first)], rank[len(first) :]


def _phase(ours: Vector, theirs: Vector) -> complex:
    return complex(np.exp(1j * np.angle((theirs.conj() * ours).sum())))


def _spectral_norm(matrix: sparse.sparray) -> float:
    """By power iteration. ARPACK can break down on the matrices of rank one that faults give."""
    vector = np.random.default_rng(0).normal(size=matrix.shape[1])
    adjoint, square = matrix.conj().T, 0.0
    for _ in range(_POWER_ITERATIONS):
        vector = adjoint @ (matrix @ (vector / np.linalg.norm(vector)))
        if not (square := float(np.linalg.norm(vector))) > 0:
            break
    return math.sqrt(square)
