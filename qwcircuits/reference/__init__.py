"""Operators and evolution from the definitions. It shares no code with synthesis."""

from qwcircuits.reference.system import System, dimension, settle, system

__all__ = ["System", "dimension", "settle", "system"]
