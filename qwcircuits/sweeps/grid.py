"""The points of a grid, and the name and the seed that each takes from its values."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Set
from itertools import islice, product
from numbers import Integral, Real
from typing import Any

from qwcircuits import limits
from qwcircuits.errors import InputError
from qwcircuits.formats.text import quote

Values = dict[str, Any]
"""One point: a value for each variable."""

BATCH = "batch"
NOISE = "noise"

# Aer seeds shot k with seed + k, so seeds must lie far apart. A spreadsheet holds 48 bits exactly.
_SEED_BYTES = 6


class Grid:
    """Every combination of the variables' values. The last variable changes fastest."""

    def __init__(self, vary: object) -> None:
        if not isinstance(vary, Mapping):
            raise InputError(f"vary is {quote(vary)}; give a mapping such as {{'L': [8, 16]}}.")
        self.axes = {_name(name): _axis(name, values) for name, values in vary.items()}
        limits.SWEEP_POINTS.check(math.prod(map(len, self.axes.values())), "The grid", "Vary less.")

    @property
    def points(self) -> list[Values]:
        return [dict(zip(self.axes, each, strict=True)) for each in product(*self.axes.values())]


def key_of(values: Values) -> str:
    """The same whatever the order of the variables, and for 8.0 as for 8."""
    plain = {name: _whole(plain_value(name, value)) for name, value in values.items()}
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()[:20]


def seed_of(values: Values, seed: int) -> int:
    digest = hashlib.sha256(f"{seed} {key_of(values)}".encode()).digest()
    return int.from_bytes(digest[:_SEED_BYTES])


def point_text(values: Values) -> str:
    """
    >>> point_text({"L": 8, "coin": "grover"})
    'L=8 coin=grover'
    """
    return " ".join(f"{name}={value}" for name, value in values.items()) or "the only point"


def plain_value(name: str, value: object) -> Any:
    """The value in Python's own types, with tuples for lists, as it comes back from a file."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and math.isfinite(value):
        return float(value)
    if isinstance(value, tuple | list):
        return tuple(plain_value(name, part) for part in value)
    raise InputError(
        f"A value of {name} is {quote(value)}; give finite numbers, text or tuples of those. "
        "For anything else, vary a name and look it up in the function."
    )


def _whole(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_whole, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _name(name: object) -> str:
    if not isinstance(name, str) or not name.isidentifier():
        raise InputError(f"A variable is called {quote(name)}; give a name such as L or steps.")
    return name


def _axis(name: str, given: object) -> tuple[Any, ...]:
    if isinstance(given, str | bytes | Mapping | Set) or not isinstance(given, Iterable):
        raise InputError(f"The values of {name} are {quote(given)}; give a list or a range.")
    values = tuple(
        plain_value(name, value) for value in islice(given, limits.SWEEP_POINTS.value + 1)
    )
    if not values:
        raise InputError(f"{name} has no values; give at least one.")
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"{name} takes the value {quote(value)} twice; give each once.")
        seen.add(value)
    return values
