"""A traced loop body, replayed on a plain vector."""

import cmath
from collections.abc import Sequence

import numpy as np

from qwcircuits.emulation.native import side_by_side, thread_count
from qwcircuits.emulation.rows import Rows, find
from qwcircuits.emulation.segments import Segment
from qwcircuits.emulation.squaring import apply_power, squaring_pays
from qwcircuits.emulation.streams import Table, is_real, run_table
from qwcircuits.emulation.tables import Layout, tables_of
from qwcircuits.emulation.tolerances import ROUNDING
from qwcircuits.summation import norm

# With fewer rows, handing a step to another thread takes as long as doing it.
_ROWS_PER_THREAD = 1 << 18
# Calling a table's kernel from Python takes as long as this many of its terms.
_TERMS_PER_CALL = 2000
# A few milliseconds, which is often enough to report progress.
_TERMS_AT_A_TIME = 10**7


class Replay:
    """One step as tables over the basis states `keys`.

    `valid_for` is the number of steps that stay among those keys, or None if all do. `drop_rate`
    is the share of a random state's norm that the traced step dropped.
    """

    @classmethod
    def of_segments(
        cls,
        keys: np.ndarray,
        chain: Sequence[tuple[Segment, np.ndarray]],
        phase: complex,
        valid_for: int | None,
    ) -> "Replay":
        """`chain` has each segment, with the input of the next that each of its outputs is."""
        lanes = max(1, min(thread_count(), len(keys) // _ROWS_PER_THREAD))
        layouts = [Layout(segment, lanes) for segment, _ in chain]
        passes: list[list[Table]] = []
        for (segment, places), layout, after in zip(
            chain, layouts, [*layouts[1:], layouts[0]], strict=True
        ):
            targets = np.append(after.addresses, after.spare)[places]
            tables, taken_out = tables_of(segment, layout, targets)
            passes.append([table for table in tables if len(table.instructions)])
            phase *= taken_out
        unreached = np.ones(len(keys) + 1, bool)
        unreached[chain[-1][1]] = False
        addresses, size = layouts[0].addresses, max(layout.size for layout in layouts)
        return cls(keys, passes, addresses, size, addresses[unreached[:-1]], phase, valid_for)

    def __init__(
        self,
        keys: np.ndarray,
        passes: list[list[Table]],
        addresses: np.ndarray,
        size: int,
        unreached: np.ndarray,
        phase: complex,
        valid_for: int | None,
    ) -> None:
        """The tables of a pass run side by side on vectors of `size`, with keys at `addresses`.

        The last pass writes nothing at the addresses `unreached`.
        """
        self.valid_for = valid_for
        self.drop_rate = self._norm = 0.0
        self._keys, self._tables = keys, passes
        self._addresses, self._size, self._unreached = addresses, size, unreached
        self._step_phase = complex(phase)
        self._is_real = all(is_real(t.coefficients) for tables in self._tables for t in tables)
        work = sum(_TERMS_PER_CALL + table.work for tables in self._tables for table in tables)
        self._terms = max(work, _TERMS_PER_CALL)
        self.steps_at_a_time = -(-_TERMS_AT_A_TIME // self._terms)

    @property
    def drops_per_step(self) -> float:
        return self.drop_rate * self._norm

    def load(self, rows: Rows, places: np.ndarray | None = None) -> bool:
        """Start from `rows`, which stand at `places` among the traced keys, unless one does not."""
        if places is None:
            places = find(rows.keys, self._keys)
        if not len(places) or places.min() < 0:
            return False
        leading = cmath.exp(1j * cmath.phase(rows.amplitudes[np.abs(rows.amplitudes).argmax()]))
        turned = rows.amplitudes if leading == 1 else rows.amplitudes * leading.conjugate()
        imaginary = np.einsum("i,i", turned.imag, turned.imag)
        stays_real = self._is_real and imaginary <= (ROUNDING * rows.norm) ** 2
        self._begin(np.dtype(float if stays_real else complex))
        addresses = self._addresses.take(places)
        self._x[addresses] = values = turned.real if stays_real else rows.amplitudes
        if np.count_nonzero(self._x) < np.count_nonzero(values):  # A start may list a key twice.
            self._x[:] = 0
            np.add.at(self._x, addresses, values)
        self._phase, self._norm = leading if stays_real else 1 + 0j, norm(self._x)
        return True

    def error(self, before: np.ndarray, after: np.ndarray, phase: complex) -> float:
        """How far a step of the random state `before` is from `after` times `phase`, for its norm.

        Real tables are held to the real parts, where an imaginary entry of the gates' matrix shows
        as well. This unloads the state.
        """
        if (factor := phase / self._step_phase) != 1:
            after = after * factor
        if self._is_real:
            before, after = before.real, after.real
        self._begin(before.dtype)
        self._x[self._addresses] = before
        self._run_tables()
        return _rough_norm(self._x.take(self._addresses) - after) / _rough_norm(before)

    def _begin(self, dtype: np.dtype) -> None:
        self._x, self._y = _two_vectors(self._size, dtype)
        self._active = [[_of_type(table, dtype) for table in tables] for tables in self._tables]

    def step(self) -> None:
        self._run_tables()
        self._phase *= self._step_phase
        self._phase /= abs(self._phase)

    def leap(self, times: int, memory: int) -> bool:
        """Take `times` steps at once, as a power of the step's matrix, if that is quicker."""
        size, dtype, terms = len(self._keys), self._x.dtype, self._terms
        if self.valid_for is not None or not squaring_pays(size, dtype, terms, times, memory):
            return False
        state = self._x[self._addresses]
        columns = np.empty((size, size), dtype)
        for column, address in zip(columns, self._addresses, strict=True):
            self._x[:] = 0
            self._x[address] = 1
            self._run_tables()
            column[:] = self._x[self._addresses]
        self._x[self._addresses] = apply_power(columns.T, times, state)
        (phase,) = apply_power(np.array([[self._step_phase]]), times, np.array([self._phase]))
        self._phase = complex(phase / abs(phase))
        return True

    def _run_tables(self) -> None:
        for tables in self._active:
            if len(tables) == 1:
                run_table(self._x, self._y, *tables[0])
            elif tables:
                side_by_side(lambda table: run_table(self._x, self._y, *table), tables)
            self._x, self._y = self._y, self._x
        if len(self._unreached):
            self._x[self._unreached] = 0

    def rows(self, tolerance: float) -> tuple[Rows, float]:
        """The state without its entries up to `tolerance`, and the norm of those.

        Gates keep the norm, and rounded tables stretch it a little in every step, so it is set
        back to that of the state that was loaded.
        """
        values = self._x.take(self._addresses)
        sizes = np.abs(values)
        factor = self._phase * (self._norm / (norm(sizes) or 1))
        small = sizes <= tolerance
        if not small.any():
            return Rows(self._keys.copy(), values * factor), 0.0
        rows = Rows(self._keys, values * factor).take(np.flatnonzero(~small))
        return rows, float(np.sqrt(np.square(sizes[small]).sum()))


def _rough_norm(vector: np.ndarray) -> float:
    return abs(np.einsum("i,i", vector.conj(), vector)) ** 0.5


def _of_type(table: Table, dtype: np.dtype) -> Table:
    coefficients = table.coefficients.real if dtype == np.float64 else table.coefficients
    return table._replace(coefficients=np.ascontiguousarray(coefficients, dtype))


def _two_vectors(size: int, dtype: np.dtype) -> tuple[np.ndarray, np.ndarray]:
    """Zeros that start on cache lines, in one allocation so that it sooner gets huge pages."""
    stride = size // 8 * 8 + 8
    space = np.zeros(2 * stride + 8, dtype)
    space = space[-space.ctypes.data % 64 // space.itemsize :]
    return space[:size], space[stride : stride + size]
