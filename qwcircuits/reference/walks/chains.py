"""Spectral sums of walks that quantise a reversible chain.

The Grover walk with the flip-flop shift has eigenphases ±arccos λ for each eigenvalue λ of the
random walk on its graph, so its sums need the vertices only, and closed forms on the families.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import singledispatch

import mpmath
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg

from qwcircuits.graphs import Complete, Graph, Hypercube, PeriodicLattice
from qwcircuits.reference.walks.arcs import Arcs
from qwcircuits.reference.walks.lattice_green import mean_green_function
from qwcircuits.reference.walks.spectrum import Sums, symmetric_sums

_MOST_LISTED = 1 << 22  # vertices or arcs that are worth holding in an array


@singledispatch
def chain_sums(graph: Graph, weighted: bool, marked: Sequence[int], power: int) -> Sums | None:
    """The sums for eigenphases ±power·arccos λ, or None if only the operator can give them.

    For power 1, C = ⟨m|(I − T)⁺|m⟩ with T the symmetrised transition matrix.
    """
    if power != 1 or graph.order > _MOST_LISTED or graph.arcs > 4 * _MOST_LISTED:
        return None
    arcs = Arcs(graph)
    weights = arcs.weights if weighted else np.ones(len(arcs.tails))
    strength = np.bincount(arcs.tails, weights, minlength=graph.order)
    strength[strength == 0] = 1  # an isolated vertex is never marked, so any value will do
    root = np.sqrt(strength)
    entries = weights / (root[arcs.tails] * root[arcs.heads])
    chain = sparse.csr_array((entries, (arcs.tails, arcs.heads)), shape=(graph.order,) * 2)
    target = np.zeros(graph.order)
    target[list(marked)] = len(marked) ** -0.5
    _, part = connected_components(chain)
    fixed = root * (np.bincount(part, root * target) / np.bincount(part, strength))[part]
    moving = target - fixed
    x, failed = cg(sparse.eye_array(graph.order) - chain, moving, rtol=1e-11, atol=1e-13)
    return None if failed else Sums(2 * fixed @ fixed, 0, moving @ x)


@chain_sums.register
def _lattice(
    graph: PeriodicLattice, weighted: bool, marked: Sequence[int], power: int
) -> Sums | None:
    if graph.order > _MOST_LISTED:
        if power != 1:
            return None
        green = mean_green_function(graph.sides, [graph.coordinates(m) for m in marked])
        return Sums(mpmath.mpf(2 * len(marked)) / graph.order, 0, green)
    sides = [side for side in graph.sides if side > 1] or [1]
    target = np.zeros(sides)
    target.flat[list(marked)] = len(marked) ** -0.5
    momenta = np.meshgrid(*(np.pi * np.arange(n) / n for n in sides), indexing="ij", sparse=True)
    half_gap = sum(np.sin(k) ** 2 for k in momenta) / len(graph.sides)
    weights = np.abs(np.fft.fftn(target, norm="ortho")) ** 2
    return symmetric_sums(2 * power * np.arcsin(np.sqrt(half_gap)), weights)


@chain_sums.register
def _hypercube(graph: Hypercube, weighted: bool, marked: Sequence[int], power: int) -> Sums:
    d = graph.d
    weights = [0] * (d + 1)
    for distance, pairs in Counter((u ^ v).bit_count() for u in marked for v in marked).items():
        before, krawtchouk = 0, 1
        for k in range(d + 1):
            weights[k] += pairs * krawtchouk
            following = ((d - 2 * distance) * krawtchouk - (d - k + 1) * before) // (k + 1)
            before, krawtchouk = krawtchouk, following
    total = len(marked) * graph.order
    levels = [(mpmath.mpf(d - 2 * k) / d, mpmath.mpf(w) / total) for k, w in enumerate(weights)]
    return _level_sums(levels, power)


@chain_sums.register
def _complete(graph: Complete, weighted: bool, marked: Sequence[int], power: int) -> Sums:
    share = mpmath.mpf(len(marked)) / graph.n
    other = mpmath.mpf(0 if graph.loops else -1) / graph.degree
    return _level_sums([(mpmath.mpf(1), share), (other, 1 - share)], power)


def _level_sums(levels: Sequence[tuple[mpmath.mpf, mpmath.mpf]], power: int) -> Sums:
    """The sums from each distinct eigenvalue λ and its weight, at mpmath's working precision."""
    a = c = mpmath.mpf(0)
    for eigenvalue, weight in levels:
        gap = 1 - (eigenvalue if power == 1 else mpmath.cos(power * mpmath.acos(eigenvalue)))
        if gap < mpmath.ldexp(mpmath.eps, 8 + 2 * math.ceil(math.log2(power))):
            a += 2 * weight
        else:
            c += weight / gap
    return Sums(a, 0, c)
