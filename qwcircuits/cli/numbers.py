"""Numbers as they are typed on the command line."""

import math
import re

from typer import BadParameter

from qwcircuits.errors import InputError

_WHOLE = re.compile(r"(-?\d{1,1000})(?:(?:\^|\*\*)(\d+))?")
_ANGLE = re.compile(r"([+-]?)([0-9.]*)\*?(?:pi|π)(?:/([0-9.]+))?")
_LARGEST_BASE = 1 << 32
_EXPONENT_DIGITS = 4


def whole_number(text: str, what: str) -> int:
    """A whole number, which may be a power.

    >>> whole_number("2^10", "The size")
    1024
    """
    found = _WHOLE.fullmatch(text.strip())
    if found is None:
        raise InputError(f"{what} is {text!r}; give a whole number, such as 12 or 2^20.")
    if found[2] and (abs(int(found[1])) > _LARGEST_BASE or len(found[2]) > _EXPONENT_DIGITS):
        raise InputError(
            f"{what} is {text!r}, which is too large; give a base of at most 2^32 and an "
            f"exponent below {10**_EXPONENT_DIGITS:,}."
        )
    return int(found[1]) ** int(found[2] or 1)


def whole_option(text: str) -> int:
    """`whole_number` as the parser of an option."""
    try:
        return whole_number(text, "it")
    except InputError as error:
        raise BadParameter(str(error)) from None


def whole_numbers(text: str, what: str, separators: str = ",") -> list[int]:
    parts = re.split(f"[{separators}]", text.strip().strip("()[]"))
    return [whole_number(part, what) for part in parts]


def angle(text: str, what: str) -> float:
    """Radians, as a decimal or as a multiple of pi.

    >>> angle("2pi/3", "An angle") == 2 * math.pi / 3
    True
    """
    try:
        if found := _ANGLE.fullmatch(text.strip().lower()):
            return float(found[1] + (found[2] or "1")) * math.pi / float(found[3] or 1)
        return float(text)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{what} is {text!r}; give radians, such as 0.5 or pi/3.") from None
