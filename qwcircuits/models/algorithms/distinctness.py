"""Ambainis's element distinctness (Portugal, chapter 10)."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from qwcircuits.errors import InputError, require_integer
from qwcircuits.models.base import Problem, set_fields


@dataclass(frozen=True, init=False)
class ElementDistinctness(Problem):
    """Look for two equal `values` by a walk on the subsets of `r` indices.

    The circuit applies ((U_β U_α)^t2 R)^t1 and makes r + 2·t1·t2 queries. `r` defaults to
    ⌊N^(2/3)⌋; `t1` and `t2` default to the best pair for a list of this length with one collision.
    An outcome is a subset, as a sorted tuple of indices.
    """

    values: tuple[int, ...]
    r: int
    t1: int | None
    t2: int | None

    is_search = True

    def __init__(
        self,
        values: Iterable[int],
        *,
        r: int | None = None,
        t1: int | None = None,
        t2: int | None = None,
    ) -> None:
        if isinstance(values, str | bytes) or not isinstance(values, Iterable):
            raise InputError(f"values is {values!r}; give a list of whole numbers.")
        values = tuple(require_integer("A value in the list", value) for value in values)
        length = len(values)
        if length < 2:
            raise InputError(f"The list is {list(values)}; give at least two values to compare.")
        r = default_subset_size(length) if r is None else require_integer("r", r, minimum=2)
        t1 = None if t1 is None else require_integer("t1", t1)
        t2 = None if t2 is None else require_integer("t2", t2)
        if r > length:
            raise InputError(f"r is {r}; give at most the length of the list, {length}.")
        if r == length and (t1 or t2):
            raise InputError(
                f"With r = {r} the subset is the whole list and there is no walk; "
                "leave t1 and t2 out."
            )
        set_fields(self, values=values, r=r, t1=t1, t2=t2)

    @property
    def value_bits(self) -> int:
        return max(max(self.values).bit_length(), 1)

    def collision(self, subset: Iterable[int]) -> tuple[int, int] | None:
        """The first two indices in `subset` that hold equal values, if there are any."""
        seen: dict[int, int] = {}
        for index in subset:
            first = seen.setdefault(self.values[index], index)
            if first != index:
                return first, index
        return None

    def is_solution(self, outcome: Hashable) -> bool:
        return isinstance(outcome, tuple) and self.collision(outcome) is not None

    def describe(self) -> dict[str, object]:
        return {
            "problem": "element distinctness",
            "length": len(self.values),
            "value_bits": self.value_bits,
            "r": self.r,
            "t1": self.t1,
            "t2": self.t2,
        }


def default_subset_size(length: int) -> int:
    """⌊N^(2/3)⌋ in exact integers, and at least the 2 that a collision needs.

    >>> [default_subset_size(length) for length in (2, 4, 8, 9, 27)]
    [2, 2, 4, 4, 9]
    """
    r = round(length ** (2 / 3))
    return max(r - (r**3 > length**2), 2)
