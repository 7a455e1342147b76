"""Oracles and the search algorithms as circuits. Importing a module registers its problems."""

from qwcircuits.synthesis.algorithms import (
    amplification,
    chain_search,
    distinctness,
    estimation,
    grover,
    triangles,
)

__all__ = ["amplification", "chain_search", "distinctness", "estimation", "grover", "triangles"]
