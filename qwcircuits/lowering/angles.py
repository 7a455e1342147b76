"""Telling the angles that Clifford+T reaches exactly from the rest."""

import math
from functools import lru_cache

from qwcircuits.tolerances import ANGLE_TOLERANCE

EIGHTH_TURN = math.pi / 4
NAMED_PHASES = {"t": 1, "s": 2, "z": 4, "sdg": -2, "tdg": -1}
"""In eighths of a turn."""


# The passes ask about the same few angles again and again.
@lru_cache(maxsize=1024)
def eighths(angle: float) -> int | None:
    """The angle in eighths of a turn, from 0 to 7, or None if it is not a whole number of them."""
    count = round(angle / EIGHTH_TURN)
    return count % 8 if abs(angle - count * EIGHTH_TURN) < ANGLE_TOLERANCE else None


@lru_cache(maxsize=1024)
def add_phases(first: float, second: float) -> float:
    """A sum modulo a turn, in which whole eighths gather no rounding."""
    total = math.remainder(first + second, math.tau)
    count = eighths(total)
    return total if count is None else (count - 8 * (count > 4)) * EIGHTH_TURN
