"""Sums of millions of terms that stay within a few roundings.

A running total rounds equal terms the same way again and again, so its error grows with their
number: a million copies of 10⁻⁶ add up to 1 + 8·10⁻¹². Uniform superpositions are such sums.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

SHORT_SUM = 64
"""A running total of so many terms errs by a few roundings, and still fills vector loops."""


def long_sum(terms: NDArray[Any]) -> Any:
    """The sum along the first axis, as a tree of short sums.

    >>> long_sum(np.full((10**6, 2), 1e-6)).round(14).tolist()
    [1.0, 1.0]
    """
    if terms.ndim == 1 or len(terms) <= SHORT_SUM:  # NumPy adds a vector pairwise
        return terms.sum(axis=0)
    whole = len(terms) // SHORT_SUM * SHORT_SUM
    folded = terms[:whole].reshape(SHORT_SUM, whole // SHORT_SUM, *terms.shape[1:]).sum(axis=0)
    return long_sum(folded) + terms[whole:].sum(axis=0)


def norm(vector: NDArray[Any]) -> float:
    """The 2-norm of a vector."""
    return math.sqrt(np.square(np.abs(vector)).sum())


def group_sums(groups: NDArray[Any], weights: NDArray[Any], count: int = 0) -> NDArray[np.float64]:
    """`np.bincount(groups, weights, count)` for weights that are not negative.

    Each weight is split into a multiple of its group's last place, and a rest. The multiples add
    up exactly, and the rests are too small for their rounding to show.

    >>> group_sums(np.zeros(10**6, int), np.full(10**6, 1e-6)).tolist()
    [1.0]
    """
    totals = np.bincount(groups, weights, count).astype(float, copy=False)
    above = (2 * totals).take(groups)
    multiples = weights + above
    multiples -= above
    totals[:] = np.bincount(groups, multiples, count)
    return totals + np.bincount(groups, weights - multiples, count)
