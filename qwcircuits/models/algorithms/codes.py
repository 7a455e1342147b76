"""Whole numbers and strings as bits, by a code that keeps order and looks for no duplicates."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from qwcircuits.errors import InputError


def as_values(values: object) -> tuple[Any, ...]:
    """Check a list of whole numbers, or of strings."""
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"values is {values!r}; give a list of whole numbers or of strings.")
    listed = tuple(values)
    if all(isinstance(value, str) for value in listed):
        return tuple(map(str, listed))
    for value in listed:
        if isinstance(value, bool) or not isinstance(value, Integral):
            raise InputError(f"A value is {value!r}; give only whole numbers or only strings.")
    return tuple(map(int, listed))


def codes_of(values: Sequence[Any]) -> tuple[int, ...]:
    """Numbers are shifted up past any negative one. A string is a numeral in the letters in use.

    >>> codes_of([3, -2, 0]), codes_of(["b", "ab", "a", ""])
    ((5, 0, 2), (6, 5, 3, 0))
    """
    if not isinstance(values[0], str):
        lowest = min(0, *values)
        return tuple(value - lowest for value in values)
    digit = {letter: place for place, letter in enumerate(sorted(set("".join(values))), start=1)}
    base, longest = len(digit) + 1, max(map(len, values))

    def code(text: str) -> int:
        number = 0
        for letter in text:
            number = number * base + digit[letter]
        return number * base ** (longest - len(text))

    return tuple(map(code, values))


def width_of(codes: Iterable[int]) -> int:
    return max(max(codes).bit_length(), 1)
