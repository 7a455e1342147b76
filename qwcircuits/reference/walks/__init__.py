"""The walk models and their problems. Importing a module registers what it defines."""

from qwcircuits.reference.walks import (  # noqa: F401
    coined,
    continuous,
    dirac,
    problems,
    scattering,
    staggered,
    stopping,
    szegedy,
)
