"""A body as layers of many real reflections, no two alike, with permutations between them.

Where stages come back to the keys that they started on, they may act on each set of rows as
λ(I − 2|u⟩⟨u|). A complex probe x then changes by z = −2u⟨u|x⟩, so the phase of z, up to a sign,
is the same throughout a set and tells the sets apart. A second run gives each u to rounding error,
and checks it. The few rows that do something else, such as a marked vertex's, are recorded.
"""

import cmath
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qwcircuits.emulation.passes import Stage
from qwcircuits.emulation.permutation import Permutation
from qwcircuits.emulation.recording import Recording
from qwcircuits.emulation.replay import Replay
from qwcircuits.emulation.rows import Rows, find, fingerprint, joined_ranges
from qwcircuits.emulation.segments import Prober
from qwcircuits.emulation.streams import REFLECT, Table
from qwcircuits.emulation.tolerances import PROBE_ROUNDING, WORST_ROUNDING

# Of a million sets, a few dozen have phases closer than this. Rounding moves a phase so far only
# where z is below 10⁻⁵. Both kinds of set fail the checks, and are recorded.
_SAME_PHASE = 1e-10
# With more rows to record, another end of the layer is likely to do better.
_MOST_RECORDED = 0.25


class _Layer(NamedTuple):
    """`phase`·(I − 2|u⟩⟨u|) on each set of `rows`, and a recording of the `others`.

    The sets come one after another, with these `sizes`.
    """

    rows: np.ndarray
    sizes: np.ndarray
    u: np.ndarray
    phase: complex
    others: np.ndarray
    recording: Recording | None = None

    def addresses(self) -> np.ndarray:
        """Of each row: the recorded ones, then room for their sums, and then the sets."""
        addresses = np.empty(len(self.rows) + len(self.others), np.int64)
        addresses[self.others] = np.arange(len(self.others))
        addresses[self.rows] = np.arange(self.size - len(self.rows), self.size)
        return addresses

    @property
    def size(self) -> int:
        return len(self.rows) + (self.recording.size if self.recording else 0)

    def table(self, targets: np.ndarray, factors: np.ndarray) -> tuple[Table, complex]:
        """It takes row i, times `factors[i]`, to `targets[i]`, but for the phase returned."""
        taken_out = complex(factors[0])
        factors = factors * taken_out.conjugate()
        starts = np.cumsum(self.sizes) - self.sizes
        first = self.size - len(self.rows)
        instructions = np.full((len(starts), 4), REFLECT, np.uint32)
        instructions[:, 1:] = np.column_stack([first + starts, self.sizes, 2 * self.sizes])
        table = Table(
            instructions,
            targets[self.rows].astype(np.uint32).repeat(2),
            np.column_stack([self.u, factors[self.rows]]).ravel(),
            np.empty(0, np.uint32),
        )
        if self.recording:
            turned = factors[self.others] * self.phase.conjugate()
            recorded = self.recording.table(targets[self.others], turned)
            table = Table(*map(np.concatenate, zip(table, recorded, strict=True)))
        return table, taken_out * self.phase


class Layers:
    """A run of `stages` from the random state `before` on distinct `keys`, and its layers.

    `after` is what it left on those keys, and `is_closed` says that it left nothing elsewhere.
    `dropped` is the norm that it dropped.
    """

    def __init__(self, stages: Sequence[Stage], keys: np.ndarray, prober: Prober) -> None:
        self._stages, self._keys, self._prober = stages, keys, prober
        self.before, self.dropped = prober.random(len(keys)), 0.0
        # Row i of one layer, times its factor, is row i of the next.
        self._layers: list[_Layer] = []
        self._factors: list[np.ndarray] = []
        self._is_whole = True
        rows, done = Rows(keys.copy(), self.before.copy()), 0
        while len(self._factors) == len(self._layers) and self._is_whole:
            rows, done = self._next_layer(rows, done)
        self._places = find(rows.keys, keys)
        self.is_closed = bool(self._places.min(initial=0) >= 0)
        self.after = np.zeros(len(keys) + 1, np.complex128)
        self.after[self._places] = rows.amplitudes
        self.after = self.after[:-1]

    def _next_layer(self, rows: Rows, done: int) -> tuple[Rows, int]:
        """Go through the permutations that come next, and on to the nearest end of a layer."""
        (keys, state), stages, count = rows, self._stages, len(rows.keys)
        factors = np.ones(count, np.complex128)
        starts = {fingerprint(keys): [(done, Rows(keys, factors))]}
        while done < len(stages) and isinstance(stages[done], Permutation):
            keys, factors = self._prober.run([stages[done]], Rows(keys, factors).copy())
            done += 1
            starts.setdefault(fingerprint(keys), []).append((done, Rows(keys, factors)))
        rows = Rows(keys.copy(), state * factors)
        if done == len(stages):
            self._factors.append(factors)
            return rows, done
        for end in range(done + 1, len(stages) + 1):
            dropped = self._prober.dropped
            rows = self._prober.run([stages[end - 1]], rows)
            self.dropped += self._prober.dropped - dropped
            matching = starts.get(fingerprint(rows.keys), []) if len(rows.keys) == count else []
            for first, (keys, factors) in matching:
                image = _on(keys, rows)
                if layer := _fitted(stages[first:end], keys, state * factors, image, self._prober):
                    self._layers.append(layer)
                    self._factors.append(factors)
                    return Rows(keys, image), end
        self._is_whole = False
        return rows, len(stages)

    def replay(self, phase: complex) -> Replay | None:
        """None unless the stages are all layers, and end on the keys that they start on."""
        if not self._is_whole or not self.is_closed:
            return None
        count, layers, factors = len(self._keys), self._layers, self._factors
        if layers and (factors[0] == 1).all():
            factors = factors[1:]
        else:  # A layer that reflects nothing takes the phases that come first.
            everything = np.arange(count)
            plain = _Layer(everything, np.array([count]), np.zeros(count), 1, everything[:0])
            layers = [plain, *layers]
        addresses = [layer.addresses() for layer in layers]
        targets = [*addresses[1:], addresses[0][self._places]]
        passes = []
        for layer, own_targets, own_factors in zip(layers, targets, factors, strict=True):
            table, taken_out = layer.table(own_targets, own_factors)
            passes.append([table])
            phase *= taken_out
        size = max(layer.size for layer in layers)
        return Replay(self._keys, passes, addresses[0], size, addresses[0][:0], phase, None)


def _on(keys: np.ndarray, rows: Rows) -> np.ndarray:
    """The amplitude of `rows` at each of `keys`."""
    vector = np.zeros(len(keys) + 1, np.complex128)
    vector[find(rows.keys, keys)] = rows.amplitudes
    return vector[:-1]


def _fitted(
    stages: Sequence[Stage], keys: np.ndarray, probe: np.ndarray, image: np.ndarray, prober: Prober
) -> _Layer | None:
    """The stages as a layer, given that they took `probe` to `image`."""
    # A real orthogonal matrix keeps the sum of the squares.
    square = np.square(image).sum() / np.square(probe).sum()
    if not abs(abs(square) - 1) < _SAME_PHASE:
        return None
    phase = cmath.exp(0.5j * cmath.phase(square))
    if (probe.conj() * image / phase).real.sum() < 0:  # The diagonal is mostly near λ.
        phase = -phase
    guesses = (_guessed(probe, image, each) for each in (phase, -phase))
    if (layer := next(filter(None, guesses), None)) is None:
        return None

    # The real part of this probe is reflected, and the imaginary part checks the outcome.
    rows, sizes, u, phase, others, _ = layer
    probe = prober.random(len(keys))
    probe.real[rows] = u
    image = _on(keys, prober.run(stages, Rows(keys.copy(), probe.copy())))[rows]
    probe, starts = probe[rows], np.cumsum(sizes) - sizes
    u = _normalised(np.where(u == 0, 0, u - (image / phase).real), sizes)
    expected = probe - 2 * u * np.add.reduceat(u * probe, starts).repeat(sizes)
    fits = np.maximum.reduceat(abs(image / phase - expected), starts) < PROBE_ROUNDING
    kept = fits.repeat(sizes)
    others = np.concatenate([others, rows[~kept]])
    if len(others) > _MOST_RECORDED * len(keys):
        return None
    phase = cmath.exp(1j * cmath.phase((expected.conj() * image)[kept].sum()))
    recording = Recording(stages, keys[others], prober) if len(others) else None
    if recording and not recording.is_closed:
        return None
    return _Layer(rows[kept], sizes[fits], u[kept], phase, others, recording)


def _guessed(probe: np.ndarray, image: np.ndarray, phase: complex) -> _Layer | None:
    """The sets of rows that change in one direction and keep their norm, if those are most."""
    change = image / phase - probe
    change[abs(change) < PROBE_ROUNDING] = 0
    doubled = np.angle(np.square(change))
    rows = np.argsort(doubled)
    starts = np.flatnonzero(np.diff(doubled[rows], prepend=-4) > _SAME_PHASE)
    sizes = np.diff(starts, append=len(rows))
    gains = (np.square(abs(image)) - np.square(abs(probe)))[rows]
    fits = abs(np.add.reduceat(gains, starts)) < WORST_ROUNDING * sizes
    others = rows[~fits.repeat(sizes)]
    if len(others) > _MOST_RECORDED * len(rows):
        return None
    # Sets of one size come together, so that the processor foresees the lengths of replay's loops.
    by_size = np.flatnonzero(fits)[np.argsort(sizes[fits])]
    starts, sizes = starts[by_size], sizes[by_size]
    directions = np.exp(0.5j * doubled[rows[starts]])
    rows = rows[joined_ranges(starts, sizes)]
    u = (change[rows] * directions.conj().repeat(sizes)).real
    return _Layer(rows, sizes, _normalised(u, sizes), phase, others)


def _normalised(u: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Each set's part, unless that is 0."""
    norms = np.sqrt(np.add.reduceat(u * u, np.cumsum(sizes) - sizes))
    return u / np.where(norms, norms, 1).repeat(sizes)
