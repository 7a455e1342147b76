"""The reflection that negates the states in which two registers hold equal values."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from qwcircuits.blocks import Builder, Wires
from qwcircuits.synthesis.algorithms.subset_walk import compare_and_swap
from qwcircuits.synthesis.arithmetic import equal

_Pair = tuple[Wires, Wires]
_FEWEST_TO_SORT = 24


def negate_if_any_equal(b: Builder, registers: Sequence[Wires]) -> None:
    """Compare all r²/2 pairs, or, for many registers, sort them and compare neighbours."""
    network = list(_sorting_network(len(registers)))
    if len(registers) >= _FEWEST_TO_SORT and b.spare >= len(network) + 2 * len(registers):
        with b.ancillas(len(network)) as flags:

            def sort() -> None:
                for flag, (low, high) in zip(flags, network, strict=True):
                    b.call(compare_and_swap, ((flag,), registers[low], registers[high], (), ()))

            with b.computed(sort):
                _negate_if_any(b, [[pair] for pair in zip(registers, registers[1:], strict=False)])
        return
    pairs = list(combinations(registers, 2))
    if 2 * len(pairs) <= b.spare or len(pairs) == 1:
        _negate_if_any(b, [[pair] for pair in pairs])
    else:
        rows = enumerate(registers[:-1], start=1)
        _negate_if_any(b, [[(first, other) for other in registers[k:]] for k, first in rows])


def _negate_if_any(b: Builder, groups: Sequence[Sequence[_Pair]]) -> None:
    """One flag per group says that a pair of it is equal. The last pair of all needs none."""
    *earlier, ((first, second),) = groups
    with b.ancillas(len(earlier)) as flags:

        def write_flags() -> None:
            for flag, group in zip(flags, earlier, strict=True):
                _write_any_equal(b, flag, group)

        with b.computed(write_flags), b.controlled(*(~flag for flag in flags)):
            b.negate()
            with equal(b, first, second) as same:
                b.negate(*same)
    b.negate()


def _write_any_equal(b: Builder, flag: int, pairs: Sequence[_Pair]) -> None:
    if len(pairs) == 1:
        b.call(_write_equal, ((flag,), *pairs[0]))
        return
    with b.ancillas(len(pairs)) as flags:

        def write_flags() -> None:
            for each, pair in zip(flags, pairs, strict=True):
                b.call(_write_equal, ((each,), *pair))

        with b.computed(write_flags):
            b.write_and(flag, *(~each for each in flags))
            b.x(flag)


def _write_equal(b: Builder, flag: Wires, first: Wires, second: Wires) -> None:
    with equal(b, first, second) as same:
        b.write_and(flag[0], *same)


def _sorting_network(count: int) -> Iterator[tuple[int, int]]:
    """Batcher's odd-even merge sort."""
    run = 1
    while run < count:
        gap = run
        while gap:
            for start in range(gap % run, count - gap, 2 * gap):
                for low in range(start, min(start + gap, count - gap)):
                    if low // (2 * run) == (low + gap) // (2 * run):
                        yield low, low + gap
            gap //= 2
        run *= 2
