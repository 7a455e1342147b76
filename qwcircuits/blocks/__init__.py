"""The circuit tree: gates, registers, ancilla scopes, compute/uncompute, control and cost."""

from qwcircuits.blocks.builder import Builder
from qwcircuits.blocks.gates import GATES, Gate, Wires
from qwcircuits.blocks.plan import Plan
from qwcircuits.blocks.scopes import Literals, equal_to, wire_of
from qwcircuits.blocks.tree import Block, Call, Op

__all__ = [
    "GATES",
    "Block",
    "Builder",
    "Call",
    "Gate",
    "Literals",
    "Op",
    "Plan",
    "Wires",
    "equal_to",
    "wire_of",
]
