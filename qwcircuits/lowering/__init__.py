"""Blocks to a gate set, and from there to a Qiskit circuit."""

from qwcircuits.lowering.pipeline import BASES, Lowering

__all__ = ["BASES", "Lowering"]
