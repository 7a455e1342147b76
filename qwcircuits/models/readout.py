"""How measured bits become outcomes. It is plain data, so job records and exports can carry it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple

from qwcircuits.errors import InputError


class Field(NamedTuple):
    """The next `width` measured bits hold a value below `limit`, which stands for value + offset."""

    width: int
    limit: int
    offset: int = 0


@dataclass(frozen=True)
class Readout:
    """The measured bits, least significant first, are cut into `fields`.

    The outcome is the one field ("integer"), the tuple of them ("tuple"), that tuple if it
    increases ("subset"), or the entry of `table` for all the bits together ("table").
    """

    kind: Literal["integer", "tuple", "subset", "table"]
    fields: tuple[Field, ...]
    table: Mapping[int, Hashable] = field(default_factory=dict, hash=False)

    @classmethod
    def integer(cls, width: int, limit: int) -> "Readout":
        return cls("integer", (Field(width, limit),))

    @classmethod
    def labels(cls, width: int, table: Mapping[int, Hashable]) -> "Readout":
        return cls("table", (Field(width, 1 << width),), table)

    @property
    def width(self) -> int:
        return sum(part.width for part in self.fields)

    def outcome(self, code: int) -> Hashable:
        """The outcome that the measured integer `code` stands for, or None."""
        if self.kind == "table":
            return self.table.get(code)
        values = []
        for width, limit, offset in self.fields:
            code, value = divmod(code, 1 << width)
            if value >= limit:
                return None
            values.append(value + offset)
        if self.kind == "subset" and any(low >= high for low, high in pairwise(values)):
            return None
        return values[0] if self.kind == "integer" else tuple(values)

    def decode(self, counts: Mapping[str, float]) -> dict[Hashable, float]:
        """Turn weights of bit strings, written as Qiskit writes them, into weights of outcomes.

        >>> Readout.integer(2, 3).decode({"10": 7, "11": 1})
        {2: 7, None: 1}
        """
        outcomes: dict[Hashable, float] = {}
        for bits, weight in counts.items():
            outcome = self.outcome(self._code(bits))
            outcomes[outcome] = outcomes.get(outcome, 0) + weight
        return outcomes

    def _code(self, bits: object) -> int:
        # "meas" is a circuit's first classical register, so Qiskit prints it last.
        last = bits.rpartition(" ")[2] if isinstance(bits, str) else None
        if last is None or len(last) != self.width or last.strip("01"):
            raise InputError(
                f'{bits!r} is not a reading of the register "meas"; '
                f"give strings of {self.width} binary digits."
            )
        return int(last or "0", 2)

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "fields": [part._asdict() for part in self.fields],
            "table": [[code, label_to_json(label)] for code, label in self.table.items()],
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Readout":
        return cls(
            data["kind"],
            tuple(Field(**part) for part in data["fields"]),
            {code: label_from_json(label) for code, label in data["table"]},
        )


def label_to_json(label: object) -> Any:
    """Tuples become lists, and a label that JSON cannot hold becomes its text."""
    if isinstance(label, tuple):
        return [label_to_json(part) for part in label]
    if label is None or isinstance(label, bool | str):
        return label
    if isinstance(label, Integral):
        return int(label)
    return float(label) if isinstance(label, Real) else str(label)


def label_from_json(data: Any) -> Hashable:
    return tuple(map(label_from_json, data)) if isinstance(data, list) else data
