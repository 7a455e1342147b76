"""Circuits from the structure of a problem. It shares no code with the reference."""

from qwcircuits.synthesis import algorithms, walks
from qwcircuits.synthesis.layout import Layout, synthesize

__all__ = ["Layout", "algorithms", "synthesize", "walks"]
