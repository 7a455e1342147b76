"""What every description can tell about itself."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import ClassVar


class Problem(ABC):
    """Something that compiles to a circuit. Subclasses are frozen dataclasses.

    A subclass that normalises its arguments writes its own `__init__`, with one parameter per
    field, so that `dataclasses.replace` works on it.
    """

    is_search: ClassVar[bool] = False

    @abstractmethod
    def describe(self) -> dict[str, object]:
        """The settings in use, as plain data for people and for JSON."""

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that the output must carry, such as that weights went unused."""
        return ()

    def is_solution(self, outcome: Hashable) -> bool:
        """Check an outcome of a search classically."""
        raise NotImplementedError(f"{type(self).__name__} is not a search")


def set_fields(frozen: object, **fields: object) -> None:
    """Fill the fields of a frozen dataclass from its `__init__`."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)
