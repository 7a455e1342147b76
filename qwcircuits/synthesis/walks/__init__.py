"""One circuit per walk model, and the problems that any of them can be put to."""

from qwcircuits.synthesis.walks import (
    coined,
    continuous,
    dirac,
    problems,
    scattering,
    staggered,
    szegedy,
)

__all__ = ["coined", "continuous", "dirac", "problems", "scattering", "staggered", "szegedy"]
