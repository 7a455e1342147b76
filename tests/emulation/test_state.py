import numpy as np
import pytest

from qwcircuits.emulation import SparseState
from qwcircuits.emulation.rows import KeyIndex, sort_keys
from qwcircuits.errors import InputError


def test_fields_cross_words_and_come_back():
    wires = [*range(60, 70), 3, 129, 2]
    values = np.random.default_rng(0).integers(1 << len(wires), size=50)
    state = SparseState.from_fields(130, [(wires, values), ([128], 1)], np.ones(50))
    assert state.read(wires).tolist() == values.tolist()
    for key, value in zip(state.keys.tolist(), values.tolist(), strict=True):
        whole = sum(word << 64 * index for index, word in enumerate(key))
        assert whole == sum((value >> place & 1) << w for place, w in enumerate(wires)) + 2**128


@pytest.mark.parametrize("bits", [2, 40, 63, 64, 150])
def test_marginals_are_sorted_and_summed_at_any_width(bits):
    top = 2**bits - 1
    values = np.array([top, 1, top, 2 ** (bits - 1)], object)
    fields = [(range(1, bits + 1), values), ([0], [0, 0, 1, 0])]
    state = SparseState.from_fields(bits + 1, fields, [0.5, 0.5j, -0.5, 0.5])
    codes, weights = state.marginal(range(1, bits + 1))
    assert codes.tolist() == [1, 2 ** (bits - 1), top]
    assert codes.dtype == (np.int64 if bits < 64 else object)
    assert weights.tolist() == [0.25, 0.25, 0.5]
    assert [part.tolist() for part in state.marginal([])] == [[0], [1]]


def test_the_difference_covers_both_supports_and_sees_phases():
    state = SparseState([[1], [2]], [0.6, 0.8], 2)
    assert state.difference(SparseState([[2], [1]], [0.8, 0.6], 2)) == 0
    assert state.difference(SparseState([[1], [2]], [-0.6, 0.8], 2)) == 1.2
    assert state.difference(SparseState([[1, 0], [2, 0], [2, 1]], [0.6, 0.8, 0.1], 70)) == 0.1
    assert np.isnan(state.difference(SparseState([[1]], [np.nan], 2)))


def test_bad_shapes_wires_and_values_are_named():
    with pytest.raises(InputError, match=r"shape \(1, 1\)"):
        SparseState([[0]], [1], 65)
    with pytest.raises(InputError, match="do not fit 2 wires"):
        SparseState.from_fields(3, [([0, 1], [4])], [1])
    with pytest.raises(InputError, match="Wire 3"):
        SparseState.zero(3).read([3])
    with pytest.raises(InputError, match="64 wires"):
        SparseState.zero(70).read(range(64))


@pytest.mark.parametrize("capacity", [700, 5000])
def test_the_index_numbers_keys_as_it_grows_and_until_it_is_full(capacity):
    keys = (np.random.default_rng(0).integers(40, size=(3000, 2)) << [0, 50]).astype(np.uint64)
    index, numbers = KeyIndex(capacity, 2, expected=1), {}
    found = np.concatenate([index.add(part) for part in np.array_split(keys, [1, 9, 2000])])
    wanted = [numbers.setdefault(tuple(key), len(numbers)) for key in keys.tolist()]
    assert found.tolist() == [number if number < capacity else -1 for number in wanted]


def test_keys_sort_as_numbers_with_the_last_word_highest():
    keys = np.random.default_rng(0).integers(2**64, size=(500, 3), dtype=np.uint64)
    keys &= np.array([2**64 - 1, 0, 2**63 + 5], np.uint64)
    assert sort_keys(keys).tolist() == np.lexsort(keys.T).tolist()
