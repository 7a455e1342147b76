"""The circuit tree: gates, registers, ancilla scopes, compute/uncompute, control and cost."""

from qwcircuits.blocks.gates import GATES, Gate, Wires
from qwcircuits.blocks.tree import Block, Call, Op

__all__ = ["GATES", "Block", "Call", "Gate", "Op", "Wires"]
