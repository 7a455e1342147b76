"""The matrix of some stages, found by running them on probes.

The rows fall into components that the stages never mix. Components with the same matrix form a
family, and one member of a family is enough to find its matrix.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qwcircuits.emulation.branching import MOST_TARGETS, Branching
from qwcircuits.emulation.components import Cut, cut_in_effect, cuts
from qwcircuits.emulation.passes import Stage
from qwcircuits.emulation.permutation import KeysTooNarrow
from qwcircuits.emulation.rank_one import RankOne, as_rank_one
from qwcircuits.emulation.rows import Budget, KeyIndex, Partition, Rows, TooManyRows, find
from qwcircuits.emulation.tolerances import PROBE_ROUNDING

# A smaller family is not worth a vector loop.
FEWEST_MEMBERS = 16
_WIDE = 1 << MOST_TARGETS
# Entries for each row of the state, or in all, that are allowed for wide matrices of no known form.
_ENTRIES_PER_ROW = 32
_ENTRIES_ALLOWED = 1 << 16
# Each wide family takes several runs of the stages to recognise, so more would take minutes.
_MOST_WIDE_FAMILIES = 4096
# A component so many times wider than its columns is no reflection, whose columns fill it.
_CHAIN = 8


class Prober:
    """Runs stages on seeded random states, apart from the real run's account of what it drops."""

    def __init__(self, memory: int) -> None:
        self.budget = Budget(PROBE_ROUNDING, memory)
        self._rng = np.random.default_rng(0)

    @property
    def dropped(self) -> float:
        return self.budget.dropped

    def random(self, count: int) -> np.ndarray:
        values = self._rng.random(2 * count)
        values -= 0.5
        return values.view(np.complex128)

    def run(self, stages: Sequence[Stage], rows: Rows) -> Rows:
        for stage in stages:
            rows = stage.apply(rows, self.budget)
        return rows

    def cuts(self, stages: Sequence[Stage], keys: np.ndarray, *, to_the_end: bool) -> list[Cut]:
        probe = Rows(keys.copy(), self.random(len(keys)))
        return cuts(stages, probe, self.budget, to_the_end=to_the_end)[0]

    def run_labelled(
        self, stages: Sequence[Stage], rows: Rows, labels: np.ndarray
    ) -> tuple[Rows, np.ndarray]:
        """As `run_tagged` but quicker, where rows with different labels never meet."""
        for stage in stages:
            if isinstance(stage, Branching):
                rows, groups = stage.apply_in_groups(rows, self.budget)
                labels = groups.hand_on(labels)
            else:
                rows = stage.apply(rows, self.budget)
        return rows, labels

    def run_tagged(
        self, stages: Sequence[Stage], rows: Rows, tags: np.ndarray
    ) -> tuple[Rows, np.ndarray]:
        """Run rows with different tags apart, and return each new row's tag."""
        count, words = rows.keys.shape
        # The tags must lie past the ancillas too, which narrow keys leave out.
        highest = max((max(stage.wires, default=0) for stage in stages), default=0)
        tagged = np.zeros((count, max(words, highest // 64 + 1) + 1), np.uint64)
        tagged[:, :words], tagged[:, -1] = rows.keys, tags
        keys, amplitudes = self.run(stages, Rows(tagged, rows.amplitudes))
        if keys[:, words:-1].any():
            raise KeysTooNarrow
        return Rows(np.ascontiguousarray(keys[:, :words]), amplitudes), keys[:, -1].astype(np.int64)


class Family(NamedTuple):
    """For each member m, the rows `outputs[:, m]` are `matrix` times the rows `inputs[:, m]`."""

    inputs: np.ndarray
    outputs: np.ndarray
    matrix: np.ndarray | RankOne


class Entries(NamedTuple):
    """The rest of a segment's matrix, entry by entry."""

    inputs: np.ndarray
    outputs: np.ndarray
    values: np.ndarray


@dataclass
class Segment:
    input_count: int
    families: list[Family]
    entries: Entries

    @property
    def nbytes(self) -> int:
        return 16 * self.input_count + sum(array.nbytes for array in self.entries)


def first_segment(
    stages: Sequence[Stage], keys: np.ndarray, candidates: Sequence[Cut], prober: Prober
) -> tuple[Segment, int, np.ndarray] | None:
    """A segment up to the first cut that has one, its number of stages, and its outputs' keys."""
    for cut in candidates:
        if checked := _checked(stages[: cut.length], keys, cut, prober, cut.length == len(stages)):
            survey = _Survey(stages[: cut.length], keys, checked, prober)
            if segment := survey.segment():
                return segment, cut.length, survey.output_keys
    return None


def _checked(
    stages: Sequence[Stage], keys: np.ndarray, cut: Cut, prober: Prober, is_last: bool
) -> Cut | None:
    """The cut, unless its largest component is a chain: far wider than the columns in it.

    Many branching stages with short columns are mostly undoing one another, and the chain may then
    fall apart in the matrix itself.
    """
    if cut.largest <= _CHAIN * _WIDE:
        return cut
    members = np.flatnonzero(cut.labels == np.bincount(cut.labels).argmax())
    sample = members[[0, len(members) // 2, -1]]
    spread = len(prober.run(stages, Rows(keys[sample], prober.random(len(sample)))).keys)
    if _CHAIN * spread >= len(members):
        return cut
    branchings = sum(isinstance(stage, Branching) for stage in stages)
    if not is_last or spread > len(sample) * min(branchings, _WIDE) or branchings < _CHAIN:
        return None
    try:
        basis = Rows(keys, np.ones(len(keys), np.complex128))
        image, inputs = prober.run_tagged(stages, basis, np.arange(len(keys)))
    except TooManyRows:
        return None
    return cut_in_effect(cut.length, len(keys), inputs, KeyIndex(*image.keys.shape).add(image.keys))


class _Survey:
    """The components of some stages, sorted into families."""

    def __init__(self, stages: Sequence[Stage], keys: np.ndarray, cut: Cut, prober: Prober) -> None:
        self._stages, self._keys, self._prober = stages, keys, prober
        roots = np.flatnonzero(cut.labels == np.arange(len(keys), dtype=np.int32))
        count, numbers = len(roots), np.empty(len(keys), np.int64)
        numbers[roots] = np.arange(count)
        self._inputs = Partition(numbers.take(cut.labels), count)

        # Every component gets the same probe, so equal matrices give equal bits.
        probe = prober.random(self._inputs.sizes.max()).take(self._inputs.place)
        run = prober.run_tagged if cut.in_effect else prober.run_labelled
        image, component = run(stages, Rows(keys.copy(), probe), self._inputs.part_of)
        self.output_keys = image.keys
        is_in_place = component is self._inputs.part_of
        self._outputs = self._inputs if is_in_place else Partition(component, count)
        image.amplitudes[:] *= prober.random(self._outputs.sizes.max()).take(self._outputs.place)
        signatures = np.empty((count, 2), np.uint64)
        signatures[:, 0] = np.bincount(component, image.amplitudes.real, count).view(np.uint64)
        signatures[:, 1] = self._inputs.sizes << 32 | self._outputs.sizes
        index = KeyIndex(count, 2)
        self._families = Partition(index.add(signatures), len(index))

    def segment(self) -> Segment | None:
        """None if wide components have no form that is quick to apply."""
        first_members = self._families.rows[self._families.starts]
        sizes = self._inputs.sizes[first_members]
        wide = np.flatnonzero(sizes > _WIDE)
        if len(wide) > _MOST_WIDE_FAMILIES:
            return None
        families = []
        listed = np.ones(len(sizes), bool)
        allowance = max(_ENTRIES_ALLOWED, _ENTRIES_PER_ROW * len(self._keys))
        for family in wide.tolist():
            inputs, outputs = self._grids(family)
            form = as_rank_one(self._action(inputs[:, 0], outputs[:, 0]), len(outputs), len(inputs))
            if form:
                families.append(Family(inputs, outputs, form))
                listed[family] = False
            elif (allowance := allowance - inputs.size * len(outputs)) < 0:
                return None

        common = np.flatnonzero(listed & (self._families.sizes >= FEWEST_MEMBERS))
        listed[common] = False
        rare = self._families.rows_of(np.flatnonzero(listed))
        entries = self._entries(np.concatenate([first_members[common], rare]))
        family_of = self._families.part_of[self._inputs.part_of[entries.inputs]]
        by_family = Partition(family_of, len(sizes))
        for family in common.tolist():
            inputs, outputs = self._grids(family)
            columns, rows, values = (
                part[by_family.rows_of(np.array([family]))] for part in entries
            )
            matrix = np.zeros((len(outputs), len(inputs)), np.complex128)
            matrix[self._outputs.place[rows], self._inputs.place[columns]] = values
            form = as_rank_one(matrix.dot, len(outputs), len(inputs))
            families.append(Family(inputs, outputs, form or matrix))
        rest = Entries(*(part[listed[family_of]] for part in entries))
        return Segment(len(self._keys), families, rest)

    def _grids(self, family: int) -> tuple[np.ndarray, np.ndarray]:
        members = self._families.rows_of(np.array([family]))
        inputs = self._inputs.grid(members)
        return inputs, inputs if self._outputs is self._inputs else self._outputs.grid(members)

    def _entries(self, components: np.ndarray) -> Entries:
        """Run every basis state of these components, each tagged with its row."""
        inputs, outputs = self._inputs.rows_of(components), self._outputs.rows_of(components)
        basis = Rows(self._keys.take(inputs, axis=0), np.ones(len(inputs), np.complex128))
        image, columns = self._prober.run_tagged(self._stages, basis, inputs)
        found = find(image.keys, self.output_keys.take(outputs, axis=0))
        known = found >= 0
        return Entries(columns[known], outputs[found[known]], image.amplitudes[known])

    def _action(
        self, inputs: np.ndarray, outputs: np.ndarray
    ) -> Callable[[np.ndarray], np.ndarray]:
        """The matrix of one component, as a function."""
        index = KeyIndex(len(outputs), self._keys.shape[1])
        index.add(self.output_keys.take(outputs, axis=0))

        def act(vector: np.ndarray) -> np.ndarray:
            used = np.flatnonzero(vector)
            rows = Rows(self._keys.take(inputs[used], axis=0), vector[used])
            image = self._prober.run(self._stages, rows)
            result = np.zeros(len(outputs) + 1, np.complex128)
            result[index.add(image.keys)] = image.amplitudes
            return result[:-1]

        return act
