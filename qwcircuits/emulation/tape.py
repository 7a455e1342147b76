"""The sums that a recording writes down, and the table that replays them."""

import numpy as np

from qwcircuits.emulation.rows import Budget, TooManyRows
from qwcircuits.emulation.streams import LISTED, SCATTER, TERMS, Table, is_real

_BYTES_PER_SUM = TERMS * (4 + 16)


class Tape:
    """Slot `first + i` is the sum of `weights[i]` times the `slots[i]`, for i below `length`.

    The first `inputs` slots are given. The sums between them and `first` are kept in blocks, with
    real weights if they can be. A term that is not used has the weight 0.
    """

    def __init__(self, inputs: int = 0, terms: int = 0) -> None:
        self._inputs, self.first, self.length = inputs, inputs, 0
        self.slots = np.empty((0, terms), np.int32)
        self.weights = np.empty((0, terms), np.complex128)
        self._blocks: list[tuple[np.ndarray, np.ndarray]] = []
        self._nbytes = 0

    def make_room(self, more: int, budget: Budget) -> None:
        if not self.slots.shape[1] or self.length + more <= len(self.slots):
            return
        self._close_block()
        # The table is a copy of the blocks, and its two vectors have an entry for each sum.
        if (size := 3 * self._nbytes + 2 * more * _BYTES_PER_SUM) > budget.memory:
            raise TooManyRows(self.first + more, size)
        if 2 * more > len(self.slots):
            self.slots = np.empty((2 * more, TERMS), np.int32)
            self.weights = np.empty((2 * more, TERMS), np.complex128)

    def table(self, slots: np.ndarray, weights: np.ndarray, targets: np.ndarray) -> Table:
        """The tape's sums and then these, which are written at `targets`."""
        self._close_block()
        # One more term holds the address of the sums that are scattered.
        address = np.full((1, TERMS), self.first, np.int32), np.zeros((1, TERMS))
        blocks = zip(*self._blocks, _block(slots, weights), address, strict=True)
        addresses, coefficients = (np.concatenate(each).ravel() for each in blocks)
        sums = self.first + len(slots) - self._inputs
        instructions = [(LISTED, self._inputs, sums, TERMS * sums), (SCATTER, 0, len(slots), 1)]
        return Table(
            np.array(instructions, np.uint32),
            addresses.view(np.uint32),
            coefficients,
            targets.astype(np.uint32),
        )

    def _close_block(self) -> None:
        self._blocks.append(_block(self.slots[: self.length], self.weights[: self.length]))
        self._nbytes += sum(array.nbytes for array in self._blocks[-1])
        self.first, self.length = self.first + self.length, 0


def _block(slots: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.maximum(slots, 0), (weights.real if is_real(weights) else weights).copy()
