"""The search algorithms. Importing a module registers its problem."""

from qwcircuits.reference.algorithms import distinctness, grover  # noqa: F401
