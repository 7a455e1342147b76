"""Oracles: the predicates that Grover's algorithm and its relatives search."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral

from qwcircuits.errors import InputError, require_integer


class Oracle(ABC):
    """A predicate on the integers below `size`."""

    size: int

    @staticmethod
    def marked(size: int, items: Iterable[int] | int) -> "Oracle":
        """The oracle that accepts `items` among the integers below `size`."""
        size = require_integer("size", size, minimum=1)
        if isinstance(items, Integral) or not isinstance(items, Iterable):
            items = [items]
        chosen = sorted({require_integer("A marked item", item) for item in items})
        if chosen and chosen[-1] >= size:
            raise InputError(
                f"Item {chosen[-1]} is outside a search of size {size}; "
                f"mark items from 0 to {size - 1}, or give a larger size."
            )
        return MarkedItems(size, tuple(chosen))

    @property
    def solutions(self) -> int | None:
        """The number of solutions, if the description states it."""
        return None

    @abstractmethod
    def accepts(self, item: int) -> bool:
        """Evaluate the predicate classically."""

    @abstractmethod
    def describe(self) -> dict[str, object]:
        """The oracle as plain data for people and for JSON."""


@dataclass(frozen=True)
class MarkedItems(Oracle):
    size: int
    items: tuple[int, ...]

    @property
    def solutions(self) -> int:
        return len(self.items)

    def accepts(self, item: int) -> bool:
        return item in self.items

    def describe(self) -> dict[str, object]:
        return {"size": self.size, "marked": list(self.items)}


def require_oracle(oracle: object) -> Oracle:
    if not isinstance(oracle, Oracle):
        raise InputError(f"The oracle is {oracle!r}; give one such as Oracle.marked(size, items).")
    return oracle
