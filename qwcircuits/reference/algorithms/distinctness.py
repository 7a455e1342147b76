"""Ambainis's element distinctness (Portugal, chapter 10). The basis is {"subset", "y"}."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from qwcircuits.models.algorithms.distinctness import ElementDistinctness
from qwcircuits.reference.algebra import Algebra, Array, group_states
from qwcircuits.reference.system import System, dimension, settle, system

_TIE = 1e-12


@dimension.register
def _dimension(problem: ElementDistinctness) -> int:
    length = len(problem.values)
    return math.comb(length, problem.r) * max(length - problem.r, 1)


@system.register
def _system(problem: ElementDistinctness, *, dense: bool | None = None) -> System:
    length, r, size = len(problem.values), problem.r, dimension(problem)
    algebra = Algebra.for_size(size, dense, coordinates=r + 1)
    outcomes = list(combinations(range(length), r))
    subsets = np.array(outcomes)
    start = np.full(size, size**-0.5, dtype=complex)
    if r == length:
        return System({"subset": subsets}, {}, start, [], outcomes, np.zeros(1, dtype=np.int64))

    assert problem.t1 is not None and problem.t2 is not None
    outside = np.ones((len(subsets), length), dtype=bool)
    np.put_along_axis(outside, subsets, False, axis=1)
    subset_of, y = np.nonzero(outside)
    basis = {"subset": subsets[subset_of], "y": y}
    union_of = _ranks(np.sort(np.column_stack([basis["subset"], y]), axis=1), length)
    signs = np.array([-1.0 if problem.is_solution(subset) else 1.0 for subset in outcomes])
    alpha = algebra.reflection(group_states(subset_of))
    beta = algebra.reflection(group_states(union_of))
    operators = {
        "step": algebra.product([alpha, beta]),
        "alpha": alpha,
        "beta": beta,
        "oracle": algebra.diagonal(signs[subset_of]),
    }
    schedule = [("oracle", 1), ("step", problem.t2)] * problem.t1
    return System(basis, operators, start, schedule, outcomes, subset_of)


def _ranks(subsets: Array, length: int) -> Array:
    """Number sorted rows by the combinatorial number system: Σ binom(s_i, i + 1)."""
    width = subsets.shape[1]
    ranks = np.zeros(len(subsets), dtype=np.int64)
    for i, column in enumerate(subsets.T):
        ranks += np.array([math.comb(s, i + 1) for s in range(length - width + i + 1)])[column]
    return ranks


def one_collision_success(length: int, r: int, t1s: Sequence[int], t2s: Sequence[int]) -> Array:
    """The success at each t1 (rows) and t2 (columns), in the five-dimensional model (10.3.1).

    A state's class is how many of the two colliding indices S holds, and whether y is one of them.
    """
    in_subset, is_y = np.array([(0, 0), (0, 1), (1, 0), (1, 1), (2, 0)]).T
    rest = float(length - r)
    ways_for_subset = np.array([rest * (rest - 1), 2 * r * rest, r * (r - 1)])[in_subset]
    ways_for_y = np.where(is_y, 2 - in_subset, rest - 2 + in_subset)
    sizes = ways_for_subset * ways_for_y
    occurs = sizes > 0
    sizes, in_subset, is_y = sizes[occurs], in_subset[occurs], is_y[occurs]

    algebra = Algebra(dense=True)
    alpha = algebra.reflection(group_states(in_subset, sizes))
    beta = algebra.reflection(group_states(in_subset + is_y, sizes))
    oracle = np.diag(np.where(in_subset == 2, -1.0, 1.0))
    rounds = np.array([algebra.power(beta @ alpha, t2) @ oracle for t2 in t2s])
    start = np.sqrt(sizes / sizes.sum())
    return np.array([(algebra.power(rounds, t1) @ start)[:, -1] ** 2 for t1 in t1s])


@settle.register
def _settle(problem: ElementDistinctness) -> tuple[ElementDistinctness, tuple[str, ...]]:
    length, r = len(problem.values), problem.r
    if problem.t1 is not None and problem.t2 is not None:
        return problem, ()
    if r == length:
        return replace(problem, t1=0, t2=0), ("The subset is the whole list, so there is no walk.",)

    def candidates(given: int | None, asymptotic: float) -> Sequence[int]:
        return range(round(asymptotic) + 2) if given is None else [given]

    t1s = candidates(problem.t1, math.pi * math.sqrt(r) / 4)
    t2s = candidates(problem.t2, math.pi * math.sqrt(r / 8))
    success = one_collision_success(length, r, t1s, t2s)
    best = [(t1s[i], t2s[j]) for i, j in np.argwhere(success >= success.max() - _TIE)]
    t1, t2 = min(best, key=lambda pair: (math.prod(pair), pair))
    return replace(problem, t1=t1, t2=t2), (
        f"Chose t1 = {t1} and t2 = {t2}: the best pair up to ({t1s[-1]}, {t2s[-1]}) "
        f"for {length:,} values with one collision.",
    )
