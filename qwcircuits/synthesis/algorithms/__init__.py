"""Oracles and the search algorithms as circuits."""

from qwcircuits.synthesis.algorithms import distinctness, grover

__all__ = ["distinctness", "grover"]
