"""One circuit per walk model, and the problems that any of them can be put to."""

from qwcircuits.synthesis.walks import coined, problems, scattering

__all__ = ["coined", "problems", "scattering"]
