"""Oracles as reflections: −1 on the items that they accept."""

from functools import singledispatch

from qwcircuits.blocks import Builder, Wires
from qwcircuits.models.algorithms.oracle import MarkedItems, Oracle
from qwcircuits.synthesis.selection import negate_values


@singledispatch
def negate_solutions(oracle: Oracle, b: Builder, item: Wires) -> None:
    raise NotImplementedError(f"{type(oracle).__name__} has no circuit")


@negate_solutions.register
def _marked_items(oracle: MarkedItems, b: Builder, item: Wires) -> None:
    negate_values(b, item, oracle.items)
