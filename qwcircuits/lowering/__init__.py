"""Blocks to a gate set, and from there to a Qiskit circuit."""
