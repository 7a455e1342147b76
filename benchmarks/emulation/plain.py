"""The bare algorithms in NumPy and float64, with no gates, and the cost of copying their state.

Their probabilities are also what every other contender is checked against.
"""

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np

from benchmarks.emulation.timing import NotRun, Timing, best_of_several, clock, typical
from benchmarks.emulation.workloads import DEGREE, MARKED, WALK_STEPS_PER_ROUND, Workload

Step = Callable[[np.ndarray], np.ndarray]


def shape_of(workload: Workload) -> tuple[int, int]:
    """A column for each outcome."""
    size, r = workload.size, workload.subset_size if workload.kind == "distinct" else 0
    if workload.kind in ("grover", "formula"):
        return 1, 1 << size
    if workload.kind == "hypercube":
        return size, 1 << size
    if workload.kind == "distinct":
        return size - r, math.comb(size, r)
    return (4, size**2) if workload.kind == "torus" else (DEGREE, size)


def _twice_the_mean(state: np.ndarray) -> np.ndarray:
    total = state.sum(axis=0)
    total *= 2 / len(state)
    return total


def _coined(workload: Workload, shift: Callable[[np.ndarray, np.ndarray], object]) -> Step:
    coined = np.empty(shape_of(workload))

    def step(state: np.ndarray) -> np.ndarray:
        mean = _twice_the_mean(state)
        mean[MARKED] = 0
        np.subtract(mean, state, out=coined)
        shift(coined, state)
        return state

    return step


def _torus(workload: Workload) -> Step:
    def shift(coined: np.ndarray, state: np.ndarray) -> None:
        old, new = (array.reshape(4, workload.size, -1) for array in (coined, state))
        new[1, 1:], new[1, 0] = old[0, :-1], old[0, -1]
        new[0, :-1], new[0, -1] = old[1, 1:], old[1, 0]
        new[3, :, 1:], new[3, :, 0] = old[2, :, :-1], old[2, :, -1]
        new[2, :, :-1], new[2, :, -1] = old[3, :, 1:], old[3, :, 0]

    return _coined(workload, shift)


def _hypercube(workload: Workload) -> Step:
    flips = [np.arange(1 << workload.size) ^ 1 << bit for bit in range(3)]

    def shift(coined: np.ndarray, state: np.ndarray) -> None:
        for bit, (old, new) in enumerate(zip(coined, state, strict=True)):
            if bit < len(flips):
                old.take(flips[bit], out=new, mode="clip")
            else:
                new.reshape(-1, 2, 1 << bit)[:] = old.reshape(-1, 2, 1 << bit)[:, ::-1]

    return _coined(workload, shift)


def _regular(workload: Workload) -> Step:
    heads = [list(neighbours) for neighbours in workload.graph().adj.values()]
    reverse = np.array(
        [[heads[v].index(u) * workload.size + v for v in row] for u, row in enumerate(heads)]
    ).T.copy()
    return _coined(workload, lambda coined, state: coined.take(reverse, out=state, mode="clip"))


def _grover(workload: Workload) -> Step:
    marked = np.array([MARKED])
    if workload.kind == "formula":
        marked = np.arange(1 << workload.size)
        for clause in workload.clauses():
            marked = marked[np.any([marked >> abs(x) - 1 & 1 == (x > 0) for x in clause], axis=0)]

    def step(state: np.ndarray) -> np.ndarray:
        state[0, marked] *= -1
        return np.subtract(2 * state.mean(), state, out=state)

    return step


def _distinct(workload: Workload) -> Step:
    size, r = workload.size, workload.subset_size
    subsets = np.array([sum(1 << i for i in subset) for subset in combinations(range(size), r)])
    outside = np.nonzero(~subsets[:, None] >> np.arange(size) & 1)[1].reshape(-1, size - r).T
    by_union = np.argsort(subsets | 1 << outside, axis=None).reshape(-1, r + 1).T.copy()
    values = workload.values()
    pair = sum(1 << i for i, value in enumerate(values) if values.count(value) > 1)
    marked = np.flatnonzero(subsets & pair == pair)

    def step(state: np.ndarray) -> np.ndarray:
        state[:, marked] *= -1
        for _ in range(WALK_STEPS_PER_ROUND):
            np.subtract(_twice_the_mean(state), state, out=state)
            splits = state.take(by_union)
            state.put(by_union, _twice_the_mean(splits) - splits)
        return state

    return step


_STEPS = {
    "torus": _torus,
    "hypercube": _hypercube,
    "regular": _regular,
    "grover": _grover,
    "formula": _grover,
    "distinct": _distinct,
}


def probabilities(workload: Workload, steps: int, times: list[float]) -> np.ndarray:
    """Run the search, and add the time of each step to `times`."""
    step, shape = _STEPS[workload.kind](workload), shape_of(workload)
    state = np.full(shape, math.prod(shape) ** -0.5)
    for _ in range(steps):
        start = clock()
        state = step(state)
        times.append(clock() - start)
    return np.square(state).sum(axis=0)


def numpy(workload: Workload) -> Timing:
    """In place, with no array as large as the state made after the start."""
    times: list[float] = []
    whole, found = best_of_several(lambda: probabilities(workload, workload.steps, times))
    return Timing(typical(times), whole, workload.steps, found)


def numpy_with_roll(workload: Workload) -> Timing:
    """A torus or hypercube as it is usually written: new arrays in each step, and `np.roll`."""
    if workload.kind not in ("torus", "hypercube"):
        raise NotRun("–")
    times: list[float] = []
    shape = shape_of(workload)

    def moved(coined: np.ndarray, c: int) -> np.ndarray:
        if workload.kind == "hypercube":
            return np.roll(coined[c].reshape(-1, 2, 1 << c), 1, 1)
        return np.roll(coined[c ^ 1].reshape(workload.size, -1), 2 * (c & 1) - 1, c >> 1)

    def run() -> np.ndarray:
        state = np.full(shape, math.prod(shape) ** -0.5)
        for _ in range(workload.steps):
            start = clock()
            coined = _twice_the_mean(state) - state
            coined[:, MARKED] = -state[:, MARKED]
            state = np.stack([moved(coined, c).ravel() for c in range(len(state))])
            times.append(clock() - start)
        return np.square(state).sum(axis=0)

    whole, found = best_of_several(run)
    return Timing(typical(times), whole, workload.steps, found)


def copy(workload: Workload) -> Timing:
    """One copy of the state in float64, the type that replay and NumPy keep it in."""
    state, other = np.ones(shape_of(workload)), np.ones(shape_of(workload))
    times = []
    for _ in range(min(2000, max(20, 10**9 // state.nbytes))):
        start = clock()
        np.copyto(other, state)
        times.append(clock() - start)
        state, other = other, state
    return Timing(typical(times), None)
